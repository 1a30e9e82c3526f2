/* SPDX-License-Identifier: MIT-0
 * What values are possible, and what follows from a vehicle's limits alone. */
#ifndef LF_RUNTIME_LIMITS_H
#define LF_RUNTIME_LIMITS_H
#include "runtime/math/numbers.h"
#include "runtime/model.h"

#define LF_LEAST_DIVIDING_SPEED 0.01F /* m/s; keeps what is divided by a speed finite at rest */

/* A value outside these is a sensor's fault, not unusual driving. Each is far wider than any road needs. */
static const lf_interval lf_possible_position = {-1e6F, 1e6F}; /* m */
static const lf_interval lf_possible_speed = {-0.5F, 200.0F}; /* m/s; noise takes a standing vehicle below 0 */
static const lf_interval lf_possible_set_speed = {0.0F, 200.0F}; /* m/s */
static const lf_interval lf_possible_acceleration = {-100.0F, 100.0F}; /* m/s^2 */
static const lf_interval lf_possible_length = {0.0F, 100.0F}; /* m */
static const lf_interval lf_possible_width = {0.0F, 10.0F}; /* m */
static const lf_interval lf_possible_offset = {-10.0F, 10.0F}; /* m, of a neighbour from its lane's centre */
static const lf_interval lf_possible_y = {-20.0F, 20.0F}; /* m */
static const lf_interval lf_possible_heading = {-1.5F, 1.5F}; /* rad; nearly across the road */

/* A setting outside these is a mistake, and its default is used instead. */
static const lf_interval lf_possible_clearance = {0.0F, 100.0F}; /* m */
static const lf_interval lf_possible_braking = {0.01F, 30.0F}; /* m/s^2 */

/* The y at which the car's side, if it is straight, reaches the line between the lanes. */
static inline float lf_side_room(const lf_limits *limits) { return (limits->lane_width - limits->car_width) / 2; }

/* After UN R79: the bumper gap in which a follower can react, brake to the ego car's speed, and still have its headway.
 */
static inline float lf_critical_distance(const lf_limits *limits, float v_ego, float v_follower) {
    const float closing = lf_max(v_follower - v_ego, 0);
    return limits->follower_reaction * closing + closing * closing / (2 * limits->follower_braking) +
           limits->follower_headway * v_ego;
}

static inline float lf_default_braking(const lf_limits *limits) {
    return lf_max(limits->emergency_braking, -limits->a_min);
}

static inline lf_limits lf_limits_at_full_size(const lf_limits *limits) {
    lf_limits full = *limits;
    float *const lengths[] = {&full.lane_width,
                              &full.car_width,
                              &full.car_length,
                              &full.v_max,
                              &full.a_min,
                              &full.a_max,
                              &full.lat_accel_max,
                              &full.gap,
                              &full.emergency_braking,
                              &full.v_ref_min,
                              &full.start_offset,
                              &full.start_drift,
                              &full.follower_braking,
                              &full.speed_pull};
    for (unsigned i = 0; i < sizeof lengths / sizeof lengths[0]; i++) *lengths[i] /= limits->scale;

    full.curvature_max *= limits->scale;
    full.scale = 1;
    return full;
}
#endif
