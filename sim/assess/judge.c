/* The measurements behind the checks. */
#include "sim/assess/judge.h"

#include "core/base/memory.h"

#include <string.h>

enum { HALF_SECOND = 5, WHOLE_SECOND = 10 }; /* ticks */

static const double floor_allowance = 0.3; /* m */
static const double settling_time = 5; /* s */
static const double least_settling_speed = 3; /* m/s */
static const double clearance_reach = 60; /* m between centres, beyond which clearance is not measured */
static const double room_time = 0.5; /* s of closing, that count as room already lost */

/* ISO 15622's envelope runs straight between these speeds. */
static const lf_range envelope_speeds = {.min = 5, .max = 20}; /* m/s */
static const double slow_envelope = 5; /* m/s^2, and m/s^3 */
static const double fast_braking_envelope = 3.5; /* m/s^2 */
static const double fast_jerk_envelope = 2.5; /* m/s^3 */

static const unsigned gap_checks = LF_BIT(LF_CHECK_FOLLOWER) | LF_BIT(LF_CHECK_HEADWAY) | LF_BIT(LF_CHECK_FOLLOWING);

/* Any vehicle may excuse how we brake and steer, but the gap to one is excused only by what that one did. */
static bool is_waived(const lf_judge *judge, const lf_truth *truth, lf_check_id id, const lf_sim_car *car) {
    if (!(gap_checks & LF_BIT(id))) return judge->waived & LF_BIT(id);
    return lf_waived_checks(&judge->waivers[car - lf_ours(truth)], truth->time) & LF_BIT(id);
}

/* `car` is the vehicle that the value is about. It may be NULL unless the value is a gap. */
static void note(lf_judge *judge, const lf_truth *truth, lf_check_id id, double value, const lf_sim_car *car) {
    double *worst = &judge->result.worst[id];
    if (is_waived(judge, truth, id, car) || lf_worse_value(&judge->checks[id], *worst, value) == *worst) return;

    *worst = value;
    judge->result.worst_at[id] = lf_instant_with(truth, car);
}

/* A gap that closes while we stand is none of our doing. On driving off we answer only for making it shorter still. */
static void update_rest_floor(double *rest_floor, const lf_truth *truth, const lf_lane_state *lanes,
                              const lf_sim_car *car) {
    const double speed = truth->bicycle->speed;
    const double gap = lf_true_gap(truth, car);
    if (lanes->phase == LF_IN_LANE || gap >= lf_headway_distance(lf_rules_of(truth), speed))
        *rest_floor = INFINITY;
    else if (speed == 0)
        *rest_floor = gap - floor_allowance;
}

static double gap_margin(const lf_judge *judge, const lf_truth *truth, const lf_sim_car *car, double wanted) {
    return lf_true_gap(truth, car) - fmin(wanted, judge->rest_floors[car - lf_ours(truth)]);
}

static void watch_others(lf_judge *judge, const lf_truth *truth) {
    judge->waived = 0;
    for (size_t i = 1; i < truth->traffic->count; i++) {
        lf_waiver *waiver = &judge->waivers[i];
        lf_update_blame(&judge->blames[i], truth, &truth->traffic->cars[i]);
        update_rest_floor(&judge->rest_floors[i], truth, &judge->lanes, &truth->traffic->cars[i]);
        lf_update_waiver(waiver, truth, &judge->lanes, &truth->traffic->cars[i]);

        const unsigned checks = lf_waived_checks(waiver, truth->time);
        if (checks && judge->result.cause.kind == LF_NO_EVENT) judge->result.cause = waiver->cause;
        judge->waived |= checks;
    }
}

static void remember(double *history, double newest) {
    memmove(history + 1, history, (LF_JUDGED_TICKS - 1) * sizeof *history);
    history[0] = newest;
}

static double envelope(double speed, double when_fast) {
    const double share = (speed - envelope_speeds.min) / (envelope_speeds.max - envelope_speeds.min);
    return slow_envelope + lf_clamp(share, 0, 1) * (when_fast - slow_envelope);
}

static void measure_steering(lf_judge *judge, const lf_truth *truth) {
    const lf_bicycle *bicycle = truth->bicycle;
    const double sideways = bicycle->d.a - bicycle->acceleration * sin(bicycle->relative_heading);
    remember(judge->lateral_acceleration, sideways);

    const double change = sideways - judge->lateral_acceleration[HALF_SECOND];
    note(judge, truth, LF_CHECK_LATERAL_JERK, fabs(change) / (HALF_SECOND * LF_DT), NULL);
    note(judge, truth, LF_CHECK_LATERAL, fabs(sideways), NULL);

    const double bend = lf_road_at(truth->road, bicycle->s.x).curvature;
    if (bend != 0) note(judge, truth, LF_CHECK_CORNERING, fabs(bend) * bicycle->speed * bicycle->speed, NULL);
}

