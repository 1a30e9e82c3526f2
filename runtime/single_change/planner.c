/* SPDX-License-Identifier: MIT-0
 * Deciding and stepping: the classifier proposes, the network plans, and the check has the last word.
 * The stages see every change as one to the left. Scenes are mirrored on the way in, paths and commands on the way out.
 */
#include "runtime/control/control.h"
#include "runtime/decide/decide.h"
#include "runtime/plan/plan.h"
#include "runtime/single_change/check.h"

/* Design choices, at full scale: an escape ends once the car is this near to driving straight down its lane. */
#define LF_SETTLED_OFFSET 0.2F /* m from the lane's centre */
#define LF_SETTLED_DRIFT 0.3F /* m/s sideways */
#define LF_SETTLED_SPEED 0.1F /* m/s that count as rest */

/* Any bad input holds the last braking for this long. After that only blindness does, so that a failed rear sensor,
 * say, does not bring the car to a stop. */
#define LF_HOLD_TIME 1.0F /* s */

#define LF_TIME_ROUNDING 1e-3F /* s; less than this is no time left */

LF_FUNCTION void lf_init(lf_planner *planner, const lf_model *model) {
    planner->clearance = LF_DEFAULT_CLEARANCE * model->limits.scale;
    planner->max_braking = lf_default_braking(&model->limits);

    planner->predicted = LF_CLASS_NONE;
    planner->waypoint_count = 0;

    planner->model = model;
    planner->mode = LF_FOLLOWING;
    planner->side = 1;
    planner->terms.v_ref = model->limits.v_ref_min;
    planner->terms.v_top = model->limits.v_max;
    planner->terms.v_wanted = 0;
    planner->terms.leader_floor = 0;
    planner->time_left = 0;
    planner->last_a = 0;
    planner->last_omega = 0;

    planner->trouble = LF_ACCEPTED;
    planner->escape.lane = LF_GO_BACK;
    planner->escape.pace = LF_PACE_FOLLOW;
    planner->escape_age = 0;
    planner->escape_may_end = false;

    lf_forget(&planner->memory);
    planner->commanded_a = 0;
    planner->fault_time = 0;
}

static inline bool lf_settings_are_valid(const lf_planner *planner) {
    return lf_contains(lf_possible_clearance, planner->clearance) &&
           lf_contains(lf_possible_braking, planner->max_braking);
}

LF_FUNCTION const char *lf_reason_text(lf_reason reason) {
    switch (reason) {
    case LF_ACCEPTED: return "accepted";
    case LF_INVALID_INPUT: return "invalid_input";
    case LF_OUT_OF_RANGE: return "out_of_range";
    case LF_PREDICTED_FAIL: return "predicted_fail";
    case LF_COLLISION: return "collision";
    case LF_OFF_ROAD: return "off_road";
    case LF_MISSES_LANE: return "misses_lane";
    case LF_ENDS_TOO_FAST: return "ends_too_fast";
    case LF_BUSY: return "busy";
    case LF_BREAKS_RULE: return "breaks_rule";
    }
    return "unknown";
}

static inline bool lf_breaks_rule(const lf_planner *planner, const lf_scene *scene, const lf_change_terms *terms) {
    return lf_path_breaks_rule(&planner->model->limits, planner->path, planner->waypoint_count, 1, scene, terms);
}

static inline void lf_unmirror_path(lf_planner *planner, float side) {
    for (int k = 0; k < planner->waypoint_count; k++) {
        lf_waypoint *point = &planner->path[k];
        point->y *= side;
        point->theta *= side;
        point->omega *= side;
        point->curvature *= side;
    }
}

