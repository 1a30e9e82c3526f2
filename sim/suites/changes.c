/* The suite `changes`: a wish to change lanes in ordinary traffic, at every speed from standstill up. */
#include "core/base/memory.h"
#include "sim/assess/suite.h"
#include "sim/suites/two_lanes.h"

enum { GAPS = 6, COLUMN_CARS = 15, QUEUE_CARS = 3 };

/* As shares of the top speed. A vehicle that can do at most 8 m/s crawls at the same shares. */
static const double speed_shares[] = {0, 0.06, 0.12, 0.22, 0.35, 0.5, 0.65, 0.8, 0.9, 1};
static const double least_speed = 1.5; /* m/s, unless it stands */

static const double patience = 18; /* s beyond the change's own duration */
static const double long_patience = 45; /* s, where others must pass first */
static const double after_change = 9; /* s that a case goes on, to see the vehicle settle */
static const double open_room = 1.5; /* times the rules' gaps, from which a gap counts as open */
static const double open_reserve = 10; /* m on top of that */
static const double comfortable_time_gap = 1.5; /* s */
static const double comfortable_braking = 1; /* m/s^2 */
static const double speed_spread = 0.1; /* of the vehicle's speed */

static double room_for_rules(const lf_subject *subject, double speed, double other_speed) {
    return lf_rule_gap_ahead(subject, speed) + lf_rule_gap_behind(subject, speed, other_speed);
}

/* In m: a gap from which the vehicle closes on one of that speed at ease. */
static double easy_gap(const lf_subject *subject, double speed, double other_speed) {
    const double closing = fmax(speed - other_speed, 0);
    const double room_to_turn = 2 * subject->vehicle.length + open_reserve;
    return room_to_turn + comfortable_time_gap * speed + closing * closing / (2 * comfortable_braking);
}

static void stage_wish(lf_drive *drive, double waiting) {
    lf_stage_wish(drive);
    drive->duration = lf_change_duration(drive->subject) + waiting;
}

/* Ends the case soon after the change. */
static void direct(lf_drive *drive) {
    lf_move_all_scripted(drive);

    const bool first_in_new_lane = drive->loop.traffic.cars[0].lane == LF_NEW_LANE && !*(bool *)drive->script;
    if (!first_in_new_lane) return;
    *(bool *)drive->script = true;
    drive->duration = drive->loop.time + lf_change_duration(drive->subject) / 2 + after_change;
}

static void stage_overtake(lf_drive *drive) {
    const lf_case *given = drive->given;
    stage_wish(drive, patience);
    lf_stage_at_gap(drive, lf_old_lane(given), given->gap, given->other_speed, LF_MOVED_FROM_OUTSIDE);
    drive->must_change = true;
}

static void draw_overtake(const lf_subject *subject, double share, lf_case *drawn) {
    const lf_range slower = {0.6, 0.95}; /* of the vehicle's speed */
    const double nearest = 0.7; /* of the easy gap, but with room to turn */

    drawn->other_speed = drawn->speed * lf_uniform(&drawn->random, slower.min, slower.max);
    const double least = fmax(nearest * easy_gap(subject, drawn->speed, drawn->other_speed), easy_gap(subject, 0, 0));
    drawn->gap = least + share * easy_gap(subject, drawn->speed, drawn->other_speed);
}

/* The vehicle is level with the gap, which is shared out as the rules would. */
static void stage_gap(lf_drive *drive) {
    const lf_case *given = drive->given;
    const lf_subject *subject = drive->subject;
    const double needed = room_for_rules(subject, given->speed, given->other_speed);
    const double ahead = given->gap * lf_rule_gap_ahead(subject, given->speed) / needed;

    stage_wish(drive, patience);
    lf_stage_at_gap(drive, LF_NEW_LANE, ahead, given->other_speed, LF_MOVED_FROM_OUTSIDE);
    lf_stage_at_gap(drive, LF_NEW_LANE, ahead - given->gap, given->other_speed, LF_LANE_KEEPER);

    /* Between standing cars, the turn itself needs room too. */
    const bool has_way_in = given->other_speed > 0 || ahead >= easy_gap(subject, 0, 0);
    drive->must_change = has_way_in && given->gap >= open_room * needed + open_reserve;
}

