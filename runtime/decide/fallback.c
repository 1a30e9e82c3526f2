/* SPDX-License-Identifier: MIT-0
 * Once the network's path is given up, the pilot finishes the change by its own steering, or returns. The choice is
 * made afresh in every cycle. */
#include "runtime/pilot_stages.h"

#define LF_RIVAL_TIME 1.5F /* s ahead, at which a vehicle that is level then is a rival too */

static inline bool lf_will_cross(const lf_pilot *pilot, const lf_world_view *world) {
    return lf_lane_of(world->seen, lf_turning_point(world->limits, &world->ego)) != pilot->memory.home;
}

/* Whether the pilot's path, which finishes a change, should be taken. One that fails the check still is if it was being
 * driven and the centre is bound to cross. */
static inline bool lf_should_finish(const lf_pilot *pilot, const lf_world_view *world, bool was_finishing) {
    return (was_finishing && lf_will_cross(pilot, world)) ||
           lf_check_path(pilot, world, false).reason == LF_WHY_ON_PATH;
}

/* A rival makes for the same lane from its far side, level with the vehicle. It has not seen us, and is left to have
 * it. */
LF_FUNCTION bool lf_has_rival(const lf_pilot_memory *memory, const lf_world_view *world) {
    const float side = (float)memory->intention.side;
    bool found = false;
    for (int i = 0; i < world->count; i++) {
        const lf_other *other = &world->others[i];
        const float x_later = other->x + (other->v - world->ego.v) * LF_RIVAL_TIME;
        const bool is_level =
            lf_min(fabsf(other->x), fabsf(x_later)) < lf_bumper_distance(world, other) + LF_STOPPING_GAP;
        const bool comes_over =
            side * other->drift < 0 && lf_lane_of(world->seen, other->y_goal) == memory->home + memory->intention.side;
        found = found || (is_level && comes_over);
    }
    return found;
}

/* A slow vehicle turns back slowly, so it does not race a follower that speeds up by more than this. */
static inline bool lf_is_outrun(const lf_pilot *pilot, const lf_world_view *world, float least_a) {
    const int follower = lf_nearest_in_lane(world, pilot->memory.home + pilot->memory.intention.side, 0, 0, -1);
    return world->ego.v < 2 * world->limits->v_ref_min && follower != LF_NOBODY && world->others[follower].a > least_a;
}

/* After a change was given up. A vehicle that has turned back may finish after all, if its centre has crossed anyway.
 * A lane that has vanished leaves only the other. */
LF_FUNCTION lf_course lf_fall_back(lf_pilot *pilot, const lf_world_view *world) {
    const int home = pilot->memory.home;
    const int side = pilot->memory.intention.side;
    const bool has_new_lane = lf_has_lane(world->seen, home + side);
    const bool was_finishing = pilot->state == LF_PILOT_FINISHING;
    pilot->trouble = has_new_lane ? pilot->trouble : LF_WHY_NO_LANE;

    const bool has_rival = lf_has_rival(&pilot->memory, world) && lf_has_lane(world->seen, home);
    if (has_new_lane && !has_rival && (was_finishing || home != 0)) {
        pilot->state = LF_PILOT_FINISHING;
        const lf_course onward = {pilot->trouble, lf_drive_in_lane(pilot, world, lf_any_pace(world)).other};
        if (!lf_has_lane(world->seen, home) || lf_should_finish(pilot, world, was_finishing)) return onward;
    }

    const bool is_pressed = has_rival || lf_is_outrun(pilot, world, 1);
    pilot->memory.swerves = is_pressed && lf_body_is_in_lane(world, &world->ego, home + side);
    pilot->state = LF_PILOT_RETURNING;
    const lf_course back = {pilot->trouble, lf_drive_in_lane(pilot, world, lf_any_pace(world)).other};
    return back;
}

/* The caller knows where the vehicle was, not where it will be. */
LF_FUNCTION bool lf_was_over_line(const lf_pilot *pilot) {
    const lf_perception *seen = &pilot->memory.guard.seen;
    const float offset = seen->ego.state[LF_EGO_OFFSET] - lf_centre_of(seen, pilot->memory.home);
    return (float)pilot->memory.intention.side * offset > lf_side_room(&seen->limits);
}

/* Whether to try finishing without the network. That would reach the line at another time than was signalled for. */
static inline bool lf_may_go_on(const lf_pilot *pilot) {
    const lf_perception *seen = &pilot->memory.guard.seen;
    return lf_was_over_line(pilot) ||
           (!seen->blind && seen->limits.signal_lead_min + seen->limits.signal_lead_max <= 0);
}

LF_FUNCTION lf_course lf_give_up_change(lf_pilot *pilot, const lf_world_view *world, lf_pilot_reason reason) {
    const bool goes_on = lf_may_go_on(pilot) && (lf_will_cross(pilot, world) || !lf_is_outrun(pilot, world, 0));
    pilot->state = goes_on ? LF_PILOT_FINISHING : LF_PILOT_RETURNING;
    pilot->trouble = reason;
    return lf_fall_back(pilot, world);
}

LF_FUNCTION int lf_fallback_lane(const lf_pilot *pilot, const lf_world_view *world) {
    return pilot->state == LF_PILOT_CHANGING && !lf_will_cross(pilot, world) ? pilot->memory.home : lf_goal_of(pilot);
}

LF_FUNCTION void lf_yield_to_guard(lf_pilot *pilot, lf_course *course) {
    if (pilot->state != LF_PILOT_CHANGING) return;

    pilot->state = lf_may_go_on(pilot) ? LF_PILOT_FINISHING : LF_PILOT_RETURNING;
    pilot->trouble = LF_WHY_UNSAFE_PATH;
    course->reason = pilot->trouble;
}