LF_FUNCTION lf_reason lf_decide(lf_planner *planner, const lf_scene *scene, lf_side side) {
    const lf_model *model = planner->model;
    if (planner->mode != LF_FOLLOWING) return LF_BUSY;

    planner->predicted = LF_CLASS_NONE;
    planner->waypoint_count = 0;
    if (!scene || !lf_settings_are_valid(planner)) return LF_INVALID_INPUT;
    if (side != LF_LEFT && side != LF_RIGHT) return LF_INVALID_INPUT;

    /* Perceive. */
    lf_scene prepared = *scene;
    const float sign = side == LF_LEFT ? 1.0F : -1.0F;
    if (!lf_prepare_scene(&model->limits, sign, &prepared)) return LF_INVALID_INPUT;
    const lf_model_view view = lf_model_view_of(&model->limits, &prepared);

    /* Decide. A "bad" scene goes on, since its path may still be safe. */
    if (!lf_is_in_range(model, &view)) return LF_OUT_OF_RANGE;
    planner->predicted = lf_classify(model, &view);
    if (planner->predicted == LF_CLASS_FAIL) return LF_PREDICTED_FAIL;

    /* Plan and guard. */
    planner->waypoint_count = lf_roll_out(model, &view, planner->path);
    lf_reason verdict = lf_check_change(planner, &prepared);
    if (verdict == LF_ACCEPTED && lf_breaks_rule(planner, &prepared, &view.terms)) verdict = LF_BREAKS_RULE;
    lf_unmirror_path(planner, sign);
    if (verdict != LF_ACCEPTED) return verdict;

    lf_remember(&prepared, sign, 0, 0, &planner->memory);
    planner->mode = LF_CHANGING;
    planner->side = sign;
    planner->terms = view.terms;
    planner->time_left = view.time_left;
    planner->last_a = 0;
    planner->last_omega = 0;
    return LF_ACCEPTED;
}

/* Straight on, at a steady speed, and unchecked. */
static inline lf_command lf_blank_command(lf_mode mode, lf_reason reason) {
    const lf_command command = {0, 0, 0, mode, reason, 0};
    return command;
}

/* The path's mean controls over the next dt. */
static inline lf_command lf_command_along_path(const lf_planner *planner, float dt, lf_reason reason, bool checked) {
    lf_command command = lf_blank_command(planner->mode, reason);
    command.checked = checked;

    const float step = planner->model->limits.step;
    for (int k = 0; k < planner->waypoint_count; k++) {
        const lf_waypoint *point = &planner->path[k];
        const float share = lf_bound(dt - (float)k * step, 0, step) / dt;
        command.a += share * point->a;
        command.omega += share * point->omega * planner->side;
        command.curvature += share * point->curvature * planner->side;
    }
    return command;
}

/* Follows in the nearest lane, and so ends any change. `report` is the mode that the caller is told. */
static inline lf_command lf_step_following(lf_planner *planner, const lf_scene *scene, lf_mode report,
                                           lf_reason reason) {
    const lf_limits *limits = &planner->model->limits;
    const float nearest_centre = limits->lane_width * floorf(scene->y / limits->lane_width + 0.5F);

    lf_waypoint point = lf_first_waypoint(scene->y, scene->v, scene->theta);
    point.a = lf_follow_traffic(planner, scene, 0, nearest_centre, &point);
    point.omega = lf_steer_towards(limits, lf_lane_keeping, nearest_centre, &point);
    lf_limit_controls(limits, limits->lat_accel_max / lf_reference_speed(limits, scene->v), lf_braking_of(planner),
                      &point);

    planner->mode = LF_FOLLOWING;
    planner->waypoint_count = 0;

    lf_command command = lf_blank_command(report, reason);
    command.a = point.a;
    command.omega = point.omega * planner->side;
    command.curvature = point.curvature * planner->side;
    return command;
}

/* There is no way back from here to LF_CHANGING. */
static inline void lf_give_up(lf_planner *planner, const lf_scene *scene, lf_reason reason) {
    planner->mode = LF_TAKE_OVER;
    planner->trouble = reason;

    /* The lane that the car's centre is in is tried first. */
    const bool centre_has_crossed = lf_within(scene->y, planner->model->limits.lane_width / 2, lf_possible_y.high);
    planner->escape.lane = centre_has_crossed ? LF_GO_ON : LF_GO_BACK;
    planner->escape.pace = LF_PACE_FOLLOW;
    planner->escape_age = 0;
    planner->escape_may_end = false; /* so that the caller sees LF_TAKE_OVER at least once */
}

