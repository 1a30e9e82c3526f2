/* SPDX-License-Identifier: MIT-0
 * Paths without the networks: towards a lane's centre, behind whatever is in the way. */
#include "runtime/pilot_stages.h"

#define LF_RECENT_KEENNESS 0.5F /* it fades to this in half a minute */

/* As the guard sees it, with a reserve: the vehicle may come into the road between our nose and the lane's centre
 * before we could have stopped. */
static inline bool lf_is_in_the_way(const lf_world_view *world, int lane, const lf_waypoint *ego,
                                    const lf_other *other) {
    const float nose = ego->y + world->limits->car_length / 2 * ego->theta;
    const float goal = lf_centre_of(world->seen, lane);
    const float reach = world->limits->car_width / 2 + LF_SIDE_GAP;
    const lf_interval strip = {lf_min(nose, goal) - reach, lf_max(nose, goal) + reach};
    return other->x > ego->x && lf_reaches_into(other, strip, 1 + lf_stopping_gap_slope(world->seen, ego->v));
}

/* The rules' gap holds in every lane that a corner is in. But where ordinary braking cannot keep it to a vehicle that
 * is not in the way, driving on ends the breach soonest. */
static inline float lf_pace_beside(const lf_world_view *world, const lf_waypoint *point, const lf_other *other) {
    const float calm = LF_CALM_SHARE * world->limits->a_min;
    const bool shares_lane = other->x > point->x && lf_body_is_in_lane(world, point, lf_lane_of(world->seen, other->y));

    lf_other nearer = *other;
    nearer.x -= lf_rule_gap(world->limits, point->v / 2) - LF_STOPPING_GAP;
    const float needed = lf_needed_braking(world, point, &nearer);
    if (!shares_lane || needed > -world->limits->a_min) return world->limits->a_max;

    /* The barrier alone would begin too late for gentle brakes. */
    const float in_time = needed > -calm * LF_CALM_SHARE ? -needed / LF_CALM_SHARE : world->limits->a_max;
    return lf_min(lf_max(lf_rule_pace(world, point, other), world->limits->a_min), in_time);
}

LF_FUNCTION float lf_pace_in_change(const lf_world_view *world, int new_lane) {
    const int target = lf_nearest_in_lane(world, new_lane, 0, 0, 1);
    const bool follows = target != LF_NOBODY && lf_body_is_in_lane(world, &world->ego, new_lane);

    float a = follows ? lf_safe_pace(world, &world->ego, &world->others[target]) : world->limits->a_max;
    for (int i = 0; i < world->count; i++) a = lf_min(a, lf_pace_beside(world, &world->ego, &world->others[i]));
    return a;
}

static inline float lf_pace_for(const lf_world_view *world, const lf_lane_task *task, const lf_waypoint *point,
                                const lf_other *other) {
    const bool follows = lf_is_in_the_way(world, task->lane, point, other);
    if (follows) return lf_pace_behind(world, task, point, other);

    /* Long after a change, a corner over the line is no reason to wait for good. */
    return task->keenness > LF_RECENT_KEENNESS ? lf_pace_beside(world, point, other) : world->limits->a_max;
}

static inline lf_pace lf_first_pace(const lf_world_view *world, const lf_lane_task *task) {
    lf_pace pace = {lf_free_pace(world, &world->ego), LF_NOBODY};
    for (int i = 0; i < world->count; i++) {
        const float a = lf_pace_for(world, task, &world->ego, &world->others[i]);
        pace.other = a < pace.a ? i : pace.other;
        pace.a = lf_min(pace.a, a);
    }
    return pace;
}

/* Returns the vehicle that sets its pace, or LF_NOBODY. */
static inline int lf_lay_lane_path(lf_pilot *pilot, const lf_world_view *world, const lf_lane_task *task) {
    const lf_limits *limits = world->limits;
    const lf_manner manner = lf_manner_of(&pilot->memory);
    const lf_pace first = lf_first_pace(world, task);
    pilot->waypoint_count = LF_PLAN_STEPS + 1;
    pilot->path[0] = world->ego;

    /* Only the first step is driven, so the rest follow just the vehicle that sets its pace. */
    float turning = lf_commanded_turning(world->seen, &world->seen->now);
    for (int k = 0; k < LF_PLAN_STEPS; k++) {
        lf_waypoint *point = &pilot->path[k];
        point->a = lf_min(lf_free_pace(world, point), task->most.a);
        if (first.other != LF_NOBODY) {
            const lf_other later = lf_other_after(&world->others[first.other], (float)k * limits->step);
            point->a = lf_min(point->a, lf_pace_for(world, task, point, &later));
        }

        const lf_lag_free_state from = {point->y, point->theta, point->v, turning};
        const float speed = lf_max(point->v, LF_LEAST_DIVIDING_SPEED);
        point->omega = lf_turning_to(world->seen, &manner, from, task->lane);
        const float a = point->a;
        lf_limit_controls(limits, manner.acceleration / speed, world->seen->max_braking, point);
        pilot->path[k + 1] = lf_next_waypoint(point, limits->step);

        /* At rest, braking means holding the brake. */
        point->a = k == 0 ? lf_min(a, point->a) : point->a;
        turning = point->omega;
    }
    return task->most.a < first.a ? task->most.other : first.other;
}

LF_FUNCTION lf_course lf_drive_in_lane(lf_pilot *pilot, const lf_world_view *world, lf_pace most) {
    const lf_intention *intention = &pilot->memory.intention;
    const bool may_go_round = intention->side != 0 || (intention->chosen && lf_has_open_lane(world));
    const lf_lane_task task = {lf_goal_of(pilot), pilot->memory.keenness, may_go_round && !lf_is_in_change(pilot),
                               most};

    const int other = lf_lay_lane_path(pilot, world, &task);
    const lf_course course = {other == LF_NOBODY ? LF_WHY_FREE_ROAD : LF_WHY_FOLLOWING, other};
    return course;
}
