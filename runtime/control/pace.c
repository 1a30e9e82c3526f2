/* SPDX-License-Identifier: MIT-0
 * The pilot's speed without the networks: the calibrated IDM's, within limits that keep the guard's condition.
 *
 * Each limit is a control barrier function (Ames et al., 2017): a margin h may shrink only in proportion to itself,
 *
 *     dh/dt >= -rate * h
 *
 * so the vehicle eases up to the limit and does not reach it. */
#include "runtime/pilot_stages.h"

#define LF_BARRIER_RATE 0.6F /* 1/s */
#define LF_GAP_RESERVE 0.75F /* m beyond the guard's gap, for noise */
#define LF_GAP_RESERVE_TIME 0.15F /* s, likewise */

#define LF_CALM_BRAKING 1.0F /* m/s^2 beyond what is needed, to open a short gap */
#define LF_OPENING_SPEED 3.0F /* m/s at which a gap opens by itself, with no such braking */
#define LF_BRAKING_RESERVE 1.15F /* times what is needed */
#define LF_PASSING_HEADWAY 0.6F /* of the IDM's, while it looks for a gap */
#define LF_WAY_ROUND_SHARE 1.4F /* of the shortest way across a lane */
#define LF_CORNERING 2.0F /* m/s^2 sideways in a bend; a lane change adds to it */

LF_FUNCTION float lf_safe_gap(const lf_world_view *world, float v, float v_ahead) {
    return lf_stopping_gap(world->seen, v, lf_max(v_ahead, 0)) + LF_GAP_RESERVE + LF_GAP_RESERVE_TIME * v;
}

LF_FUNCTION float lf_needed_braking(const lf_world_view *world, const lf_waypoint *point, const lf_other *other) {
    const float room = lf_max(lf_gap_to(world, point, other) - LF_STOPPING_GAP, LF_GAP_RESERVE);
    const float closing = lf_max(point->v - other->v, 0);

    /* If it stands before the speeds match, only the place where it stands matters. */
    const bool stands_first = other->a < 0 && 2 * room * -other->a >= closing * other->v;
    if (stands_first) return point->v * point->v / (2 * (room + other->v * other->v / (-2 * other->a)));
    return lf_max(closing * closing / (2 * room) - other->a, 0);
}

/* The speed now, from which gentle braking is down to the bend's at that distance. */
static inline float lf_speed_for_bend(const lf_world_view *world, float curvature, float distance) {
    const float v_max = world->limits->v_max;
    const float squared = LF_CORNERING / lf_max(fabsf(curvature), LF_CORNERING / (4 * v_max * v_max));
    return sqrtf(squared - world->limits->a_min * lf_max(distance, 0));
}

LF_FUNCTION float lf_road_pace(const lf_world_view *world, const lf_waypoint *point) {
    const lf_perception *seen = world->seen;

    /* The speed follows its limit late, by about 1 / rate. */
    const float response = 1 / LF_BARRIER_RATE + seen->delay + lf_pedal_lag(seen);
    const float here = lf_speed_for_bend(world, fabsf(seen->curvature + response * seen->curvature_rate), 0);
    const float ahead = lf_speed_for_bend(world, seen->ahead.bend_at > 0 ? seen->ahead.bend_curvature : 0,
                                          seen->ahead.bend_at - point->x - response * point->v);
    const float for_bends = LF_BARRIER_RATE * (lf_min(here, ahead) - point->v);

    const float lead_way = point->v * (seen->delay + lf_pedal_lag(seen)) + world->limits->car_length / 2;
    const float sight = lf_end_of_sight(seen, point->v) - lead_way - lf_safe_gap(world, point->v, 0);
    const float for_sight = LF_BARRIER_RATE * sight / (lf_stopping_gap_slope(seen, point->v) + response / 2);
    return lf_max(lf_min(for_bends, for_sight), world->limits->a_min / LF_BRAKING_RESERVE);
}

LF_FUNCTION float lf_free_pace(const lf_world_view *world, const lf_waypoint *point) {
    const lf_following *idm = &world->model->following;
    const float by_idm = idm->a * (1 - lf_speeding(idm, point->v, world->seen->set_speed));
    return lf_min(by_idm, lf_road_pace(world, point));
}

/* The gap from which the vehicle can steer round a standing one. On an arc of curvature c, its tail swings out by
 * c * length^2 / 8. */
