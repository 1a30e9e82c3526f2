/* SPDX-License-Identifier: MIT-0
 * The pilot's states, and how they follow each other. runtime/pilot.h has the diagram. */
#include "runtime/pilot_stages.h"

#define LF_SIGNAL_TIME 1.0F /* s of signal before the vehicle moves, and of rest before the pilot chooses again */
#define LF_SIGNAL_RESERVE 0.4F /* s inside the limits of the signal's lead, where those are set */
#define LF_RELAXING_TIME 60.0F /* s after a change, until it follows as calibrated again */
#define LF_RIVAL_TIME 1.5F /* s ahead, at which a vehicle that is level then is a rival too */
#define LF_BACK_OFFSET 0.5F /* m from the lane's centre, at which a change that was given up has ended */
#define LF_BACK_DRIFT 0.35F /* m/s sideways, likewise */

static inline int lf_side_of(lf_wish wish) { return (wish == LF_WISH_LEFT ? 1 : 0) - (wish == LF_WISH_RIGHT ? 1 : 0); }

static inline bool lf_is_in_change(const lf_pilot *pilot) {
    return pilot->state != LF_PILOT_KEEPING && pilot->state != LF_PILOT_SEEKING;
}

static inline int lf_goal_of(const lf_pilot *pilot) {
    const bool goes_on = pilot->state == LF_PILOT_CHANGING || pilot->state == LF_PILOT_FINISHING;
    return pilot->memory.home + (goes_on ? pilot->memory.intention.side : 0);
}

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

static inline lf_course lf_drive_in_lane(lf_pilot *pilot, const lf_world_view *world, lf_pace most) {
    const lf_intention *intention = &pilot->memory.intention;
    const bool may_go_round = intention->side != 0 || (intention->chosen && lf_has_open_lane(world));
    const lf_lane_task task = {lf_goal_of(pilot), pilot->memory.keenness, may_go_round && !lf_is_in_change(pilot),
                               most};

    const int other = lf_lay_lane_path(pilot, world, &task);
    const lf_course course = {other == LF_NOBODY ? LF_WHY_FREE_ROAD : LF_WHY_FOLLOWING, other};
    return course;
}

static inline lf_pace lf_any_pace(const lf_world_view *world) {
    const lf_pace pace = {world->limits->a_max, LF_NOBODY};
    return pace;
}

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
static inline bool lf_has_rival(const lf_pilot_memory *memory, const lf_world_view *world) {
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
static inline lf_course lf_fall_back(lf_pilot *pilot, const lf_world_view *world) {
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
static inline bool lf_was_over_line(const lf_pilot *pilot) {
    const lf_perception *seen = &pilot->memory.guard.seen;
    const float offset = seen->ego.state[LF_OFFSET] - lf_centre_of(seen, pilot->memory.home);
    return (float)pilot->memory.intention.side * offset > lf_side_room(&seen->limits);
}

static inline bool lf_is_wanted(const lf_pilot *pilot) {
    const lf_wish wish = pilot->memory.guard.seen.wish;
    return wish == LF_WISH_AUTO || lf_side_of(wish) == pilot->memory.intention.side;
}

/* Whether to try finishing without the network. That would reach the line at another time than was signalled for. */
static inline bool lf_may_go_on(const lf_pilot *pilot) {
    const lf_perception *seen = &pilot->memory.guard.seen;
    return lf_was_over_line(pilot) ||
           (!seen->blind && seen->limits.signal_lead_min + seen->limits.signal_lead_max <= 0);
}

static inline lf_course lf_go_on_changing(lf_pilot *pilot, const lf_world_view *world) {
    const lf_perception *seen = world->seen;
    const lf_course yielding = {LF_WHY_UNSAFE_PATH, LF_NOBODY};
    const lf_course course = lf_has_rival(&pilot->memory, world) ? yielding : lf_continue_change(pilot, world);
    const bool is_blind = seen->blind && seen->fault_time > LF_BLIND_TIME;
    if (course.reason == LF_WHY_ON_PATH && !is_blind && lf_has_lane(seen, lf_goal_of(pilot))) return course;

    const bool goes_on = lf_may_go_on(pilot) && (lf_will_cross(pilot, world) || !lf_is_outrun(pilot, world, 0));
    pilot->state = goes_on ? LF_PILOT_FINISHING : LF_PILOT_RETURNING;
    pilot->trouble = is_blind ? LF_WHY_BAD_INPUT : course.reason;
    return lf_fall_back(pilot, world);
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

/* Runs the signal, and returns whether the change that has been drawn may begin. A wish that is not the pilot's own is
 * signalled at once, unless the signal's lead has a limit. A signal that has been on too long for that begins again. */
static inline bool lf_has_signalled(lf_pilot *pilot, const lf_world_view *world, bool has_gap) {
    const lf_limits *limits = world->limits;
    const lf_perception *seen = world->seen;
    lf_intention *intention = &pilot->memory.intention;

    const float lead = intention->signal_time + seen->delay + lf_steering_lag(seen) + lf_time_to_line(pilot, world);
    const bool is_limited = limits->signal_lead_max > 0;
    const bool is_overdue = has_gap && is_limited && lead > limits->signal_lead_max - LF_SIGNAL_RESERVE;
    const bool is_due = intention->signal_time >= LF_SIGNAL_TIME && lead >= limits->signal_lead_min + LF_SIGNAL_RESERVE;

    /* After turning back, it first gets well clear of the line. */
    const float corner = (float)intention->side * world->ego.y + limits->car_length / 2 * fabsf(world->ego.theta);
    const bool is_in_lane = corner < lf_side_room(limits) - LF_SIDE_GAP / 2 - LF_BACK_DRIFT * lf_steering_lag(seen);
    const bool signals = has_gap || (!intention->chosen && !is_limited && is_in_lane);
    const float elapsed = seen->valid ? seen->dt : LF_SHORTEST_CYCLE;
    const float longest = 2 * LF_SIGNAL_TIME + limits->signal_lead_min + limits->signal_lead_max;
    const float on = lf_min(intention->signal_time + elapsed, longest);
    intention->signal_time = signals && !is_overdue ? on
                             : is_limited           ? 0
                                                    : lf_max(intention->signal_time - seen->dt, 0);
    return has_gap && is_due && !is_overdue;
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

LF_FUNCTION int lf_fallback_lane(const lf_pilot *pilot, const lf_world_view *world) {
    return pilot->state == LF_PILOT_CHANGING && !lf_will_cross(pilot, world) ? pilot->memory.home : lf_goal_of(pilot);
}

LF_FUNCTION void lf_yield_to_guard(lf_pilot *pilot, lf_course *course) {
    if (pilot->state != LF_PILOT_CHANGING) return;

    pilot->state = lf_may_go_on(pilot) ? LF_PILOT_FINISHING : LF_PILOT_RETURNING;
    pilot->trouble = LF_WHY_UNSAFE_PATH;
    course->reason = pilot->trouble;
}