/* An escape has no time limit: a car that stops between the lanes stays in LF_TAKE_OVER until it can move on.
 * One that was planned from repaired input is driven, but never reported as checked. */
static inline lf_command lf_step_escaping(lf_planner *planner, const lf_scene *scene, float dt, bool valid_input) {
    const lf_escape_lane lane_before = planner->escape.lane;
    const bool clear = lf_plan_escape(planner, scene);
    planner->escape_age = planner->escape.lane == lane_before ? planner->escape_age + dt : dt;

    /* Following takes over only from an escape that follows too, or that has braked to a stop. */
    const float scale = planner->model->limits.scale;
    const bool calm = planner->escape.pace == LF_PACE_FOLLOW || scene->v < LF_SETTLED_SPEED * scale;
    const float goal = lf_escape_goal(&planner->model->limits, planner->escape);
    const bool centred = fabsf(scene->y - goal) < LF_SETTLED_OFFSET * scale;
    const bool straight = fabsf(scene->v * scene->theta) < LF_SETTLED_DRIFT * scale;
    if (calm && centred && straight && planner->escape_may_end) {
        const lf_mode outcome = planner->escape.lane == LF_GO_ON ? LF_COMPLETED : LF_ABORTED;
        return lf_step_following(planner, scene, outcome, planner->trouble);
    }

    planner->escape_may_end = true;
    return lf_command_along_path(planner, dt, planner->trouble, clear && valid_input);
}

/* The network expects the controls of one step ago, whatever the caller's rate. After a long cycle those are the last
 * that the cycle covered. After a short one, they move only part of the way. */
static inline void lf_remember_controls(lf_planner *planner, float dt) {
    const float steps = dt / planner->model->limits.step;
    const int last_with_controls = planner->waypoint_count - 2;
    const lf_waypoint *held = &planner->path[(int)lf_bound(steps - 0.5F, 0, (float)last_with_controls)];

    const float blend = lf_min(steps, 1);
    planner->last_a += blend * (held->a - planner->last_a);
    planner->last_omega += blend * (held->omega - planner->last_omega);
}

/* Plans the rest of the change from where the car is, and checks it. The classifier is not asked again. */
static inline lf_command lf_step_changing(lf_planner *planner, const lf_scene *scene, float dt, bool valid_input) {
    const lf_reason remark = valid_input ? LF_ACCEPTED : LF_INVALID_INPUT;
    if (planner->time_left < LF_TIME_ROUNDING) return lf_step_following(planner, scene, LF_COMPLETED, remark);

    const lf_limits *limits = &planner->model->limits;
    lf_model_view view = lf_model_view_of(limits, scene);
    view.last_a = planner->last_a;
    view.last_omega = planner->last_omega;
    view.terms = planner->terms;
    view.time_left = planner->time_left;
    planner->waypoint_count = lf_roll_out(planner->model, &view, planner->path);

    /* Once the car's side is over the line, a broken rule is less harm than an escape, so only a danger ends the
     * change. */
    lf_reason verdict = lf_check_change(planner, scene);
    const bool in_own_lane = scene->y + lf_half_span(limits, scene->theta) < limits->lane_width / 2;
    if (verdict == LF_ACCEPTED && in_own_lane && lf_breaks_rule(planner, scene, &planner->terms))
        verdict = LF_BREAKS_RULE;
    if (verdict != LF_ACCEPTED) {
        lf_give_up(planner, scene, verdict);
        return lf_step_escaping(planner, scene, dt, valid_input);
    }

    lf_remember_controls(planner, dt);
    planner->time_left -= dt;
    return lf_command_along_path(planner, dt, remark, true);
}

