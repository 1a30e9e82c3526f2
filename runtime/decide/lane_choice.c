/* SPDX-License-Identifier: MIT-0
 * Choosing a lane: by the mean speed that each would allow over the next while. The numbers are design choices. */
#include "runtime/pilot_stages.h"

#define LF_LOOK_AHEAD 120.0F /* s */

/* A lane must be faster by this share of the set speed, or by half of it once it has been chosen. */
#define LF_WORTH_A_CHANGE 0.005F

/* A lane beyond the next one counts too, but for less. */
#define LF_SECOND_LANE_SHARE 0.8F

/* The vehicle closes up to each one ahead, and then has its speed. */
static inline float lf_lane_speed(const lf_world_view *world, int lane) {
    const lf_following *idm = &world->model->following;
    float speed = world->seen->set_speed;

    for (int i = 0; i < world->count; i++) {
        const lf_other *other = &world->others[i];
        if (other->x < 0 || !lf_claims_lane(world, other, lane)) continue;

        const float spare = other->x - lf_bumper_distance(world, other) - idm->s0 - idm->T * other->v;
        speed = lf_min(speed, other->v + spare / LF_LOOK_AHEAD);
    }
    return speed;
}

static inline float lf_gain_towards(const lf_world_view *world, int side, int current) {
    const float threshold = LF_WORTH_A_CHANGE * world->seen->set_speed / (side == current ? 2.0F : 1.0F);
    const float next = lf_lane_speed(world, side);
    const float beyond = lf_has_lane(world->seen, 2 * side) ? lf_lane_speed(world, 2 * side) : next;
    const float gain = next + LF_SECOND_LANE_SHARE * lf_max(beyond - next, 0) - lf_lane_speed(world, 0);
    return lf_has_lane(world->seen, side) ? gain - threshold : 0;
}

LF_FUNCTION int lf_better_side(const lf_world_view *world, int current) {
    const float left = lf_gain_towards(world, 1, current);
    const float right = lf_gain_towards(world, -1, current);
    if (lf_max(left, right) <= 0) return 0;
    return left >= right ? 1 : -1;
}

static inline bool lf_lane_is_open(const lf_world_view *world, int lane) {
    bool open = lf_has_lane(world->seen, lane);
    for (int i = 0; i < world->count; i++) {
        const lf_other *other = &world->others[i];
        const bool stands_ahead = other->x > lf_bumper_distance(world, other) && other->v <= 0;
        open = open && !(stands_ahead && lf_claims_lane(world, other, lane));
    }
    return open;
}

LF_FUNCTION bool lf_has_open_lane(const lf_world_view *world) {
    return lf_lane_is_open(world, 1) || lf_lane_is_open(world, -1);
}
