/* SPDX-License-Identifier: MIT-0
 * Checking the input and the settings. An impossible value gives way to the last good one. */
#include "runtime/perceive/perception.h"

static const lf_interval lf_possible_latency = {0.0F, 1.0F}; /* s, of the delay and of the lag */
static const lf_interval lf_possible_distance = {0.0F, 1e6F}; /* m, of the sensors' range and the road ahead */

#define LF_TIGHTEST_BEND 8.0F /* m/s^2 sideways at the present speed; a tighter one is a fault */
#define LF_CURVATURE_RATE 4.0F /* 1/s, at which the estimate of the curvature's change follows it */
enum { LF_MOST_LANES = 100 };

LF_FUNCTION void lf_begin_perceiving(lf_perception *seen, const lf_limits *limits) {
    (void)memset(seen, 0, sizeof *seen);
    seen->limits = lf_limits_at_full_size(limits);
    seen->scale = limits->scale;
    seen->usual_lane_width = seen->limits.lane_width;

    /* These stand in until there has been a good value. */
    seen->dt = LF_PLAN_DT;
    seen->delay = 0.2F;
    seen->lag = 0.25F;
    seen->max_braking = lf_default_braking(&seen->limits);
    seen->sensing_range = LF_SENSING_RANGE;
    seen->set_speed = seen->limits.v_max;
}

/* Keeps `value` if it is possible. */
static inline void lf_accept(lf_perception *seen, lf_interval possible, float value, float *kept) {
    if (lf_contains(possible, value))
        *kept = value;
    else
        seen->doubtful = true;
}

static inline void lf_check_settings(lf_guard *guard, float dt) {
    const lf_interval possible_dt = {LF_SHORTEST_CYCLE, LF_LONGEST_CYCLE};
    lf_perception *seen = &guard->seen;
    lf_accept(seen, possible_dt, dt, &seen->dt);
    lf_accept(seen, lf_possible_latency, guard->delay, &seen->delay);
    lf_accept(seen, lf_possible_latency, guard->lag, &seen->lag);
    lf_accept(seen, lf_possible_braking, guard->max_braking / seen->scale, &seen->max_braking);
    lf_accept(seen, lf_possible_distance, guard->sensing_range / seen->scale, &seen->sensing_range);
}

static inline void lf_check_curvature(lf_perception *seen, float measured, float v) {
    const float speed = lf_max(v, 1);
    const float tightest = lf_min(seen->limits.curvature_max, LF_TIGHTEST_BEND / (speed * speed));
    const lf_interval possible = {-tightest, tightest};
    const float before = seen->curvature;
    seen->curvature = lf_bound(before, -tightest, tightest);
    lf_accept(seen, possible, measured, &seen->curvature);

    /* No road goes from straight to the tightest bend in under 4 s. */
    const float rate = seen->ego.started ? (seen->curvature - before) / seen->dt : 0;
    const float miss = lf_bound(rate, -tightest / 4, tightest / 4) - seen->curvature_rate;
    seen->curvature_rate += lf_share_of(LF_CURVATURE_RATE, seen->dt) * miss;
}

static inline void lf_check_road(lf_perception *seen, const lf_pilot_input *input, float v) {
    const lf_interval possible_width = {seen->limits.car_width, lf_possible_width.high};
    const float width = lf_within(input->lane_width, 0, 0) ? seen->usual_lane_width : input->lane_width / seen->scale;
    lf_accept(seen, possible_width, width, &seen->limits.lane_width);
    lf_check_curvature(seen, input->curvature * seen->scale, v);

    /* Without a set speed the vehicle does not speed up, and one that was asked to stop still stops. */
    seen->set_speed = lf_min(seen->set_speed, v);
    lf_accept(seen, lf_possible_set_speed, input->set_speed / seen->scale, &seen->set_speed);
    seen->set_speed = lf_min(seen->set_speed, seen->limits.v_max);

    /* The caller's enum may hold any bits. */
    unsigned wish = 0;
    (void)memcpy(&wish, &input->wish, sizeof input->wish);
    seen->wish = wish <= (unsigned)LF_WISH_AUTO ? (lf_wish)wish : LF_WISH_KEEP;
    seen->doubtful = seen->doubtful || wish > (unsigned)LF_WISH_AUTO;
}