/* Whether the caller's scene has a bad value for the car itself, or for a vehicle that it may run into. */
static inline bool lf_is_blind(const lf_planner *planner, const lf_scene *scene) {
    if (!scene || !lf_ego_is_physical(scene) || !lf_is_physical(&scene->leader)) return true;
    return planner->mode == LF_TAKE_OVER && !lf_is_physical(&scene->target);
}

/* Bad input never eases braking, and a blind car slows at the IDM's b or harder. */
static inline float lf_despite_bad_input(const lf_planner *planner, bool blind, float a) {
    const bool holds = planner->commanded_a < 0 && (blind || planner->fault_time < LF_HOLD_TIME);
    const float held = holds ? lf_min(a, planner->commanded_a) : a;
    if (!blind) return held;
    return lf_min(held, -lf_min(planner->model->following.b, lf_braking_of(planner)));
}

/* Without its own state the car cannot steer. It only follows what it remembers, in the lanes that it may be in. */
static inline lf_command lf_step_without_ego(lf_planner *planner, const lf_scene *scene) {
    const lf_limits *limits = &planner->model->limits;
    const float other_lane = planner->mode == LF_FOLLOWING ? 0 : limits->lane_width;

    lf_waypoint point = lf_first_waypoint(0, scene->v, 0);
    point.a = lf_follow_traffic(planner, scene, 0, other_lane, &point);
    lf_limit_controls(limits, 0, lf_braking_of(planner), &point);
    planner->waypoint_count = 0;

    lf_command command = lf_blank_command(planner->mode, LF_INVALID_INPUT);
    command.a = point.a;
    return command;
}

/* After a completed change the caller measures from the new lane, and its gap is the own lane's. */
static inline void lf_swap_lanes(lf_scene *memory) {
    memory->leader = memory->target;
    memory->rear = memory->follower;
    memory->target = lf_absent_vehicle;
    memory->follower = lf_absent_vehicle;
}

LF_FUNCTION lf_command lf_step(lf_planner *planner, const lf_scene *scene, float dt) {
    /* Judge the input as it came. */
    const bool valid_dt = lf_within(dt, LF_SHORTEST_CYCLE, LF_LONGEST_CYCLE);
    const bool valid_call = scene && valid_dt && lf_settings_are_valid(planner);
    const bool valid = valid_call && lf_scene_is_physical(scene);
    const bool may_change = valid_call && lf_supports_change(&planner->model->limits, scene);

    /* Repair it. */
    const float cycle = valid_dt ? dt : LF_PLAN_DT;
    lf_scene prepared = scene ? *scene : planner->memory;
    lf_fill_from_memory(&planner->memory, &prepared);
    (void)lf_prepare_scene(&planner->model->limits, planner->side, &prepared);
    if (planner->mode == LF_CHANGING && !may_change) lf_give_up(planner, &prepared, LF_INVALID_INPUT);

    lf_command command;
    if (!scene || !lf_ego_is_physical(scene))
        command = lf_step_without_ego(planner, &prepared);
    else if (planner->mode == LF_FOLLOWING)
        command = lf_step_following(planner, &prepared, LF_FOLLOWING, valid ? LF_ACCEPTED : LF_INVALID_INPUT);
    else if (planner->mode == LF_TAKE_OVER)
        command = lf_step_escaping(planner, &prepared, cycle, valid);
    else
        command = lf_step_changing(planner, &prepared, cycle, valid);
    lf_unmirror_path(planner, planner->side);

    /* A change that goes on keeps to its checked path. */
    if (!valid && command.mode != LF_CHANGING)
        command.a = lf_despite_bad_input(planner, lf_is_blind(planner, scene), command.a);
    planner->fault_time = valid ? 0 : planner->fault_time + cycle;
    planner->commanded_a = command.a;

    lf_remember(&prepared, planner->side, command.a, cycle, &planner->memory);
    if (command.mode == LF_COMPLETED) lf_swap_lanes(&planner->memory);
    return command;
}
