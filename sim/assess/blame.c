/* Blame, after Responsibility-Sensitive Safety (Shalev-Shwartz et al., 2017), and the rule for cut-ins after R157. */
#include "sim/assess/blame.h"

#include "sim/assess/reference.h"

static const double overlap_margin = 0.1; /* m */
static const double least_drift = 0.1; /* m/s; a slower vehicle did not come over */
static const double cut_in_reaction = 0.6; /* s; less than the reference driver's, since it was seen coming */
static const double braking_rounding = 0.05; /* m/s^2 */

/* Cutting in is judged at half of the critical distance's time gap, which leaves room for a change that was lawful at
 * the line. From further back than the second figure, a follower may not have been in sight in time. */
static const double forgiven_time_gap = 0.5; /* s */
static const double furthest_follower = 60; /* m */

static const double rule_braking = 6; /* m/s^2 */
static const double rule_reaction = 0.35; /* s */
static const double most_steady_braking = 1; /* m/s^2; the rule is for a vehicle that holds its speed */

const char lf_blame_statement[] =
    "Blame is decided when two vehicles' paths begin to overlap. Ours is at fault if it moved in behind, beside or too "
    "near ahead of the other, or if it had room to stop behind one that braked at up to 8 m/s². A collision without "
    "blame still fails if the rule for cut-ins after UN R157 calls it avoidable, or if a reference driver avoids it. "
    "That driver takes over as the other's action begins, with exact sight and the same chassis, holds its speed for "
    "0.75 s, and then brakes fully. Only if it collides too is the collision unavoidable. A replayed or scripted "
    "vehicle cannot react, so one that runs into ours without our blame is counted apart, as struck.";

double lf_least_avoidable_ttc(double closing_speed, double braking) {
    return closing_speed / (2 * fmin(rule_braking, braking)) + rule_reaction;
}

static bool is_cut_off(const lf_truth *truth, const lf_sim_car *car) {
    const lf_sim_car *ours = lf_ours(truth);
    const double critical = lf_follower_distance(lf_rules_of(truth), ours->v, car->v);
    return lf_gap_between(car, ours) < fmin(critical - forgiven_time_gap * ours->v, furthest_follower);
}

static void begin_overlap(lf_blame *blame, const lf_truth *truth, const lf_sim_car *car) {
    const bool came_over = copysign(1, lf_ours(truth)->d - car->d) * car->lateral_speed > least_drift;
    blame->had_room = came_over && lf_has_room_to_stop(truth, car, cut_in_reaction);
    blame->we_cut_in = blame->was_present && !came_over && is_cut_off(truth, car);
}

static void watch_cut_in(lf_blame *blame, const lf_truth *truth, const lf_sim_car *car) {
    const lf_sim_car *ours = lf_ours(truth);
    const double drift = lf_drift_towards(truth, car, ours->lane);
    const double beyond = lf_intrusion_into(truth, car, ours->lane) - LF_CUT_IN_INTRUSION;
    const bool intrudes_now = beyond >= 0 && !blame->has_intruded;
    blame->has_intruded = beyond >= 0;

    if (intrudes_now && drift > least_drift && ours->v > car->v) {
        /* It reached the mark this long ago, within the tick. */
        const double since = fmin(beyond / drift, LF_DT);
        const double time_to_collision = lf_gap_between(ours, car) / (ours->v - car->v) + since;
        const bool was_visible = blame->drift_time - since >= LF_CUT_IN_VISIBLE_TIME - LF_DT / 2;
        blame->is_avoidable_cut_in =
            was_visible && time_to_collision > lf_least_avoidable_ttc(ours->v - car->v, lf_true_braking(truth));
    }

    if (!blame->has_intruded || car->a < -most_steady_braking) blame->is_avoidable_cut_in = false;
    blame->drift_time = drift > least_drift ? blame->drift_time + LF_DT : 0;
}

void lf_update_blame(lf_blame *blame, const lf_truth *truth, const lf_sim_car *car) {
    if (lf_is_hidden(car)) {
        *blame = (lf_blame){0};
        return;
    }

    const double reach = car->width / 2 + lf_true_half_span(truth) + overlap_margin;
    const bool overlaps = fabs(car->d - lf_ours(truth)->d) < reach;
    if (overlaps && !blame->overlaps) begin_overlap(blame, truth, car);
    blame->overlaps = overlaps;
    blame->was_present = true;

    /* One that began too near becomes ours to avoid as soon as there has been room. */
    if (overlaps && lf_has_room_to_stop(truth, car, LF_REFERENCE_REACTION + truth->conditions->lag))
        blame->had_room = true;
    if (car->v > 0 && car->a < -LF_ASSUMED_BRAKING - braking_rounding) blame->had_room = false;
    watch_cut_in(blame, truth, car);
}
