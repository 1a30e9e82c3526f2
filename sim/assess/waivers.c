/* A waiver needs both an event, which is the other vehicle's doing, and a threat that comes of it. */
#include "sim/assess/waivers.h"

/* The events. */
static const double least_drift = 0.3; /* m/s; drivers wander within their lanes at less */
static const double least_drift_in_path = 0.1; /* m/s, of one that is about to bar our way */
static const double path_margin = 0.5; /* m from our side */
static const double crossing_time = 2; /* s within which the drift would take its side over our line */
static const double least_speeding_up = 1; /* m/s^2 */

/* The threats. */
static const double ordinary_reaction = 1; /* s */
static const double noticing_time = 0.2; /* s, on top of the delay and the lag */
static const double least_room = 0.1; /* m; keeps the needed braking finite */
static const double follower_look_ahead = 3; /* s that a change may take to reach the line */

/* A reasonable driver opens a short gap by lifting off, which slows a car at about 0.5 m/s^2. */
static const double lifting_off_share = 0.25; /* of everyday braking */

/* The checks look back over 1 s, and a driver learns late that a cause has ended. */
static const double run_out_time = 1.5; /* s */

static const unsigned braking_checks = LF_BIT(LF_CHECK_BRAKING) | LF_BIT(LF_CHECK_JERK);
static const unsigned swerve_checks = LF_BIT(LF_CHECK_LATERAL) | LF_BIT(LF_CHECK_CENTRING);
static const unsigned change_checks = LF_BIT(LF_CHECK_LATERAL) | LF_BIT(LF_CHECK_FOLLOWER) | LF_BIT(LF_CHECK_SIGNAL);

const char lf_waiver_statement[] =
    "A check is waived only while another vehicle both does something and threatens ours by it. It brakes at more than "
    "everyday braking, moves into our lane, speeds up behind in the lane that we are entering, or comes into sight. "
    "Everyday braking is 2 m/s², or a third of our vehicle's brakes if that is less. The other threatens if it is "
    "alongside, calls for more than everyday braking, leaves no room to stop behind it, or would be inside the "
    "critical distance. The waiver ends 1.5 s after the threat, and a short gap is waived no longer than a reasonable "
    "driver needs to open it. A vehicle ahead waives braking and jerk; one that moves in also waives sideways "
    "acceleration and holding the lane; and in mid-change any of them waives sideways acceleration and the signal's "
    "timing. Each waives the gap to itself, and to no other. Nothing waives a collision, the road's edge, the set "
    "speed, cornering or sideways jerk.";

static bool is_in_sight(const lf_truth *truth, const lf_sim_car *car) {
    const double x = car->s - lf_ours(truth)->s;
    return x <= lf_range_ahead(truth->conditions) && x >= -LF_RANGE_BEHIND;
}

static bool moves_into(const lf_truth *truth, const lf_sim_car *car, int lane) {
    const double drift = lf_drift_towards(truth, car, lane);
    const double intrusion = lf_intrusion_into(truth, car, lane);
    const double side_gap = fabs(car->d - lf_ours(truth)->d) - lf_mean_width(lf_ours(truth), car);
    const bool drifts = drift > (side_gap < path_margin ? least_drift_in_path : least_drift);
    return drifts && intrusion < car->width / 2 && intrusion + crossing_time * drift > 0;
}

/* The constant braking that, after an ordinary reaction, stops us short of it if it brakes on to a stop. */
static double needed_braking(const lf_truth *truth, const lf_sim_car *car) {
    const double v = truth->bicycle->speed;
    const double slowing = car->v > 0 ? fmax(-car->a, 0) : 0;
    double its_speed = car->v;
    const double its_way = lf_advance(&its_speed, -slowing, ordinary_reaction);
    const double room = fmax(lf_true_gap(truth, car) + its_way - v * ordinary_reaction, least_room);

    const double closing = fmax(v - its_speed, 0);
    const bool matches_before_it_stands = 2 * room * slowing <= closing * its_speed;
    if (matches_before_it_stands) return slowing + closing * closing / (2 * room);
    return v * v / (2 * room + its_speed * its_speed / slowing);
}

static bool calls_for_hard_braking(const lf_truth *truth, const lf_sim_car *car) {
    return needed_braking(truth, car) > lf_ordinary_braking_of(truth->bicycle->vehicle);
}

static double gap_by_rules(const lf_truth *truth) {
    const lf_miqp_settings *rules = lf_rules_of(truth);
    const double speed = truth->bicycle->speed;
    return fmax(lf_headway_distance(rules, speed), rules->following_time * speed);
}

/* In s, for a driver who reacts, comes down to its speed by everyday braking, and then lifts off. */
static double time_to_open_gap(const lf_truth *truth, const lf_sim_car *car) {
    const double braking = lf_ordinary_braking_of(truth->bicycle->vehicle);
    const double closing = fmax(truth->bicycle->speed - car->v, 0);
    const double matching_time = closing / braking;

    const double least_gap = lf_true_gap(truth, car) - closing * (ordinary_reaction + matching_time / 2);
    const double lack = fmax(gap_by_rules(truth) - least_gap, 0);
    return ordinary_reaction + matching_time + sqrt(2 * lack / (lifting_off_share * braking));
}

static bool is_too_near_ahead(const lf_truth *truth, const lf_sim_car *car) {
    const double response = truth->conditions->delay + truth->conditions->lag + noticing_time;
    return lf_true_gap(truth, car) < gap_by_rules(truth) || !lf_has_room_to_stop(truth, car, response);
}

