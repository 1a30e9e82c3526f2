/* You et al.: a cluster of cubic lane changes, ranked by priority and vetted by a simulated MPC. */
#ifndef LF_CLUSTER_H
#define LF_CLUSTER_H
#include "core/math/polynomial.h"

/* The cubic that minimises (peak acceleration)^2 + ratio * duration^2. It keeps the car's speed. */
lf_polynomial lf_cubic_change(double from, double shift, double ratio);
/* The ratios that keep its length within `max_length` and its curvature within `max_curvature`. */
void lf_cubic_ratio_range(double shift, double speed, double max_length, double max_curvature, double *low,
                          double *high);

/* The largest lateral error, in m, of a linear bicycle model under MPC that follows the path at this speed, with
 * its steering rate limited to `rate` rad/s. INFINITY if a QP fails. */
double lf_tracking_error(const lf_polynomial *path, double speed, double rate);
/* How far that model moves sideways under a steering angle held from rest. */
double lf_steering_response(double speed, double angle, double seconds);
#endif
