/* SPDX-License-Identifier: MIT-0
 * Control: steering without the networks. */
#ifndef LF_RUNTIME_STEERING_H
#define LF_RUNTIME_STEERING_H
#include "runtime/perceive/perception.h"

typedef struct {
    float offset_gain; /* 1/s */
    float heading_gain; /* 1/s */

    /* The most, sideways. */
    float speed; /* m/s */
    float acceleration; /* m/s^2 */
    float jerk; /* m/s^3 */
} lf_manner;

/* With a first-order lag, a state plus the lag times its rate of change follows the command at once. */
typedef struct {
    float y; /* m */
    float theta; /* rad */
    float v; /* m/s */
    float turning; /* rad/s against the road, as last commanded */
} lf_lag_free_state;

LF_FUNCTION lf_lag_free_state lf_without_lag(const lf_perception *seen, const lf_body *body);

/* The y of each edge. Where a lane two away ends is not known, so it counts as no road. */
LF_FUNCTION lf_interval lf_road_edges(const lf_perception *seen);

/* The yaw rate against the road that leads to the lane's centre. */
LF_FUNCTION float lf_turning_to(const lf_perception *seen, const lf_manner *manner, lf_lag_free_state from, int lane);

/* The command that comes nearest to that yaw rate, `time` after the body's last one. */
LF_FUNCTION float lf_limit_steering(const lf_perception *seen, const lf_manner *manner, const lf_body *body,
                                    float turning, float time);
#endif
