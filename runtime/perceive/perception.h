/* SPDX-License-Identifier: MIT-0
 * Perceive, for the guard and the pilot: check the input, estimate the chassis, and track the objects. */
#ifndef LF_RUNTIME_PERCEPTION_H
#define LF_RUNTIME_PERCEPTION_H
#include "runtime/guard.h"
#include "runtime/perceive/limits.h"

#include <string.h>

enum { LF_NOBODY = -1 }; /* in place of an index of a vehicle */
enum { LF_CONFIRMING_FRAMES = 3 };

static inline bool lf_is_confirmed(const lf_tracked *track) { return track->frames >= LF_CONFIRMING_FRAMES; }

static inline float lf_deviation_of(const lf_perception *seen, lf_ego_state state) {
    return sqrtf(lf_max(seen->ego.covariance[state][state], 0));
}

/* The lane whose centre is nearest, counted to the left from the input's. */
static inline int lf_lane_of(const lf_perception *seen, float y) {
    return (int)floorf(y / seen->limits.lane_width + 0.5F);
}

static inline float lf_centre_of(const lf_perception *seen, int lane) { return (float)lane * seen->limits.lane_width; }

static inline bool lf_has_lane(const lf_perception *seen, int lane) {
    return lane <= seen->lanes_left && -lane <= seen->lanes_right;
}

/* The x at which the input's lane or one beside it ends; 0 if it goes on. */
static inline float lf_end_of(const lf_perception *seen, int lane) {
    const float ends[] = {seen->ahead.ends_right, seen->ahead.ends_here, seen->ahead.ends_left};
    return ends[lane + 1];
}

/* input.c */

LF_FUNCTION void lf_begin_perceiving(lf_perception *seen, const lf_limits *limits);
/* The whole stage, with the guard's settings. */
LF_FUNCTION void lf_perceive(lf_guard *guard, const lf_pilot_input *input, const lf_road_ahead *ahead, float dt);

/* chassis.c: the model of the chassis, with the faults that have been estimated. */

#define LF_LEAST_CAMBER_SPEED 5.0F /* m/s; a slower vehicle is turned no faster by camber */

LF_FUNCTION float lf_steering_lag(const lf_perception *seen);
LF_FUNCTION float lf_pedal_lag(const lf_perception *seen);
/* The command that gives this acceleration, or this yaw rate against the road at the speed v. */
LF_FUNCTION float lf_pedal_for(const lf_perception *seen, float a);
LF_FUNCTION float lf_steering_for(const lf_perception *seen, float v, float turning);
/* Their inverses. */
LF_FUNCTION float lf_acceleration_from(const lf_perception *seen, float pedal);
LF_FUNCTION float lf_turning_from(const lf_perception *seen, float v, float omega, float time);
/* The yaw rate against the road that the last command will give. */
LF_FUNCTION float lf_commanded_turning(const lf_perception *seen, const lf_body *body);
/* Holds the command for that time, with brakes of this gain. */
LF_FUNCTION void lf_move_body(const lf_perception *seen, lf_controls command, float brake_gain, float time,
                              lf_body *body);

/* ego.c */

/* `measured` holds y, theta and v, or is null. Sets `now` and `lanes_crossed`. */
LF_FUNCTION void lf_filter_ego(lf_perception *seen, const lf_body *measured, bool after_pause);
/* The gain that the brakes can be counted on for. They are taken as weak until they have been tried. */
LF_FUNCTION float lf_sure_brake_gain(const lf_perception *seen);

/* tracker.c */

/* `input` is null if its list cannot be read. An impossible object is noted in `valid`, `doubtful` and `blind`. */
LF_FUNCTION void lf_track_objects(lf_perception *seen, const lf_pilot_input *input, bool confirm_at_once);
#endif
