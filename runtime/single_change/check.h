/* SPDX-License-Identifier: MIT-0
 * Guard: the safety check, and the escapes for when it fails. Both take a prepared scene, and work on the planner's
 * path as a change to the left. */
#ifndef LF_RUNTIME_CHECK_H
#define LF_RUNTIME_CHECK_H
#include "runtime/perceive/perceive.h"

/* The road rules' lateral limit is one of comfort, and an escape may use this many times it. */
#define LF_EMERGENCY_SWERVE 3.0F

/* Half the ego car's extent across the road. */
static inline float lf_half_span(const lf_limits *limits, float theta) {
    return (limits->car_length * fabsf(sinf(theta)) + limits->car_width * fabsf(cosf(theta))) / 2;
}

/* check.c */

/* Whether the turned ego car meets an upright box of these half sizes, centred (dx, dy) from it. */
LF_FUNCTION bool lf_overlaps(const lf_limits *limits, float theta, float dx, float dy, float half_length,
                             float half_width);

/* The first waypoint within `clearance` of a vehicle, or the number of waypoints if there is none. */
LF_FUNCTION int lf_first_contact(const lf_planner *planner, const lf_scene *scene, bool with_rear);

/* Whether every corner of the car stays within the two lanes. */
LF_FUNCTION bool lf_stays_on_road(const lf_planner *planner);

/* The whole check of a lane change: LF_ACCEPTED, or the first reason against it. */
LF_FUNCTION lf_reason lf_check_change(const lf_planner *planner, const lf_scene *scene);

/* rules.c */

/* Whether a change to `side`, 1 or -1, breaks one of the road rules; never for a model without them. */
LF_FUNCTION bool lf_path_breaks_rule(const lf_limits *limits, const lf_waypoint *path, int count, float side,
                                     const lf_scene *scene, const lf_change_terms *terms);

/* escape.c */

/* y at the centre of the lane that an escape makes for. */
LF_FUNCTION float lf_escape_goal(const lf_limits *limits, lf_escape escape);

/* Sets the planner's escape and path. Returns whether that path is clear: free of contact, and on the road. */
LF_FUNCTION bool lf_plan_escape(lf_planner *planner, const lf_scene *scene);
#endif
