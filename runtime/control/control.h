/* SPDX-License-Identifier: MIT-0
 * Control: how the ego car moves, what it may be asked to do, and how it follows a lane without the networks. */
#ifndef LF_RUNTIME_CONTROL_H
#define LF_RUNTIME_CONTROL_H
#include "runtime/perceive/perceive.h"

/* motion.c */

/* At x = 0, with no controls yet. */
LF_FUNCTION lf_waypoint lf_first_waypoint(float y, float v, float theta);

/* Brings the point's controls within the limits and sets its curvature. `braking` is positive, in m/s^2. */
LF_FUNCTION void lf_limit_controls(const lf_limits *limits, float comfortable_omega, float braking, lf_waypoint *point);

/* Where the point's controls lead after one step. */
LF_FUNCTION lf_waypoint lf_next_waypoint(const lf_waypoint *from, float step);

/* following.c */

#define LF_MOST_HEADING 0.3F /* rad against the road, that steering without the networks aims at; a design choice */

/* The IDM's (wanted / gap)^2. */
LF_FUNCTION float lf_idm_crowding(const lf_following *idm, float v, float gap, float v_ahead);

/* Its (v / set_speed)^delta, capped so that a car above its set speed slows at b and no harder. */
LF_FUNCTION float lf_speeding(const lf_following *idm, float v, float set_speed);

/* Steering aims at a sideways speed in proportion to the offset, and turns towards that heading:
 *     y'' + heading_gain * y' + heading_gain * offset_gain * y = 0
 * Both sets of gains are well damped. Each swings for good once the loop's delay passes the time beside it. */
typedef struct {
    float offset_gain; /* 1/s */
    float heading_gain; /* 1/s */
} lf_steering;

static const lf_steering lf_swerving = {1.0F, 3.5F}; /* 0.35 s */
static const lf_steering lf_lane_keeping = {0.5F, 1.5F}; /* 0.8 s */

/* The yaw rate towards the lane centred at y = `goal`. It is not yet limited. */
LF_FUNCTION float lf_steer_towards(const lf_limits *limits, lf_steering steering, float goal, const lf_waypoint *point);

/* The acceleration at a point `time` seconds into a prepared scene, behind whatever is ahead in the lanes that the car
 * is in or steering for. It is not yet limited. */
LF_FUNCTION float lf_follow_traffic(const lf_planner *planner, const lf_scene *scene, float time, float goal,
                                    const lf_waypoint *point);
#endif
