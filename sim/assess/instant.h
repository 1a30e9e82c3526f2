/* Moments and events of a drive, as a report names them. */
#ifndef LF_INSTANT_H
#define LF_INSTANT_H
#include "core/base/text.h"
#include "sim/assess/truth.h"

typedef enum { LF_AHEAD, LF_ALONGSIDE, LF_BEHIND } lf_bearing;

typedef struct {
    double time; /* s */
    size_t vehicle; /* the other's place in the traffic; 0 if there is none */
    const char *name; /* borrowed from its script or recording; may be NULL */
    lf_bearing bearing;
} lf_instant;

/* What another vehicle did. */
typedef enum { LF_NO_EVENT, LF_BRAKES, LF_MOVES_IN, LF_SPEEDS_UP, LF_APPEARS } lf_event_kind;

typedef struct {
    lf_event_kind kind;
    lf_instant when;
    double rate; /* m/s^2 along the road, or m/s across it */
} lf_event;

/* `car` may be NULL. */
lf_instant lf_instant_with(const lf_truth *truth, const lf_sim_car *car);

/* As in: vehicle 'a' (ahead) */
void lf_name_vehicle(lf_instant instant, lf_text *words);
/* As in: vehicle 'a' (ahead) braked at 6 m/s² at 3.2 s */
void lf_describe_event(lf_event event, lf_text *words);
#endif
