/* SPDX-License-Identifier: MIT-0
 * Steering to a lane's centre, for the pilot and for the guard's backups. It aims at a heading in proportion to the
 * offset, and turns towards that:
 *
 *     y'' + heading_gain * y' + heading_gain * offset_gain * y = 0
 *
 * Both are judged from where the vehicle will be once its lag has passed and its present turn is unwound. */
#include "runtime/control/steering.h"

#define LF_STEEPEST_HEADING 0.3F /* rad */

/* The fastest change of curvature times length: 0.5 rad/s at the wheels, on a wheelbase of 0.6 lengths. */
#define LF_WINDING_RATE 0.85F /* 1/s */

/* Each end of the vehicle swings by half its length times the heading. The rest of this share is a reserve. */
#define LF_TURNING_SHARE 0.75F /* of the length */

LF_FUNCTION lf_interval lf_road_edges(const lf_perception *seen) {
    const float width = seen->limits.lane_width;
    const lf_interval edges = {(seen->lanes_right > 0 ? -1.5F : -0.5F) * width,
                               (seen->lanes_left > 0 ? 1.5F : 0.5F) * width};
    return edges;
}

/* A turn away from the road's edge swings the tail towards it, by half the length times the heading. Once off the road,
 * getting back matters more. */
static inline float lf_heading_within(const lf_limits *limits, float room) {
    return lf_bound(room / (LF_TURNING_SHARE * limits->car_length), LF_STEEPEST_HEADING / (room < 0 ? 10.0F : 100.0F),
                    LF_STEEPEST_HEADING);
}

/* At a crawl, how fast the wheels can be turned limits the jerk. */
static inline float lf_jerk_at(const lf_limits *limits, const lf_manner *manner, float v) {
    return lf_min(manner->jerk, LF_WINDING_RATE / limits->car_length * (v * v + 1));
}

LF_FUNCTION float lf_limit_steering(const lf_perception *seen, const lf_manner *manner, const lf_body *body,
                                    float turning, float time) {
    const float v = lf_max(body->v, LF_LEAST_DIVIDING_SPEED);
    const float last = lf_commanded_turning(seen, body);
    const float most = manner->acceleration / v;
    const float step = lf_jerk_at(&seen->limits, manner, v) * time / v;
    const float smooth = lf_bound(lf_bound(turning, -most, most), last - step, last + step);

    const float lock = seen->limits.curvature_max * body->v;
    return lf_bound(lf_steering_for(seen, body->v, smooth), -lock, lock);
}

LF_FUNCTION lf_lag_free_state lf_without_lag(const lf_perception *seen, const lf_body *body) {
    const float lag = lf_steering_lag(seen);
    const lf_lag_free_state state = {body->y + lag * body->v * body->theta,
                                     body->theta + lag * lf_turning_from(seen, body->v, body->lagged.omega, body->time),
                                     body->v, lf_commanded_turning(seen, body)};
    return state;
}

LF_FUNCTION float lf_turning_to(const lf_perception *seen, const lf_manner *manner, lf_lag_free_state from, int lane) {
    const lf_limits *limits = &seen->limits;
    const float theta =
        from.theta + from.turning * fabsf(from.turning) * from.v / (2 * lf_jerk_at(limits, manner, from.v));
    const float y = from.y;

    /* At a crawl the gain is one for each length driven, so that the nose does not swing past the centre. */
    const float way = lf_max(from.v / manner->offset_gain, LF_TURNING_SHARE * limits->car_length);
    const float steepest = manner->speed / lf_max(from.v, LF_LEAST_DIVIDING_SPEED);
    const float heading = lf_bound((lf_centre_of(seen, lane) - y) / way, -steepest, steepest);

    const lf_interval edges = lf_road_edges(seen);
    const float most_left = lf_heading_within(limits, y - limits->car_width / 2 - edges.low);
    const float most_right = lf_heading_within(limits, edges.high - y - limits->car_width / 2);
    return manner->heading_gain * (lf_bound(heading, -most_right, most_left) - theta);
}