static inline float lf_way_round(const lf_limits *limits) {
    const float room = lf_max(lf_side_room(limits), LF_SIDE_GAP);
    const float curvature = lf_min(limits->curvature_max, 8 * room / (limits->car_length * limits->car_length));
    return LF_WAY_ROUND_SHARE * 2 * sqrtf(limits->lane_width / curvature) + limits->car_length / 2;
}

/* In m/s^2, just within ISO 15622's envelope: 5 up to 5 m/s, falling to 3.5 at 20 m/s. */
static inline float lf_ordinary_braking(float v) { return lf_bound(5.4F - 0.1F * v, 3.4F, 4.9F); }

/* The IDM brakes hard at any short gap, so its braking is capped at a little more than the situation needs, much as in
 * the ACC model of Kesting, Treiber and Helbing (2010). */
static inline float lf_follow_calmly(const lf_world_view *world, const lf_lane_task *task, const lf_waypoint *point,
                                     const lf_other *other) {
    const lf_limits *limits = world->limits;

    /* A driver who wants to pass closes up, which brings the gaps further ahead within reach. */
    lf_following idm = world->model->following;
    const float closest = lf_min(lf_max(LF_PASSING_HEADWAY * idm.T, limits->headway + 2 * LF_GAP_RESERVE_TIME), idm.T);
    idm.T = lf_max(idm.T + task->keenness * (closest - idm.T), limits->following_time + LF_GAP_RESERVE_TIME);

    lf_other nearer = *other;
    nearer.x -= task->leaves_room ? lf_way_round(limits) * lf_bound(1 - other->v / 2, 0, 1) : 0;
    const float for_room = lf_min(lf_needed_braking(world, point, &nearer), lf_ordinary_braking(point->v));
    const float needed = lf_max(LF_BRAKING_RESERVE * lf_needed_braking(world, point, other), for_room);
    const float calm = LF_CALM_BRAKING * lf_bound(1 - (other->v - point->v) / LF_OPENING_SPEED, 0, 1);
    const float hardest = lf_max(needed, lf_min(needed + calm, -limits->a_min));

    /* The IDM adds up its two reasons to hold back. A keen driver heeds only the stronger, as in IDM+. */
    const float speeding = lf_speeding(&idm, point->v, world->seen->set_speed);
    const float crowding = lf_idm_crowding(&idm, point->v, lf_gap_to(world, point, &nearer), other->v);
    const float wanted = idm.a * (1 - speeding - crowding + task->keenness * lf_min(speeding, crowding));
    return lf_max(wanted, -hardest);
}

LF_FUNCTION float lf_rule_pace(const lf_world_view *world, const lf_waypoint *point, const lf_other *other) {
    const lf_limits *limits = world->limits;

    /* At rest in the middle of its lane, the vehicle stands as near as the IDM likes, unless following is a rule. */
    const float offset = point->y - lf_centre_of(world->seen, lf_lane_of(world->seen, point->y));
    const float reserve =
        lf_min(point->v + 2 * fabsf(offset) + limits->following_time, LF_GAP_RESERVE) + LF_GAP_RESERVE_TIME * point->v;
    const float margin = lf_gap_to(world, point, other) - lf_rule_gap(limits, point->v) - reserve;
    const float slope = lf_max(limits->headway, limits->following_time) + LF_GAP_RESERVE_TIME;
    const float a = (other->v - point->v + 2 * LF_BARRIER_RATE * margin) / slope;
    return lf_max(a, lf_min(LF_CALM_SHARE * limits->a_min, other->a - LF_CALM_BRAKING / 2));
}

LF_FUNCTION float lf_safe_pace(const lf_world_view *world, const lf_waypoint *point, const lf_other *other) {
    const float margin = lf_gap_to(world, point, other) - lf_safe_gap(world, point->v, other->v);
    const float slope = lf_stopping_gap_slope(world->seen, point->v) + LF_GAP_RESERVE_TIME;

    /* The other's braking shortens the way in which it could stop, and so lengthens the safe gap. */
    const float growth = other->v - point->v + other->a * other->v / LF_OTHERS_BRAKING;
    const float needed = LF_BRAKING_RESERVE * lf_needed_braking(world, point, other);
    return lf_max((growth + LF_BARRIER_RATE * margin) / slope, lf_min(LF_CALM_SHARE * world->limits->a_min, -needed));
}

LF_FUNCTION float lf_pace_behind(const lf_world_view *world, const lf_lane_task *task, const lf_waypoint *point,
                                 const lf_other *other) {
    const float most = lf_min(lf_rule_pace(world, point, other), lf_safe_pace(world, point, other));
    return lf_min(lf_follow_calmly(world, task, point, other), most);
}
