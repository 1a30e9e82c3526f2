/* SPDX-License-Identifier: MIT-0
 * Choosing the command: the proposal if it keeps the condition, else the nearest that does, else the least breach. */
#include "runtime/guard/invariant.h"

enum { LF_BACKUP_LANES = 4, LF_BISECTIONS = 5 };

#define LF_FORCED_WEIGHT 0.002F /* so that a forced breach is never traded for one of the vehicle's own making */
#define LF_LEANING_OFFSET 0.5F /* m off centre, half a second on, from which a backup may go on to the next lane */
#define LF_EDGE_HASTE 4.0F /* times the backup's jerk, once that is too little to stay on the road */
#define LF_SWITCHING_SHARE 0.7F /* of a breach, below which another lane is worth turning round for */
#define LF_CRAWL 1.0F /* m/s */
#define LF_GRIP 4.0F /* m/s^2 sideways beyond the bend's, that a proposal may ask for */

typedef struct {
    lf_controls controls;
    int lane; /* of its backup */
    lf_breach breach;
} lf_candidate;

LF_FUNCTION void lf_guard_init(lf_guard *guard, const lf_model *model) {
    guard->delay = 0;
    guard->lag = 0;
    guard->max_braking = lf_default_braking(&model->limits);
    guard->sensing_range = LF_SENSING_RANGE * model->limits.scale;
    guard->backup_lane = 0;
    lf_begin_perceiving(&guard->seen, &model->limits);
}

LF_FUNCTION const char *lf_guard_outcome_text(lf_guard_outcome outcome) {
    const char *const texts[] = {"passed", "changed", "lost"};
    return (unsigned)outcome <= (unsigned)LF_GUARD_LOST ? texts[outcome] : "unknown";
}

static inline float lf_weight_of(lf_breach breach) { return breach.own + LF_FORCED_WEIGHT * breach.forced; }

static inline lf_candidate lf_try_command(const lf_perception *seen, lf_controls controls, int lane) {
    lf_backup backup;
    lf_lay_backup(seen, &seen->now, controls, lane, &backup);

    lf_candidate candidate;
    candidate.controls = controls;
    candidate.lane = lane;
    candidate.breach = lf_breach_of(seen, &backup);
    return candidate;
}

/* The best backup after this command, or after each backup's own if it is null. The planner's own lane is tried first,
 * and then the last backup's. No backup begins a lane change of its own. */
static inline lf_candidate lf_best_backup(const lf_guard *guard, int planned_lane, const lf_controls *command) {
    const lf_perception *seen = &guard->seen;
    const lf_body *now = &seen->now;
    const int nearest = lf_lane_of(seen, now->y);
    const float offset = now->y + now->v * now->theta / 2 - lf_centre_of(seen, nearest);
    const int onward = nearest + (int)lf_bound(offset / LF_LEANING_OFFSET, -1, 1);
    const int lanes[LF_BACKUP_LANES] = {planned_lane, guard->backup_lane, nearest, onward};

    lf_candidate best = {{0, 0}, 0, {1, 0, false, false, LF_NOBODY}};
    bool is_tried[3] = {false, false, false};
    for (int i = 0; i < LF_BACKUP_LANES && !lf_holds(best.breach); i++) {
        const int lane =
            (int)lf_bound((float)lanes[i], -lf_min((float)seen->lanes_right, 1), lf_min((float)seen->lanes_left, 1));
        if (is_tried[lane + 1]) continue;
        is_tried[lane + 1] = true;

        const lf_candidate tried =
            lf_try_command(seen, command ? *command : lf_backup_controls(seen, now, lane, seen->dt), lane);
        if (i == 0 || lf_weight_of(tried.breach) < LF_SWITCHING_SHARE * lf_weight_of(best.breach)) best = tried;
    }
    return best;
}

/* From `from` as far towards `wanted` as it can go without a greater breach, and without any that braking would help.
 */
static inline lf_candidate lf_approach(const lf_perception *seen, lf_candidate from, lf_controls wanted,
                                       int bisections) {
    lf_candidate good = from;
    lf_controls bad = wanted;
    lf_controls next = wanted;
    for (int i = 0; i <= bisections; i++) {
        const lf_candidate tried = lf_try_command(seen, next, from.lane);
        const bool passes = !tried.breach.overruns && lf_weight_of(tried.breach) <= lf_weight_of(from.breach);
        if (passes && i == 0) return tried;

        good = passes ? tried : good;
        bad = passes ? bad : next;
        next.a = (good.controls.a + bad.a) / 2;
        next.omega = (good.controls.omega + bad.omega) / 2;
    }
    return good;
}

/* Once lost, the guard yields nothing, or a bad planner would gain a little in each cycle. It only spares braking that
 * does little good, as in front of a follower. From a crawl it either drives off or holds the brake, since creeping
 * cannot be foreseen. */
