/* SPDX-License-Identifier: MIT-0
 * The pilot's states, and how they follow each other. runtime/pilot.h has the diagram. */
#include "runtime/pilot_stages.h"

#define LF_RELAXING_TIME 60.0F /* s after a change, until it follows as calibrated again */
#define LF_BACK_OFFSET 0.5F /* m from the lane's centre, at which a change that was given up has ended */
#define LF_BACK_DRIFT 0.35F /* m/s sideways, likewise */

static inline int lf_side_of(lf_wish wish) { return (wish == LF_WISH_LEFT ? 1 : 0) - (wish == LF_WISH_RIGHT ? 1 : 0); }

static inline bool lf_change_has_ended(const lf_pilot *pilot, const lf_world_view *world) {
    const lf_waypoint *ego = &world->ego;
    if (pilot->state == LF_PILOT_CHANGING) return pilot->memory.intention.time_left < world->limits->step / 2;

    /* A vehicle that has had to stop gets no nearer to the centre, and must be free to try again. */
    const float allowed = LF_BACK_OFFSET + (ego->v < LF_BACK_DRIFT ? lf_side_room(world->limits) : 0);
    return fabsf(ego->y - lf_centre_of(world->seen, lf_goal_of(pilot))) < allowed &&
           fabsf(ego->v * ego->theta) < LF_BACK_DRIFT;
}

/* Outside a change, the home lane is the input's, even if a driver has steered the vehicle there. */
static inline void lf_settle(lf_pilot *pilot, const lf_world_view *world) {
    lf_pilot_memory *memory = &pilot->memory;
    memory->home -= world->seen->lanes_crossed;

    const bool has_strayed = memory->home != 0 && memory->home != -memory->intention.side;
    if (lf_is_in_change(pilot) && (has_strayed || lf_change_has_ended(pilot, world))) {
        (void)memset(&memory->intention, 0, sizeof memory->intention);
        pilot->state = LF_PILOT_KEEPING;
    }
    memory->home = lf_is_in_change(pilot) ? memory->home : 0;
}

static inline bool lf_is_wanted(const lf_pilot *pilot) {
    const lf_wish wish = pilot->memory.guard.seen.wish;
    return wish == LF_WISH_AUTO || lf_side_of(wish) == pilot->memory.intention.side;
}

static inline lf_course lf_go_on_changing(lf_pilot *pilot, const lf_world_view *world) {
    const lf_perception *seen = world->seen;
    const lf_course yielding = {LF_WHY_UNSAFE_PATH, LF_NOBODY};
    const lf_course course = lf_has_rival(&pilot->memory, world) ? yielding : lf_continue_change(pilot, world);
    const bool is_blind = seen->blind && seen->fault_time > LF_BLIND_TIME;
    if (course.reason == LF_WHY_ON_PATH && !is_blind && lf_has_lane(seen, lf_goal_of(pilot))) return course;

    return lf_give_up_change(pilot, world, is_blind ? LF_WHY_BAD_INPUT : course.reason);
}

/* The caller's wish comes first, then the route's, and then the pilot's own. */
static inline void lf_take_wish(lf_intention *intention, const lf_world_view *world) {
    const lf_perception *seen = world->seen;
    const int for_route = (int)lf_bound((float)seen->ahead.changes_to_go, -1, 1);
    int side = seen->wish == LF_WISH_AUTO ? for_route : lf_side_of(seen->wish);
    intention->chosen = seen->wish == LF_WISH_AUTO && side == 0;
    if (intention->chosen && intention->rest_time >= LF_SIGNAL_TIME) side = lf_better_side(world, intention->side);

    side = lf_has_lane(seen, side) ? side : 0;
    intention->signal_time = side == intention->side ? intention->signal_time : 0;
    intention->side = side;
    intention->rest_time = lf_min(intention->rest_time + seen->dt, LF_SIGNAL_TIME);
}

static inline lf_course lf_seek_change(lf_pilot *pilot, const lf_world_view *world) {
    const lf_intention *intention = &pilot->memory.intention;
    const lf_course on_bad_input = {LF_WHY_BAD_INPUT, LF_NOBODY};
    const lf_course proposed = world->seen->valid ? lf_propose_change(pilot, world) : on_bad_input;
    const bool has_gap = proposed.reason == LF_WHY_ON_PATH;
    if (lf_has_signalled(pilot, world, has_gap)) {
        pilot->state = LF_PILOT_CHANGING;
        return proposed;
    }

    /* While it signals, it keeps the pace that the gap needs. Its own wish is not worth dropping back for. */
    const lf_pace for_gap = {lf_max(pilot->path[0].a, 0), proposed.other};
    const lf_pace without_gap = intention->chosen || has_gap ? lf_any_pace(world) : lf_seek_gap(world, intention->side);
    lf_course course = lf_drive_in_lane(pilot, world, has_gap ? for_gap : without_gap);
    course.reason = has_gap ? LF_WHY_SIGNALLING : proposed.reason;
    course.other = proposed.other == LF_NOBODY ? course.other : proposed.other;
    return course;
}

LF_FUNCTION lf_course lf_choose_course(lf_pilot *pilot, const lf_world_view *world) {
    lf_pilot_memory *memory = &pilot->memory;
    memory->swerves = false;
    lf_settle(pilot, world);
    if (lf_goal_of(pilot) != memory->home && !lf_is_wanted(pilot) && !lf_was_over_line(pilot)) {
        pilot->state = LF_PILOT_RETURNING;
        pilot->trouble = LF_WHY_WISH_WITHDRAWN;
    }
    if (pilot->state == LF_PILOT_CHANGING) return lf_go_on_changing(pilot, world);
    if (lf_is_in_change(pilot)) return lf_fall_back(pilot, world);

    /* After a change, drivers take a while to fall back to their usual gap (Schakel, Knoop and van Arem, 2012). */
    lf_take_wish(&memory->intention, world);
    const bool seeks = memory->intention.side != 0;
    memory->keenness = seeks ? 1 : lf_max(memory->keenness - world->seen->dt / LF_RELAXING_TIME, 0);
    pilot->state = seeks ? LF_PILOT_SEEKING : LF_PILOT_KEEPING;
    if (seeks) return lf_seek_change(pilot, world);

    lf_course course = lf_drive_in_lane(pilot, world, lf_any_pace(world));
    course.reason = lf_side_of(world->seen->wish) != 0 ? LF_WHY_NO_LANE : course.reason;
    return course;
}
