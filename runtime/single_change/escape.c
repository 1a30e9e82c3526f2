/* SPDX-License-Identifier: MIT-0
 * Escapes from a change that went wrong. They are planned afresh in every cycle, without the networks.
 * The first clear one in the order below is taken. If none is clear, the one that meets anything last is.
 * Clear means free of contact and on the road for LF_PLAN_STEPS. Unlike a change, an escape need not end at a gap that
 * can be held: it follows or brakes from its first step, and is never driven to its end. */
#include "runtime/control/control.h"
#include "runtime/single_change/check.h"

enum {
    LF_ESCAPE_TRIES = 7,
    LF_SPEED_UP_STEPS = LF_PLAN_STEPS / 2, /* after these, an escape that speeds up follows again */
    LF_CLEAR_SCORE = LF_PLAN_STEPS + 1 /* of an escape that meets nothing and stays on the road */
};

/* An escape swerves for long enough to cross a lane, and then keeps its lane gently, so that it settles despite delay.
 */
#define LF_SWERVE_TIME 3.0F /* s */

LF_FUNCTION float lf_escape_goal(const lf_limits *limits, lf_escape escape) {
    return escape.lane == LF_GO_ON ? limits->lane_width : 0;
}

static inline void lf_lay_escape(lf_planner *planner, const lf_scene *scene, lf_escape escape) {
    const lf_limits *limits = &planner->model->limits;
    const float goal = lf_escape_goal(limits, escape);
    const float braking = lf_braking_of(planner);
    const float swerve = limits->lat_accel_max * (lf_obeys_road_rules(limits) ? LF_EMERGENCY_SWERVE : 1);
    const float age = escape.lane == planner->escape.lane ? planner->escape_age : 0;

    planner->waypoint_count = LF_PLAN_STEPS + 1;
    planner->path[0] = lf_first_waypoint(scene->y, scene->v, scene->theta);
    for (int k = 0; k < LF_PLAN_STEPS; k++) {
        lf_waypoint *point = &planner->path[k];
        const float time = (float)k * limits->step;
        point->a = lf_follow_traffic(planner, scene, time, goal, point);
        point->omega =
            lf_steer_towards(limits, age + time < LF_SWERVE_TIME ? lf_swerving : lf_lane_keeping, goal, point);
        if (escape.pace == LF_PACE_BRAKE) point->a = -braking;
        if (escape.pace == LF_PACE_SPEED_UP && k < LF_SPEED_UP_STEPS) point->a = limits->a_max;

        lf_limit_controls(limits, swerve / lf_reference_speed(limits, point->v), braking, point);
        planner->path[k + 1] = lf_next_waypoint(point, limits->step);
    }
}

/* Lays the escape's path, and scores it by the waypoint of its first contact. Leaving the road costs one point: it
 * is never clear, but it is better than an earlier collision. */
static inline int lf_try_escape(lf_planner *planner, const lf_scene *scene, lf_escape escape) {
    const lf_limits *limits = &planner->model->limits;
    lf_lay_escape(planner, scene, escape);

    /* The vehicle behind in the own lane is the car's to avoid only if the car's side has crossed the line. */
    const bool side_has_crossed = scene->y > lf_side_room(limits);
    const int contact = lf_first_contact(planner, scene, escape.lane == LF_GO_BACK && side_has_crossed);
    return lf_stays_on_road(planner) ? contact : contact - 1;
}

LF_FUNCTION bool lf_plan_escape(lf_planner *planner, const lf_scene *scene) {
    /* Gentlest first. So braking ends as soon as following is clear again, but the lane in force is tried before
     * the other, so that the car does not swerve to and fro. */
    const lf_escape in_force = planner->escape;
    const lf_escape_lane opposite = in_force.lane == LF_GO_BACK ? LF_GO_ON : LF_GO_BACK;
    const lf_escape order[LF_ESCAPE_TRIES] = {
        {in_force.lane, LF_PACE_FOLLOW}, {opposite, LF_PACE_FOLLOW}, in_force,
        {LF_GO_BACK, LF_PACE_BRAKE},     {LF_GO_ON, LF_PACE_BRAKE},  {LF_GO_BACK, LF_PACE_SPEED_UP},
        {LF_GO_ON, LF_PACE_SPEED_UP},
    };

    lf_escape best = order[0];
    int best_score = -1;
    for (int i = 0; i < LF_ESCAPE_TRIES; i++) {
        const int score = lf_try_escape(planner, scene, order[i]);
        if (score == LF_CLEAR_SCORE) {
            planner->escape = order[i];
            return true;
        }

        /* Braking wins a tie, since it softens the blow. */
        const bool brakes_instead = order[i].pace == LF_PACE_BRAKE && best.pace != LF_PACE_BRAKE;
        if (score > best_score || (score == best_score && brakes_instead)) {
            best = order[i];
            best_score = score;
        }
    }

    planner->escape = best;
    lf_lay_escape(planner, scene, best);
    return false;
}