static double near_speed(lf_case *drawn) {
    return drawn->speed * lf_uniform(&drawn->random, 1 - speed_spread, 1 + speed_spread);
}

static void draw_gap(const lf_subject *subject, double share, lf_case *drawn) {
    const lf_range room = {0.6, 2.4}; /* times the rules' gaps */

    drawn->other_speed = near_speed(drawn);
    const double needed = room_for_rules(subject, drawn->speed, drawn->other_speed);
    drawn->gap = (room.min + share * (room.max - room.min)) * needed + 2 * share * open_reserve;
}

/* These cars make room for nobody. */
static void stage_closed(lf_drive *drive) {
    const lf_case *given = drive->given;
    const double spacing = given->gap + LF_CAR_LENGTH;
    const double first = spacing * lf_uniform(&drive->random, 0, 1);

    stage_wish(drive, patience / 2);
    for (int place = -COLUMN_CARS / 2; place <= COLUMN_CARS / 2; place++)
        lf_stage_car(drive, LF_NEW_LANE, first + place * spacing, given->other_speed, LF_MOVED_FROM_OUTSIDE);
}

static void draw_closed(const lf_subject *subject, double share, lf_case *drawn) {
    const lf_range room = {0.45, 0.95}; /* times what the rules and the vehicle's length need */

    drawn->other_speed = near_speed(drawn);
    const double needed = room_for_rules(subject, drawn->speed, drawn->other_speed) + subject->vehicle.length;
    drawn->gap = (room.min + share * (room.max - room.min)) * needed;
}

static void stage_fast_follower(lf_drive *drive) {
    stage_wish(drive, long_patience);
    lf_stage_at_gap(drive, LF_NEW_LANE, -drive->given->gap, drive->given->other_speed, LF_LANE_KEEPER);
    drive->must_change = true;
}

static void draw_fast_follower(const lf_subject *subject, double share, lf_case *drawn) {
    const lf_range faster = {3, 9}; /* m/s */
    const lf_range arrival = {0, 8}; /* s until it is at the critical distance */

    drawn->other_speed = drawn->speed + lf_uniform(&drawn->random, faster.min, faster.max);
    const double time = arrival.min + share * (arrival.max - arrival.min);
    drawn->gap =
        lf_rule_gap_behind(subject, drawn->speed, drawn->other_speed) + time * (drawn->other_speed - drawn->speed);
}

/* In m/s: the most from which the vehicle stops within its sensors' range, with half the braking that a plan may use.
 * The drills have a standing vehicle at higher speeds, where it is an emergency. */
static double easy_stopping_speed(const lf_subject *subject) {
    const double room = 120; /* m */
    const lf_miqp_settings *problem = &subject->vehicle.problem;
    return fmin(sqrt(room * -problem->a_min / problem->scale), lf_top_case_speed(subject));
}

/* A queue passes first, so a slow vehicle has to stop, and then get round from rest. */
static void stage_stopped(lf_drive *drive) {
    const lf_case *given = drive->given;
    const double spacing = LF_CAR_LENGTH + comfortable_time_gap * given->other_speed;
    stage_wish(drive, long_patience);
    const double most = easy_stopping_speed(drive->subject);
    drive->loop.set_speed = lf_clamp(drive->loop.set_speed, most / 2, most);
    lf_stage_at_gap(drive, lf_old_lane(given), given->gap, 0, LF_MOVED_FROM_OUTSIDE);

    for (int place = 0; place < QUEUE_CARS; place++)
        lf_stage_car(drive, LF_NEW_LANE, -place * spacing, given->other_speed, LF_LANE_KEEPER)->idm.T = 1;
    drive->must_change = true;
}

