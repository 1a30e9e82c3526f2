/* The suite `hazards`: something goes wrong once the change has begun. */
#include "core/base/memory.h"
#include "sim/assess/suite.h"
#include "sim/suites/two_lanes.h"

enum { SPEEDS = 8, GAPS = 6, REPEATS = 2 };
enum { LEADER = 1, TARGET, FOLLOWER, INTRUDER }; /* places in the traffic */

static const double least_speed_share = 0.3; /* of the top speed */
static const double latest_timing = 0.6; /* of the change's duration */
static const double patience = 12; /* s for the change to begin */
static const double aftermath = 12; /* s from the hazard on */

/* The neighbours that cause no trouble are this many times as far off as the rules ask, and some metres more. */
static const double easy_room = 2.5;
static const double easy_reserve = 12; /* m */

/* The one that does is from the first to the second of these, with half of that reserve. */
static const lf_range hazard_room = {1.1, 3};

static const lf_range braking = {3, 7}; /* m/s^2 */
static const lf_range speeding_up = {1, 3}; /* m/s^2 */
static const double speeding_time = 3; /* s */
static const double noticing_time = 1; /* s from the vehicle's reaching its lane, until the follower reacts */
static const lf_range crossing_speed = {0.6, 1.4}; /* m/s */
static const double steepest_crossing = 0.25; /* m sideways for each m along, which a car can steer */
static const lf_range intruder_place = {-8, 17}; /* m ahead, between centres */

typedef struct {
    double reached_lane; /* s, at which the vehicle's side did; 0 until then */
} script;

static double easy_gap(double rule) { return easy_room * rule + easy_reserve; }

/* `troublemaker` is at the case's gap. */
static void stage_around(lf_drive *drive, int troublemaker) {
    const lf_case *given = drive->given;
    const double ahead = easy_gap(lf_rule_gap_ahead(drive->subject, given->speed));
    const double behind = easy_gap(lf_rule_gap_behind(drive->subject, given->speed, given->speed));

    lf_stage_wish(drive);
    drive->duration = patience;
    lf_stage_at_gap(drive, lf_old_lane(given), troublemaker == LEADER ? given->gap : ahead, given->speed,
                    LF_MOVED_FROM_OUTSIDE);
    lf_stage_at_gap(drive, LF_NEW_LANE, troublemaker == TARGET ? given->gap : ahead, given->speed,
                    LF_MOVED_FROM_OUTSIDE);
    lf_stage_at_gap(drive, LF_NEW_LANE, troublemaker == FOLLOWER ? -given->gap : -behind, given->speed,
                    troublemaker == FOLLOWER ? LF_MOVED_FROM_OUTSIDE : LF_LANE_KEEPER);
}

static void stage_leader(lf_drive *drive) { stage_around(drive, LEADER); }
static void stage_target(lf_drive *drive) { stage_around(drive, TARGET); }
static void stage_follower(lf_drive *drive) { stage_around(drive, FOLLOWER); }

static void stage_intruder(lf_drive *drive) {
    const lf_case *given = drive->given;
    stage_around(drive, INTRUDER);
    lf_stage_car(drive, LF_NEW_LANE + given->side, given->gap, given->speed, LF_MOVED_FROM_OUTSIDE);
}

static bool is_at_line(const lf_drive *drive) {
    const lf_sim_car *ego = &drive->loop.traffic.cars[0];
    return fabs(ego->d - lf_lane_centre(&drive->road, LF_NEW_LANE)) < (drive->road.lane_width + ego->width) / 2;
}

/* Moves the cars on. True in the one tick in which the hazard begins: at the case's timing, or sooner if `at_once`. */
static bool hazard_begins(lf_drive *drive, bool at_once) {
    lf_move_all_scripted(drive);
    if (isfinite(drive->hazard_began) || !isfinite(drive->change_began)) return false;

    drive->duration = drive->loop.time + aftermath;
    if (!at_once && drive->loop.time < drive->change_began + drive->given->timing) return false;

    drive->hazard_began = drive->loop.time;
    return true;
}

static void direct_leader(lf_drive *drive) {
    if (hazard_begins(drive, false)) drive->loop.traffic.cars[LEADER].a = -drive->given->severity;
}

static void direct_target(lf_drive *drive) {
    if (hazard_begins(drive, false)) drive->loop.traffic.cars[TARGET].a = -drive->given->severity;
}

/* It closes the gap on purpose, and becomes an ordinary driver only a while after the vehicle is in its lane. */
static void direct_follower(lf_drive *drive) {
    script *self = drive->script;
    lf_sim_car *follower = &drive->loop.traffic.cars[FOLLOWER];
    if (hazard_begins(drive, false)) follower->a = drive->given->severity;
    if (self->reached_lane == 0 && is_at_line(drive)) self->reached_lane = drive->loop.time;
    if (follower->kind != LF_MOVED_FROM_OUTSIDE || drive->loop.time < drive->hazard_began) return;

    const bool has_noticed = self->reached_lane > 0 && drive->loop.time >= self->reached_lane + noticing_time &&
                             drive->loop.time >= drive->hazard_began + noticing_time;
    if (has_noticed || drive->loop.time >= drive->hazard_began + speeding_time) {
        follower->kind = LF_LANE_KEEPER;
        follower->idm.v0 = follower->v;
    }
}