static void measure_speed(lf_judge *judge, const lf_truth *truth, const lf_sim_car *leader) {
    const lf_bicycle *bicycle = truth->bicycle;
    remember(judge->acceleration, bicycle->acceleration);

    double braking = 0;
    for (int age = 0; age < HALF_SECOND; age++) braking -= judge->acceleration[age] / HALF_SECOND;
    const double jerk = (judge->acceleration[WHOLE_SECOND] - bicycle->acceleration) / (WHOLE_SECOND * LF_DT);
    note(judge, truth, LF_CHECK_BRAKING, fmax(braking, 0) / envelope(bicycle->speed, fast_braking_envelope), leader);
    note(judge, truth, LF_CHECK_JERK, fmax(jerk, 0) / envelope(bicycle->speed, fast_jerk_envelope), leader);

    /* A set speed that is lowered counts once the vehicle has come down to it. */
    judge->top_speed = fmax(fmin(judge->top_speed, bicycle->speed), truth->set_speed);
    note(judge, truth, LF_CHECK_SPEED, fmax(bicycle->speed - judge->top_speed, 0), NULL);
}

static void measure_following(lf_judge *judge, const lf_truth *truth, const lf_sim_car *leader) {
    const lf_miqp_settings *rules = lf_rules_of(truth);
    if (!leader || rules->following_time == 0 || truth->bicycle->speed == 0) return;

    const double wanted = fmax(rules->following_time * truth->bicycle->speed, rules->min_gap / rules->scale);
    note(judge, truth, LF_CHECK_FOLLOWING, lf_true_gap(truth, leader) - wanted, leader);
}

static void measure_signal(lf_judge *judge, const lf_truth *truth) {
    /* The signal was on throughout the tick that has just ended. */
    if (truth->signal != judge->signal) judge->signal_began = truth->time - LF_DT;
    judge->signal = truth->signal;

    const lf_miqp_settings *rules = lf_rules_of(truth);
    if (!judge->lanes.reaches_line || !lf_has_signal_timing(rules)) return;

    const double lead = truth->signal == judge->lanes.side ? truth->time - judge->signal_began : 0;
    const double longest = rules->signal_lead_max > 0 ? rules->signal_lead_max : INFINITY;
    note(judge, truth, LF_CHECK_SIGNAL, fmin(lead - rules->signal_lead_min, longest - lead), NULL);
}

static void measure_follower(lf_judge *judge, const lf_truth *truth) {
    const lf_sim_car *follower = lf_true_neighbour(truth, lf_goal_lane(&judge->lanes), -1);
    if (!follower) return;

    const lf_miqp_settings *rules = lf_rules_of(truth);
    const double critical = lf_follower_distance(rules, truth->bicycle->speed, follower->v);
    const double margin = judge->lanes.reaches_line ? lf_true_gap(truth, follower) - critical
                                                    : gap_margin(judge, truth, follower, rules->min_gap / rules->scale);
    note(judge, truth, LF_CHECK_FOLLOWER, margin, follower);
}

static void measure_headway(lf_judge *judge, const lf_truth *truth) {
    const lf_lane_state *lanes = &judge->lanes;
    const double wanted = lf_headway_distance(lf_rules_of(truth), truth->bicycle->speed);
    const lf_sim_car *leader = lf_true_neighbour(truth, lanes->home, 1);
    const double gap = leader ? lf_true_gap(truth, leader) : INFINITY;
    if (lanes->sets_out) judge->leader_floor = gap < wanted ? gap - floor_allowance : INFINITY;

    const double least = lanes->phase == LF_LEAVING ? fmin(wanted, judge->leader_floor) : wanted;
    if (leader) note(judge, truth, LF_CHECK_HEADWAY, gap_margin(judge, truth, leader, least), leader);
    if (lanes->phase != LF_LEAVING || !lf_body_is_in(truth, lf_goal_lane(lanes))) return;

    const lf_sim_car *target = lf_true_neighbour(truth, lf_goal_lane(lanes), 1);
    if (target) note(judge, truth, LF_CHECK_HEADWAY, gap_margin(judge, truth, target, wanted), target);
}

