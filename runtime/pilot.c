/* SPDX-License-Identifier: MIT-0
 * The pilot's cycle: perceive, decide, plan, control, and last of all guard. */
#include "runtime/pilot_stages.h"

/* The networks' inputs are at full size anyway, so only these constants have to grow. */
static inline lf_model lf_at_full_size(const lf_model *model) {
    lf_model full = *model;
    full.limits = lf_limits_at_full_size(&model->limits);

    float *const lengths[] = {
        &full.action_scale[LF_ACTION_SPEED],
        &full.action_scale[LF_ACTION_STEER],
        &full.following.s0,
        &full.following.a,
        &full.following.b,
    };
    for (size_t i = 0; i < sizeof lengths / sizeof lengths[0]; i++) *lengths[i] /= model->limits.scale;

    for (int i = 0; i < LF_RANGES; i++) {
        full.low[i] /= model->limits.scale;
        full.high[i] /= model->limits.scale;
    }
    return full;
}

LF_FUNCTION void lf_pilot_init(lf_pilot *pilot, const lf_model *model) {
    (void)memset(pilot, 0, sizeof *pilot);
    pilot->memory.model = lf_at_full_size(model);
    lf_guard_init(&pilot->memory.guard, model);

    pilot->max_braking = pilot->memory.guard.max_braking;
    pilot->sensing_range = pilot->memory.guard.sensing_range;
    pilot->state = LF_PILOT_KEEPING;
}

LF_FUNCTION const char *lf_pilot_state_text(lf_pilot_state state) {
    switch (state) {
    case LF_PILOT_KEEPING: return "keeping";
    case LF_PILOT_SEEKING: return "seeking";
    case LF_PILOT_CHANGING: return "changing";
    case LF_PILOT_RETURNING: return "returning";
    case LF_PILOT_FINISHING: return "finishing";
    }
    return "unknown";
}

LF_FUNCTION const char *lf_pilot_reason_text(lf_pilot_reason reason) {
    switch (reason) {
    case LF_WHY_FREE_ROAD: return "free_road";
    case LF_WHY_FOLLOWING: return "following";
    case LF_WHY_EMERGENCY: return "emergency";
    case LF_WHY_SIGNALLING: return "signalling";
    case LF_WHY_NO_GAP: return "no_gap";
    case LF_WHY_OUT_OF_RANGE: return "out_of_range";
    case LF_WHY_UNSAFE_PATH: return "unsafe_path";
    case LF_WHY_ROAD_RULE: return "road_rule";
    case LF_WHY_ON_PATH: return "on_path";
    case LF_WHY_WISH_WITHDRAWN: return "wish_withdrawn";
    case LF_WHY_NO_LANE: return "no_lane";
    case LF_WHY_BAD_INPUT: return "bad_input";
    }
    return "unknown";
}

/* An emergency is never hidden, and lasts until the brake has been let off again. */
static inline lf_pilot_reason lf_reason_for(const lf_pilot *pilot, const lf_world_view *world, const lf_course *course,
                                            const lf_guard_command *safe) {
    const lf_perception *seen = world->seen;
    const bool brakes_hard = safe->a < world->limits->a_min;
    if (brakes_hard || pilot->memory.swerves || safe->guard == LF_GUARD_LOST) return LF_WHY_EMERGENCY;
    if (!seen->valid) return LF_WHY_BAD_INPUT;
    return safe->has_object && course->reason == LF_WHY_FREE_ROAD ? LF_WHY_FOLLOWING : course->reason;
}

static inline void lf_scale_path(lf_pilot *pilot, float scale) {
    for (int k = 0; k < pilot->waypoint_count; k++) {
        lf_waypoint *point = &pilot->path[k];
        point->x *= scale;
        point->y *= scale;
        point->v *= scale;
        point->a *= scale;
        point->curvature /= scale;
    }
}

/* Gives the command in the caller's terms. */
static inline lf_pilot_command lf_report(const lf_pilot *pilot, const lf_world_view *world, const lf_course *course,
                                         const lf_guard_command *safe) {
    const lf_perception *seen = world->seen;

    /* A curvature lags as a yaw rate does if it is the one for the speed after that lag. */
    const float v = lf_max(world->ego.v, seen->now.v / 2);
    const float turning = (safe->omega - seen->curvature * v) / lf_max(v, LF_LEAST_DIVIDING_SPEED);
    const float lock = world->limits->curvature_max;
    const int track = course->other == LF_NOBODY ? LF_NOBODY : world->others[course->other].track;

    lf_pilot_command command;
    command.a = safe->a * seen->scale;
    command.omega = safe->omega;
    command.curvature = (lf_bound(turning, -lock, lock) + seen->curvature) / seen->scale;
    command.signal = lf_signal_of(pilot);
    command.state = pilot->state;
    command.reason = lf_reason_for(pilot, world, course, safe);
    command.has_object = safe->has_object || track != LF_NOBODY;
    command.object_id = safe->has_object || track == LF_NOBODY ? safe->object_id : seen->tracks[track].id;
    command.guard = safe->guard;
    return command;
}

LF_FUNCTION lf_pilot_command lf_pilot_drive(lf_pilot *pilot, const lf_pilot_input *input, const lf_road_ahead *ahead,
                                            float dt) {
    lf_guard *guard = &pilot->memory.guard;
    guard->delay = pilot->delay;
    guard->lag = pilot->lag;
    guard->max_braking = pilot->max_braking;
    guard->sensing_range = pilot->sensing_range;

    lf_world_view world;
    lf_perceive(guard, input, ahead, dt);
    lf_view_world(&pilot->memory, &world);

    lf_course course = lf_choose_course(pilot, &world);
    const lf_controls proposal = lf_command_for(pilot, &world);

    const lf_guard_command safe = lf_guard_proposal(guard, proposal, lf_fallback_lane(pilot, &world));
    if (safe.guard != LF_GUARD_PASSED) lf_yield_to_guard(pilot, &course);

    lf_scale_path(pilot, guard->seen.scale);
    return lf_report(pilot, &world, &course, &safe);
}

LF_FUNCTION lf_pilot_command lf_pilot_step(lf_pilot *pilot, const lf_pilot_input *input, float dt) {
    return lf_pilot_drive(pilot, input, NULL, dt);
}