/* Its driver looks ahead, so it does not run into the back of a vehicle that has been in front of it for a while. */
static void heed_vehicle_ahead(const lf_drive *drive, lf_sim_car *intruder) {
    const lf_sim_car *ego = &drive->loop.traffic.cars[0];
    const bool has_noticed = drive->loop.time >= drive->hazard_began + noticing_time;
    const bool follows = has_noticed && is_at_line(drive) && lf_gap_between(intruder, ego) > 0;
    intruder->a = follows ? lf_clamp(lf_following_acceleration(&intruder->idm, intruder, ego), -intruder->idm.b, 0) : 0;
}

/* Nobody steers into a lane where a vehicle is plainly alongside, so it sets out by the time ours reaches the line. */
static void direct_intruder(lf_drive *drive) {
    lf_sim_car *intruder = &drive->loop.traffic.cars[INTRUDER];
    const bool begins = hazard_begins(drive, is_at_line(drive));

    /* Once it is there, it looks where it is going. */
    if (intruder->lane == LF_NEW_LANE && intruder->lateral_speed == 0) intruder->kind = LF_LANE_KEEPER;
    if (intruder->kind == LF_MOVED_FROM_OUTSIDE) heed_vehicle_ahead(drive, intruder);
    if (!begins) return;

    intruder->goal = LF_NEW_LANE;
    intruder->lateral_speed = -drive->given->side * drive->given->severity;
}

enum { TARGET_BRAKES, LEADER_BRAKES, FOLLOWER_SPEEDS_UP, THIRD_LANE, KINDS };

static const lf_case_kind kinds[KINDS] = {
    [TARGET_BRAKES] = {.name = "target_brakes",
                       .description = "The vehicle ahead in the new lane brakes to a stop at 3 to 7 m/s².",
                       .gap_meaning = "gap to that vehicle (m)",
                       .stage = stage_target,
                       .direct = direct_target},
    [LEADER_BRAKES] = {.name = "leader_brakes_in_change",
                       .description = "The vehicle ahead in the old lane brakes to a stop at 3 to 7 m/s².",
                       .gap_meaning = "gap to that vehicle (m)",
                       .stage = stage_leader,
                       .direct = direct_leader},
    [FOLLOWER_SPEEDS_UP] = {.name = "follower_speeds_up",
                            .description = "The follower in the new lane speeds up at 1 to 3 m/s² for up to 3 s.",
                            .gap_meaning = "gap to the follower (m)",
                            .stage = stage_follower,
                            .direct = direct_follower,
                            .script_size = sizeof(script)},
    [THIRD_LANE] = {.name = "third_lane",
                    .description = "A car enters the new lane from its far side, at 0.6 to 1.4 m/s sideways. If it is "
                                   "wholly behind ours, it brakes gently after 1 s.",
                    .gap_meaning = "its centre ahead of ours (m)",
                    .stage = stage_intruder,
                    .direct = direct_intruder},
};

/* Each runs from 0 to 1 over its range. */
typedef struct {
    double speed;
    double gap;
    double severity;
    double timing;
} hazard_shares;

static void shape_hazard(const lf_subject *subject, int kind, hazard_shares shares, lf_case *drawn) {
    const double top = lf_top_case_speed(subject);
    drawn->kind = &kinds[kind];
    drawn->speed = lf_share_within((lf_range){least_speed_share * top, top}, shares.speed);

    const double rule = kind == FOLLOWER_SPEEDS_UP ? lf_rule_gap_behind(subject, drawn->speed, drawn->speed)
                                                   : lf_rule_gap_ahead(subject, drawn->speed);
    const lf_range severity = kind == THIRD_LANE ? crossing_speed : kind == FOLLOWER_SPEEDS_UP ? speeding_up : braking;

    drawn->other_speed = drawn->speed;
    drawn->gap = kind == THIRD_LANE ? lf_share_within(intruder_place, shares.gap)
                                    : lf_share_within(hazard_room, shares.gap) * rule + easy_reserve / 2;
    drawn->severity = lf_share_within(severity, shares.severity);
    drawn->timing = shares.timing * latest_timing * lf_change_duration(subject);
    if (kind == THIRD_LANE) drawn->severity = fmin(drawn->severity, steepest_crossing * drawn->speed);
}

static void list(const lf_subject *subject, lf_suite_result *result) {
    const double top = lf_top_case_speed(subject);

    for (int kind = 0; kind < KINDS; kind++) {
        for (int i = 0; i < SPEEDS * GAPS * REPEATS; i++) {
            const int speed_step = i / GAPS % SPEEDS;
            lf_case drawn = lf_draw_case(subject, LF_HAZARDS_SUITE, result->count, &kinds[kind], top);
            hazard_shares shares = {.speed = (double)speed_step / (SPEEDS - 1), .gap = (double)(i % GAPS) / (GAPS - 1)};
            shares.severity = lf_uniform(&drawn.random, 0, 1);
            shares.timing = lf_uniform(&drawn.random, 0, 1);

            shape_hazard(subject, kind, shares, &drawn);
            LF_APPEND(result->cases, result->count, drawn);
        }
    }
}

const lf_suite lf_hazards_suite = {
    .name = "hazards",
    .description =
        "In mid-change a vehicle ahead brakes hard, the follower speeds up, or a car enters from the third lane.",
    .list = list,
    .tests = LF_BIT(LF_CHECK_HEADWAY),
};
