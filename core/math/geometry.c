#include "core/math/geometry.h"

#include <math.h>

typedef struct {
    double x, y;
} point;

/* The corners of `box`, in the frame of `frame`. */
static void corners_in(lf_box frame, lf_box box, point corners[4]) {
    double c = cos(frame.heading), s = sin(frame.heading), turn_c = cos(box.heading - frame.heading),
           turn_s = sin(box.heading - frame.heading);
    point centre = {(box.x - frame.x) * c + (box.y - frame.y) * s, (box.y - frame.y) * c - (box.x - frame.x) * s};
    for (int i = 0; i < 4; i++) {
        double along = (i & 1 ? 0.5 : -0.5) * box.length, across = (i & 2 ? 0.5 : -0.5) * box.width;
        corners[i] = (point){centre.x + along * turn_c - across * turn_s, centre.y + along * turn_s + across * turn_c};
    }
}

/* Whether all of `box` lies beyond one edge of `frame`. */
static bool is_outside(lf_box frame, lf_box box) {
    point corners[4];
    corners_in(frame, box, corners);
    bool ahead = true, behind = true, left = true, right = true;
    for (int i = 0; i < 4; i++) {
        ahead &= corners[i].x > frame.length / 2;
        behind &= corners[i].x < -frame.length / 2;
        left &= corners[i].y > frame.width / 2;
        right &= corners[i].y < -frame.width / 2;
    }
    return ahead || behind || left || right;
}

bool lf_boxes_overlap(lf_box first, lf_box second) {
    double reach = (first.length + first.width + second.length + second.width) / 2;
    if (fabs(first.x - second.x) > reach || fabs(first.y - second.y) > reach) return false;
    return !is_outside(first, second) && !is_outside(second, first);
}

static double nearest_corner(lf_box frame, lf_box box) {
    point corners[4];
    corners_in(frame, box, corners);
    double least = INFINITY;
    for (int i = 0; i < 4; i++) {
        double x = fmax(fabs(corners[i].x) - frame.length / 2, 0), y = fmax(fabs(corners[i].y) - frame.width / 2, 0);
        least = fmin(least, x * x + y * y);
    }
    return sqrt(least);
}

double lf_box_distance(lf_box first, lf_box second) {
    return lf_boxes_overlap(first, second) ? 0 : fmin(nearest_corner(first, second), nearest_corner(second, first));
}