static inline lf_candidate lf_least_breach(const lf_perception *seen, lf_candidate backup, float wanted_a) {
    const bool crawls = seen->now.v < LF_CRAWL;
    const lf_controls rolling = {crawls ? wanted_a : lf_min(wanted_a, 0), backup.controls.omega};
    lf_candidate tolerated = backup;
    tolerated.breach.own *= crawls || backup.breach.leaves_road ? 1 : 1 / LF_SWITCHING_SHARE;
    lf_candidate least = lf_approach(seen, tolerated, rolling, crawls ? 0 : LF_BISECTIONS);

    const float haste = backup.breach.leaves_road ? LF_EDGE_HASTE : 1;
    least.controls.omega = lf_backup_controls(seen, &seen->now, backup.lane, haste * seen->dt).omega;
    return least;
}

/* `refused` is the proposal, with its best backup. */
static inline lf_candidate lf_nearest_command(const lf_guard *guard, int planned_lane, lf_candidate refused) {
    const lf_perception *seen = &guard->seen;
    const lf_controls wanted = refused.controls;

    /* If ordinary braking is enough, the steering stays the planner's. */
    const lf_controls slowed = {lf_min(wanted.a, seen->limits.a_min), wanted.omega};
    const lf_candidate gentle = refused.breach.overruns ? lf_best_backup(guard, planned_lane, &slowed) : refused;
    if (lf_holds(gentle.breach)) return lf_approach(seen, gentle, wanted, LF_BISECTIONS);

    const lf_candidate backup = lf_best_backup(guard, planned_lane, NULL);
    const lf_controls rolling = {wanted.a, backup.controls.omega};
    if (!lf_holds(backup.breach)) return lf_least_breach(seen, backup, wanted.a);

    const lf_candidate eased = lf_approach(seen, backup, rolling, LF_BISECTIONS);
    const lf_controls steered = {eased.controls.a, wanted.omega};
    return lf_approach(seen, eased, steered, LF_BISECTIONS);
}

/* Doubtful input never eases braking at first. Blindness never does, and soon slows the vehicle. */
static inline float lf_most_acceleration(const lf_perception *seen) {
    const float last = seen->now.sent.a;
    if (seen->blind) return lf_min(last, seen->fault_time > LF_BLIND_TIME ? seen->limits.a_min : 0);

    const bool holds_braking = seen->doubtful && last < 0 && seen->fault_time < 2 * LF_BLIND_TIME;
    return holds_braking ? last : lf_max(seen->limits.a_max, seen->max_braking / 2);
}

/* Within what the chassis' model covers. In place of a value that is no number, the vehicle slows in its lane. */
static inline lf_controls lf_make_possible(const lf_perception *seen, lf_controls proposal) {
    const lf_body *now = &seen->now;
    const float a = lf_is_finite(proposal.a) ? proposal.a : seen->limits.a_min;
    const float omega = lf_is_finite(proposal.omega)
                            ? proposal.omega
                            : lf_backup_controls(seen, now, lf_lane_of(seen, now->y), seen->dt).omega;

    /* Less is allowed until the steering has been tried. */
    const float deviation = lf_deviation_of(seen, LF_STEERING_GAIN);
    const float by_grip = LF_GRIP * lf_max(1 - 4 * deviation, 0.5F) / lf_max(now->v, 1);
    const float most = lf_min(by_grip, seen->limits.curvature_max * (now->v + 1));
    const float straight = lf_steering_for(seen, now->v, 0);

    const lf_controls possible = {lf_max(lf_min(a, lf_most_acceleration(seen)), -seen->max_braking),
                                  lf_bound(omega, straight - most, straight + most)};
    return possible;
}

LF_FUNCTION lf_guard_command lf_guard_proposal(lf_guard *guard, lf_controls proposal, int planned_lane) {
    lf_perception *seen = &guard->seen;
    const lf_controls possible = lf_make_possible(seen, proposal);
    const lf_candidate proposed = lf_best_backup(guard, planned_lane, &possible);
    const lf_candidate chosen =
        lf_holds(proposed.breach) ? proposed : lf_nearest_command(guard, planned_lane, proposed);
    guard->backup_lane = chosen.lane;
    seen->now.sent = chosen.controls;

    const bool same = lf_within(proposal.a, chosen.controls.a, chosen.controls.a) &&
                      lf_within(proposal.omega, chosen.controls.omega, chosen.controls.omega);
    const lf_guard_outcome outcome = same ? LF_GUARD_PASSED : LF_GUARD_CHANGED;
    const int culprit = proposed.breach.culprit;

    const lf_guard_command command = {chosen.controls.a, chosen.controls.omega,
                                      lf_holds(chosen.breach) ? outcome : LF_GUARD_LOST, culprit != LF_NOBODY,
                                      culprit != LF_NOBODY ? seen->tracks[culprit].id : 0};
    return command;
}

LF_FUNCTION lf_guard_command lf_guard_filter(lf_guard *guard, const lf_pilot_input *input, const lf_road_ahead *ahead,
                                             float a, float omega, float dt) {
    lf_perceive(guard, input, ahead, dt);

    const lf_controls proposal = {a / guard->seen.scale, omega};
    lf_guard_command command = lf_guard_proposal(guard, proposal, guard->backup_lane);
    command.a = command.guard == LF_GUARD_PASSED ? a : command.a * guard->seen.scale;
    return command;
}
