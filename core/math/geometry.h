#ifndef LF_GEOMETRY_H
#define LF_GEOMETRY_H
#include <stdbool.h>

/* A rectangle by its centre. `length` lies along `heading`. */
typedef struct {
    double x, y, heading, length, width;
} lf_box;

/* Touching counts. */
bool lf_boxes_overlap(lf_box first, lf_box second);
/* The least distance between them; 0 if they overlap. */
double lf_box_distance(lf_box first, lf_box second);
#endif