static inline int lf_lanes_or_else(lf_perception *seen, int lanes, int remembered) {
    const bool possible = lanes >= 0 && lanes <= LF_MOST_LANES;
    seen->doubtful = seen->doubtful || !possible;
    return possible ? lanes : (int)lf_max((float)remembered, 0);
}

/* Call once the lane that y is measured from is known. */
static inline void lf_check_lanes(lf_perception *seen, const lf_pilot_input *input) {
    const int unknown = -1;
    seen->lanes_left =
        lf_lanes_or_else(seen, input ? input->lanes_left : unknown, seen->lanes_left - seen->lanes_crossed);
    seen->lanes_right =
        lf_lanes_or_else(seen, input ? input->lanes_right : unknown, seen->lanes_right + seen->lanes_crossed);
}

/* What is remembered comes nearer. What has been reached, as a negative distance says too, stays just ahead. */
static inline void lf_check_distance(lf_perception *seen, float given, float *kept) {
    const float reached = 0.01F; /* m */
    *kept = *kept > 0 ? lf_max(*kept - seen->now.v * seen->dt, reached) : 0;

    const float distance = given / seen->scale;
    lf_accept(seen, lf_possible_distance,
              lf_within(distance, -lf_possible_distance.high, -reached) ? reached : distance, kept);
}

static inline void lf_check_ahead(lf_perception *seen, const lf_road_ahead *given) {
    const lf_interval possible_curvature = {-1, 1}; /* 1/m */
    const lf_road_ahead nothing = {0, 0, 0, 0, 0, 0, 0};
    const lf_road_ahead *ahead = given ? given : &nothing;

    lf_check_distance(seen, ahead->ends_right, &seen->ahead.ends_right);
    lf_check_distance(seen, ahead->ends_here, &seen->ahead.ends_here);
    lf_check_distance(seen, ahead->ends_left, &seen->ahead.ends_left);
    lf_check_distance(seen, ahead->bend_at, &seen->ahead.bend_at);
    lf_accept(seen, possible_curvature, ahead->bend_curvature * seen->scale, &seen->ahead.bend_curvature);
    seen->ahead.changes_to_go = ahead->changes_to_go;
}

/* Returns whether the vehicle's own state is possible. */
static inline bool lf_read_ego(const lf_pilot_input *input, float scale, lf_body *measured) {
    (void)memset(measured, 0, sizeof *measured);
    if (!input) return false;

    measured->y = input->y / scale;
    measured->theta = input->theta;
    measured->v = input->v / scale;
    return lf_contains(lf_possible_speed, measured->v) && lf_contains(lf_possible_y, measured->y) &&
           lf_contains(lf_possible_heading, measured->theta);
}

LF_FUNCTION void lf_perceive(lf_guard *guard, const lf_pilot_input *input, const lf_road_ahead *ahead, float dt) {
    lf_perception *seen = &guard->seen;
    lf_body measured;
    const bool has_ego = lf_read_ego(input, seen->scale, &measured);
    const bool has_objects = input && (input->object_count == 0 || (input->object_count > 0 && input->objects));
    seen->blind = !has_ego || !has_objects;
    seen->doubtful = seen->blind;
    seen->valid = true;

    lf_check_settings(guard, dt);
    lf_check_ahead(seen, ahead);
    if (input) lf_check_road(seen, input, lf_max(has_ego ? measured.v : seen->now.v, 0));

    /* At the start and after a long pause, nothing that is remembered can confirm or deny what is seen. */
    const bool afresh = !seen->ego.started || (lf_is_finite(dt) && dt > LF_LONGEST_CYCLE);
    lf_filter_ego(seen, has_ego ? &measured : NULL, afresh);
    lf_check_lanes(seen, input);
    lf_track_objects(seen, has_objects ? input : NULL, afresh);

    seen->valid = seen->valid && !seen->doubtful;
    seen->fault_time = seen->doubtful ? lf_min(seen->fault_time + seen->dt, lf_possible_latency.high * 2) : 0;
    guard->backup_lane -= seen->lanes_crossed;
}