static bool is_too_near_behind(const lf_truth *truth, const lf_sim_car *car) {
    const double speed = truth->bicycle->speed;
    const double later_speed = car->v + fmax(car->a, 0) * follower_look_ahead;
    const double closed = fmax((car->v + later_speed) / 2 - speed, 0) * follower_look_ahead;
    return lf_true_gap(truth, car) - closed < lf_follower_distance(lf_rules_of(truth), speed, later_speed);
}

/* One behind is our concern only in a lane that we are entering. */
static bool threatens(const lf_truth *truth, const lf_sim_car *car, bool in_new_lane) {
    if (lf_true_gap(truth, car) < 0) return true;
    if (car->s < lf_ours(truth)->s) return in_new_lane && is_too_near_behind(truth, car);
    return calls_for_hard_braking(truth, car) || is_too_near_ahead(truth, car);
}

static lf_event event_in_lane(const lf_truth *truth, const lf_sim_car *car, int lane, bool is_new) {
    const bool ahead = car->s > lf_ours(truth)->s;
    lf_event event = {.when = lf_instant_with(truth, car)};
    if (moves_into(truth, car, lane)) {
        event.kind = LF_MOVES_IN;
        event.rate = fabs(car->lateral_speed);
    } else if (ahead && car->v > 0 && -car->a > lf_ordinary_braking_of(truth->bicycle->vehicle)) {
        event.kind = LF_BRAKES;
        event.rate = -car->a;
    } else if (!ahead && car->a > least_speeding_up) {
        event.kind = LF_SPEEDS_UP;
        event.rate = car->a;
    } else if (is_new) {
        event.kind = LF_APPEARS;
    }
    return event;
}

/* The gaps that are checked just now, and that it has made too short. */
static unsigned gap_checks(const lf_truth *truth, const lf_lane_state *lanes) {
    const unsigned following = lf_rules_of(truth)->following_time > 0 ? LF_BIT(LF_CHECK_FOLLOWING) : 0;
    return following | (lanes->phase == LF_IN_LANE ? 0 : LF_BIT(LF_CHECK_HEADWAY));
}

static unsigned checks_during_event(const lf_truth *truth, const lf_lane_state *lanes, const lf_sim_car *car,
                                    lf_event_kind kind) {
    const unsigned in_change = lanes->phase == LF_IN_LANE ? 0 : change_checks;
    const bool wholly_behind = car->s < lf_ours(truth)->s && lf_true_gap(truth, car) > 0;
    if (wholly_behind) return in_change;
    return in_change | braking_checks | gap_checks(truth, lanes) | (kind == LF_MOVES_IN ? swerve_checks : 0);
}

/* A vehicle ahead goes on being the cause while we must brake for it, or are opening the gap that it left and
 * are not yet late with that. */
static unsigned checks_after_event(const lf_waiver *waiver, const lf_truth *truth, const lf_lane_state *lanes,
                                   const lf_sim_car *car) {
    if (car->s < lf_ours(truth)->s) return 0;

    const lf_bicycle *bicycle = truth->bicycle;
    const bool too_near = is_too_near_ahead(truth, car);
    const bool brakes_hard = -bicycle->acceleration > lf_ordinary_braking_of(bicycle->vehicle);
    if (calls_for_hard_braking(truth, car) || (too_near && brakes_hard))
        return checks_during_event(truth, lanes, car, LF_NO_EVENT);

    const bool opens_gap = bicycle->acceleration < 0 || car->v > bicycle->speed;
    return too_near && opens_gap && truth->time < waiver->gap_due ? gap_checks(truth, lanes) : 0;
}

static void update_for_lane(lf_waiver *waiver, const lf_truth *truth, const lf_lane_state *lanes, const lf_sim_car *car,
                            int lane) {
    if (lf_intrusion_into(truth, car, lane) <= 0 && !moves_into(truth, car, lane)) return;

    const bool in_force = lf_waived_checks(waiver, truth->time) != 0;
    const lf_event event = event_in_lane(truth, car, lane, !waiver->was_in_sight);
    unsigned checks = in_force ? checks_after_event(waiver, truth, lanes, car) : 0;
    if (event.kind != LF_NO_EVENT && threatens(truth, car, lane != lanes->home)) {
        checks = checks_during_event(truth, lanes, car, event.kind);
        waiver->gap_due = truth->time + time_to_open_gap(truth, car);
        if (!in_force) waiver->cause = event;
    }

    for (lf_check_id id = 0; id < LF_CHECKS; id++)
        if (checks & LF_BIT(id)) waiver->until[id] = truth->time + run_out_time;
}

unsigned lf_waived_checks(const lf_waiver *waiver, double time) {
    if (waiver->cause.kind == LF_NO_EVENT) return 0;

    unsigned checks = 0;
    for (lf_check_id id = 0; id < LF_CHECKS; id++)
        if (time < waiver->until[id]) checks |= LF_BIT(id);
    return checks;
}

void lf_update_waiver(lf_waiver *waiver, const lf_truth *truth, const lf_lane_state *lanes, const lf_sim_car *car) {
    const bool in_sight = is_in_sight(truth, car);
    if (in_sight) update_for_lane(waiver, truth, lanes, car, lanes->home);
    if (in_sight && lanes->phase == LF_LEAVING) update_for_lane(waiver, truth, lanes, car, lf_goal_lane(lanes));
    waiver->was_in_sight = in_sight;
}
