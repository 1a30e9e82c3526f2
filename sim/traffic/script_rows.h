/* A script, row by row: from a file, or made up by a search. */
#ifndef LF_SCRIPT_ROWS_H
#define LF_SCRIPT_ROWS_H
#include "sim/traffic/script.h"

#define LF_SCRIPT_HEADER "car,time,action,lane,position,speed,distance,duration,k"

typedef enum {
    LF_ROW_TIME,
    LF_ROW_LANE,
    LF_ROW_POSITION,
    LF_ROW_SPEED,
    LF_ROW_DISTANCE,
    LF_ROW_DURATION,
    LF_ROW_K,
    LF_ROW_NUMBERS
} lf_row_number;

typedef struct {
    const char *where; /* "file:line" */
    size_t line;
    const char *car;
    const char *action;
    double value[LF_ROW_NUMBERS]; /* at full size; NaN for an empty cell */
} lf_script_row;

/* With no cell filled but the time. */
lf_script_row lf_blank_row(const char *car, double time, const char *action);
/* It has only the car `ego`, which is yet to start. */
lf_script lf_empty_script(void);
bool lf_script_add_row(lf_script *script, const lf_script_row *row, const lf_road *road, lf_warnings *warnings,
                       lf_error *error);
/* A line under LF_SCRIPT_HEADER, in the user's metres. It has no `k`. */
void lf_write_script_row(const lf_script_row *row, double scale, lf_text *table);
#endif