static void measure_lanes(lf_judge *judge, const lf_truth *truth) {
    const lf_lane_state *lanes = &judge->lanes;
    const double d = truth->bicycle->d.x;
    note(judge, truth, LF_CHECK_ROAD, lf_road_edge(truth->road) - fabs(d) - lf_true_half_span(truth), NULL);

    const bool settles = lanes->phase == LF_IN_LANE && truth->bicycle->speed > least_settling_speed;
    judge->settled_time = settles ? judge->settled_time + LF_DT : 0;
    if (judge->settled_time > settling_time)
        note(judge, truth, LF_CHECK_CENTRING, fabs(d - lf_lane_centre(truth->road, lanes->home)), NULL);

    measure_signal(judge, truth);
    if (lanes->over_the_line) measure_follower(judge, truth);
    if (lanes->phase != LF_IN_LANE) measure_headway(judge, truth);
}

static void measure_clearance(lf_judge *judge, const lf_truth *truth) {
    lf_case_result *result = &judge->result;
    const lf_sim_car *ours = lf_ours(truth);
    for (const lf_sim_car *car = ours + 1; car < ours + truth->traffic->count; car++) {
        if (judge->blames[car - ours].overlaps && car->s > ours->s)
            result->room = fmin(result->room, lf_true_gap(truth, car) - room_time * (ours->v - car->v));

        /* Even turned, neither reaches further along the road than its length. */
        const double apart = fabs(car->s - ours->s);
        if (apart > clearance_reach || apart - ours->length - car->length > result->clearance) continue;

        const double clearance = lf_box_distance(lf_bicycle_box(truth->bicycle), lf_car_box(truth->road, car));
        result->clearance = fmin(result->clearance, clearance);
        if (clearance <= 0) judge->collided_with = car;
    }
}

lf_judge lf_judge_begin(const lf_truth *truth) {
    lf_judge judge = {
        .result = {.clearance = INFINITY, .room = INFINITY},
        .top_speed = truth->bicycle->speed,
        .lanes = lf_lane_state_at_start(truth),
        .leader_floor = INFINITY,
        .waivers = lf_alloc(truth->traffic->count, sizeof(lf_waiver)),
        .blames = lf_alloc(truth->traffic->count, sizeof(lf_blame)),
        .rest_floors = lf_alloc(truth->traffic->count, sizeof(double)),
    };

    for (lf_check_id id = 0; id < LF_CHECKS; id++) {
        judge.checks[id] = lf_check_for(lf_rules_of(truth), id);
        judge.result.worst[id] = NAN;
    }
    watch_others(&judge, truth);
    return judge;
}

void lf_judge_tick(lf_judge *judge, const lf_truth *truth) {
    judge->ticks++;
    judge->speed_sum += truth->bicycle->speed;

    lf_update_lane_state(&judge->lanes, truth);
    watch_others(judge, truth);
    if (judge->waived) judge->result.waived_time += LF_DT;

    const lf_sim_car *leader = lf_true_neighbour(truth, lf_ours(truth)->lane, 1);
    measure_steering(judge, truth);
    measure_speed(judge, truth, leader);
    measure_following(judge, truth, leader);
    measure_lanes(judge, truth);
    measure_clearance(judge, truth);
}

bool lf_judge_blames_us(const lf_judge *judge, const lf_truth *truth) {
    return lf_is_ours_to_avoid(&judge->blames[judge->collided_with - lf_ours(truth)]);
}

lf_event lf_cause_of_collision(const lf_judge *judge, const lf_truth *truth) {
    const lf_waiver *own = &judge->waivers[judge->collided_with - lf_ours(truth)];
    if (lf_waived_checks(own, truth->time)) return own->cause;

    for (size_t i = 1; i < truth->traffic->count; i++)
        if (lf_waived_checks(&judge->waivers[i], truth->time)) return judge->waivers[i].cause;
    return (lf_event){.kind = LF_NO_EVENT};
}

lf_case_result lf_judge_verdict(lf_judge *judge, const lf_truth *truth, lf_collision collision, bool must_change) {
    lf_case_result *result = &judge->result;
    result->collision = collision;
    result->duration = truth->time;
    result->mean_speed = judge->speed_sum / (double)judge->ticks;
    result->lane_changes = judge->lanes.completed;

    const lf_sim_car *car = judge->collided_with;
    if (car) {
        const lf_sim_car *ours = lf_ours(truth);
        result->impact_speed = hypot(car->v - ours->v, car->lateral_speed - ours->lateral_speed);
        result->cause = lf_cause_of_collision(judge, truth);
    }
    note(judge, truth, LF_CHECK_COLLISION, collision == LF_AT_FAULT ? 1 : 0, car);
    if (must_change) note(judge, truth, LF_CHECK_COMPLETION, result->lane_changes, NULL);

    for (lf_check_id id = 0; id < LF_CHECKS; id++)
        if (!lf_check_holds(&judge->checks[id], result->worst[id])) result->failed |= LF_BIT(id);
    return *result;
}

void lf_judge_free(lf_judge *judge) {
    free(judge->waivers);
    free(judge->blames);
    free(judge->rest_floors);
}
