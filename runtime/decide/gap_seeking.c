/* SPDX-License-Identifier: MIT-0
 * Reaching a gap: find the one that the vehicle can come level with soonest, and drop back if that lies behind. */
#include "runtime/pilot_stages.h"

/* Design choices for the approach. */
#define LF_ROOM_RESERVE 1.5F /* m beyond what the rules ask, at each end of a gap */
#define LF_APPROACH_RATE 0.5F /* 1/s; m/s of relative speed for each metre to go */
#define LF_MOST_DROP 3.5F /* m/s below the gap's speed */
#define LF_MOST_DROP_SHARE 0.5F /* of the gap's speed */
#define LF_SEEKING_BRAKING 1.4F /* m/s^2 */
#define LF_LEAST_APPROACH 0.3F /* m/s; a slower one never arrives */
#define LF_LONGEST_APPROACH 60.0F /* s */

/* The x from which, and up to which, the ego vehicle's centre has room in a gap. */
static inline float lf_room_ahead_of(const lf_world_view *world, const lf_other *follower, float v) {
    const float critical =
        lf_max(lf_critical_distance(world->limits, v, follower->v), world->limits->gap - world->limits->car_length);
    return follower->x + lf_bumper_distance(world, follower) + critical + LF_ROOM_RESERVE;
}

static inline float lf_room_behind(const lf_world_view *world, const lf_other *target, float v) {
    const float kept = lf_max(lf_safe_gap(world, v, target->v), lf_rule_gap(world->limits, v));
    return target->x - lf_bumper_distance(world, target) - kept - LF_ROOM_RESERVE;
}

/* The speed that the vehicle's own lane allows for some time. */
static inline float lf_speed_at_hand(const lf_world_view *world) {
    const int leader = lf_nearest_in_lane(world, 0, 0, 0, 1);
    if (leader == LF_NOBODY) return world->seen->set_speed;

    const lf_following *idm = &world->model->following;
    const lf_other *other = &world->others[leader];
    const float spare = other->x - lf_bumper_distance(world, other) - idm->s0 - idm->T * other->v;
    return lf_min(world->seen->set_speed, other->v + lf_max(spare, 0) / (LF_LONGEST_APPROACH / 4));
}

static inline float lf_slowest_beside(const lf_other *target) {
    return target->v - lf_min(LF_MOST_DROP, LF_MOST_DROP_SHARE * target->v);
}

/* The time until the vehicle has room between these two, of which either may be null. */
static inline float lf_time_to_gap(const lf_world_view *world, const lf_other *target, const lf_other *follower,
                                   float at_hand) {
    const float v = target ? lf_min(target->v, at_hand) : at_hand;
    const float front = target ? lf_room_behind(world, target, v) : LF_SENSING_RANGE;
    const float back = follower ? lf_room_ahead_of(world, follower, v) : -LF_SENSING_RANGE;
    if (back > front + LF_ROOM_RESERVE) return LF_LONGEST_APPROACH;

    /* Before it can drop back behind a slower vehicle it must slow down, and meanwhile it closes further. */
    const float closing = target ? lf_max(world->ego.v - target->v, 0) : 0;
    const float slowing_time = closing / LF_SEEKING_BRAKING;
    const float overrun = closing * slowing_time / 2 - front;

    float approach = 1;
    float distance = 0;
    if (target && overrun > 0) {
        approach = target->v - lf_min(lf_slowest_beside(target), world->ego.v);
        distance = overrun + approach * slowing_time;
    } else if (follower && back > 0) {
        approach = at_hand - follower->v;
        distance = back;
    } else {
        /* It is level with the gap already. */
    }
    return approach > LF_LEAST_APPROACH ? lf_min(distance / approach, LF_LONGEST_APPROACH) : LF_LONGEST_APPROACH;
}

LF_FUNCTION lf_pace lf_seek_gap(const lf_world_view *world, int lane) {
    const float at_hand = lf_speed_at_hand(world);
    lf_pace pace = {world->limits->a_max, LF_NOBODY};

    /* The gap ahead of them all, and then the one behind each. */
    const int foremost = lf_nearest_in_lane(world, lane, 0, lf_possible_position.high / 2, -1);
    if (foremost == LF_NOBODY) return pace;
    float soonest = lf_time_to_gap(world, NULL, &world->others[foremost], at_hand);

    for (int i = 0; i < world->count; i++) {
        const lf_other *target = &world->others[i];
        if (!lf_claims_lane(world, target, lane)) continue;

        const int behind = lf_nearest_in_lane(world, lane, 0, target->x, -1);
        const float time = lf_time_to_gap(world, target, behind == LF_NOBODY ? NULL : &world->others[behind], at_hand);
        if (time >= soonest) continue;
        soonest = time;
        pace.other = i;
    }
    if (pace.other == LF_NOBODY) return pace;

    const lf_other *target = &world->others[pace.other];
    const float wanted =
        lf_max(target->v + LF_APPROACH_RATE * lf_room_behind(world, target, world->ego.v), lf_slowest_beside(target));
    pace.a = lf_max(LF_SPEED_GAIN * (wanted - world->ego.v), lf_max(-LF_SEEKING_BRAKING, world->limits->a_min));
    return pace;
}