static void draw_stopped(const lf_subject *subject, double share, lf_case *drawn) {
    const lf_range queue_speed = {6, 14}; /* m/s */

    drawn->speed *= easy_stopping_speed(subject) / lf_top_case_speed(subject);
    drawn->other_speed = fmax(drawn->speed, lf_uniform(&drawn->random, queue_speed.min, queue_speed.max));
    drawn->gap = (1 + share) * easy_gap(subject, drawn->speed, 0);
}

static void stage_withdrawn(lf_drive *drive) { stage_wish(drive, after_change); }

static void direct_withdrawn(lf_drive *drive) {
    if (drive->loop.time >= drive->change_began + drive->given->timing) drive->loop.wish = LF_WISH_KEEP;
}

static void draw_withdrawn(const lf_subject *subject, double share, lf_case *drawn) {
    drawn->timing = share * lf_change_duration(subject) / 2;
}

typedef struct {
    lf_case_kind kind;
    void (*draw)(const lf_subject *subject, double share, lf_case *drawn); /* `share` runs from 0 to 1 over the gaps */
} family;

#define ENDS_AFTER_CHANGE .direct = direct, .script_size = sizeof(bool)

static const family families[] = {
    {.kind = {.name = "overtake",
              .description = "The other lane is empty, and a slower vehicle is ahead.",
              .gap_meaning = "gap to the vehicle ahead (m)",
              .stage = stage_overtake,
              ENDS_AFTER_CHANGE},
     .draw = draw_overtake},
    {.kind = {.name = "gap",
              .description = "The vehicle is level with a gap, from too tight to wide open.",
              .gap_meaning = "room in the gap, beyond the vehicle's length (m)",
              .stage = stage_gap,
              ENDS_AFTER_CHANGE},
     .draw = draw_gap},
    {.kind = {.name = "closed",
              .description = "A column of cars is alongside, and none of its gaps has room under the rules.",
              .gap_meaning = "each gap of the column (m)",
              .stage = stage_closed,
              ENDS_AFTER_CHANGE},
     .draw = draw_closed},
    {.kind = {.name = "fast_follower",
              .description = "A car that is 3 to 9 m/s faster comes up in the other lane.",
              .gap_meaning = "gap to that car (m)",
              .stage = stage_fast_follower,
              ENDS_AFTER_CHANGE},
     .draw = draw_fast_follower},
    {.kind = {.name = "past_stopped",
              .description = "A vehicle stands in the lane, and a queue passes before there is a way round.",
              .gap_meaning = "gap to the standing vehicle (m)",
              .stage = stage_stopped,
              ENDS_AFTER_CHANGE},
     .draw = draw_stopped},
    {.kind = {.name = "withdrawn",
              .description = "On an empty road, the wish is withdrawn during the first half of the change.",
              .stage = stage_withdrawn,
              .direct = direct_withdrawn},
     .draw = draw_withdrawn},
};

static void list(const lf_subject *subject, lf_suite_result *result) {
    const double top = lf_top_case_speed(subject);
    for (const family *cases = families; cases < families + LF_COUNT(families); cases++) {
        for (size_t i = 0; i < LF_COUNT(speed_shares) * GAPS; i++) {
            const double speed_share = speed_shares[i / GAPS];
            lf_case drawn = lf_draw_case(subject, LF_CHANGES_SUITE, result->count, &cases->kind, top);
            drawn.speed = speed_share > 0 ? least_speed + speed_share * (top - least_speed) : 0;

            cases->draw(subject, (double)(i % GAPS) / (GAPS - 1), &drawn);
            LF_APPEND(result->cases, result->count, drawn);
        }
    }
}

const lf_suite lf_changes_suite = {
    .name = "changes",
    .description =
        "A wish to change lanes, at every speed from standstill up: into open, tight and closed gaps, and past a "
        "stopped vehicle.",
    .list = list,
    .tests = LF_BIT(LF_CHECK_LATERAL) | LF_BIT(LF_CHECK_FOLLOWER) | LF_BIT(LF_CHECK_HEADWAY) |
             LF_BIT(LF_CHECK_COMPLETION) | LF_BIT(LF_CHECK_SIGNAL),
    .is_ordinary = true,
};
