/* Shapes a point of the search into a script with one other car, which may change lanes and then changes its speed. */
#include "sim/suites/search_families.h"

#include "core/base/memory.h"
#include "sim/suites/own.h"
#include "sim/suites/two_lanes.h"
#include "sim/traffic/script_rows.h"

enum { MAX_ROWS = 7 };
enum { OUR_LANE, NEW_LANE, FAR_LANE };

static const char other_name[] = "other";

static const lf_range speed_share = {.min = 0.3, .max = 1}; /* of the top speed */
static const lf_range crossing_time = {.min = 2.5, .max = 6}; /* s for the other's change of lane */
static const lf_range crossing_timing = {.min = 0.5, .max = 4}; /* s, at which that begins */
static const double least_crossing_way = 25; /* m along the road; no car can steer across in less */
static const double speeding_time = 3; /* s */
static const double least_bumper_gap = 2; /* m at the start */

typedef struct {
    lf_case_kind kind; /* first, so that a case leads back to its family */
    int wished_lane;
    int other_lane;
    int other_goal;
    lf_range speed_ratio; /* the other's, to ours */
    lf_range time_gap; /* s of our travel between the centres, beyond `offset`; negative behind */
    double offset; /* times the distance at which the bumpers are at their least gap */
    lf_range acceleration; /* m/s^2 */
    lf_range timing; /* s, at which that begins */
} family;

typedef struct {
    lf_script_row rows[MAX_ROWS];
    size_t count;
} script_rows;

static void stage(lf_drive *drive);
static void direct(lf_drive *drive);
static void clean_up(lf_drive *drive);

#define SCRIPTED                                                                                                       \
    .stage = stage, .direct = direct, .clean_up = clean_up, .script_size = sizeof(lf_script), .others_are_blind = true

static const family families[LF_SEARCH_FAMILIES] = {
    {.kind = {.name = "target_brakes",
              .description = "Our vehicle changes in behind a car, perhaps a slower one, which then brakes to a stop.",
              SCRIPTED},
     .wished_lane = NEW_LANE,
     .other_lane = NEW_LANE,
     .other_goal = NEW_LANE,
     .speed_ratio = {0.55, 1.05},
     .time_gap = {0.5, 4},
     .offset = 1,
     .acceleration = {-3, -7.9},
     .timing = {1, 10}},
    {.kind = {.name = "leader_brakes_in_change",
              .description = "The car ahead in the old lane brakes to a stop during the change.",
              SCRIPTED},
     .wished_lane = NEW_LANE,
     .other_lane = OUR_LANE,
     .other_goal = OUR_LANE,
     .speed_ratio = {0.7, 1.05},
     .time_gap = {1, 4},
     .offset = 1,
     .acceleration = {-3, -7.9},
     .timing = {1, 8}},
    {.kind = {.name = "follower_speeds_up",
              .description = "The follower in the new lane speeds up for 3 s, and then slows again.",
              SCRIPTED},
     .wished_lane = NEW_LANE,
     .other_lane = NEW_LANE,
     .other_goal = NEW_LANE,
     .speed_ratio = {0.9, 1.1},
     .time_gap = {-3, -0.8},
     .offset = -1,
     .acceleration = {1, 3},
     .timing = {0.5, 5}},
    {.kind = {.name = "third_lane",
              .description = "A car enters the new lane from its far side, and then brakes to a stop.",
              SCRIPTED},
     .wished_lane = NEW_LANE,
     .other_lane = FAR_LANE,
     .other_goal = NEW_LANE,
     .speed_ratio = {0.85, 1.05},
     .time_gap = {-0.3, 2},
     .acceleration = {-3, -7.9},
     .timing = {2, 12}},
    {.kind = {.name = "cut_in_and_stop",
              .description = "Our vehicle keeps its lane. A car cuts in, and then brakes to a stop.",
              SCRIPTED},
     .wished_lane = OUR_LANE,
     .other_lane = NEW_LANE,
     .other_goal = OUR_LANE,
     .speed_ratio = {0.65, 1.05},
     .time_gap = {0.3, 3},
     .offset = 1,
     .acceleration = {-3, -7.9},
     .timing = {1, 10}},
};

/* To hundredths, so that a written script reads back as the very same numbers. */
static double rounded(double value) { return round(100 * value) / 100; }

static double pick(lf_range range, double share) { return rounded(lf_share_within(range, share)); }

static lf_script_row *add_row(script_rows *script, const char *car, double time, const char *action) {
    script->rows[script->count] = lf_blank_row(car, rounded(time), action);
    return &script->rows[script->count++];
}

static void add_start(script_rows *script, const char *car, int lane, double position, double speed) {
    lf_script_row *row = add_row(script, car, 0, "start");
    row->value[LF_ROW_LANE] = lane;
    row->value[LF_ROW_POSITION] = position;
    row->value[LF_ROW_SPEED] = speed;
}

static void add_acceleration(script_rows *script, double time, double speed, double duration) {
    lf_script_row *row = add_row(script, other_name, time, "accelerate");
    row->value[LF_ROW_SPEED] = rounded(speed);
    row->value[LF_ROW_DURATION] = rounded(duration);
}

static script_rows rows_of(const lf_case *given) {
    const family *of = (const family *)given->kind;
    script_rows script = {0};
    add_start(&script, "ego", OUR_LANE, 0, given->speed);
    add_row(&script, "ego", 0, "speed-change")->value[LF_ROW_SPEED] = given->speed;
    add_row(&script, "ego", 0, "lane-change")->value[LF_ROW_LANE] = of->wished_lane;

    add_start(&script, other_name, of->other_lane, given->gap, given->other_speed);
    if (of->other_goal != of->other_lane) {
        lf_script_row *change = add_row(&script, other_name, given->crossing_timing, "lane-change");
        change->value[LF_ROW_LANE] = of->other_goal;
        change->value[LF_ROW_DURATION] = given->crossing_time;
    }

    if (of->acceleration.min < 0) {
        add_acceleration(&script, given->timing, 0, given->other_speed / given->severity);
    } else {
        add_acceleration(&script, given->timing, given->other_speed + given->severity * speeding_time, speeding_time);
        add_acceleration(&script, given->timing + speeding_time, fmin(given->other_speed, given->speed), speeding_time);
    }
    return script;
}

static void stage(lf_drive *drive) {
    const script_rows made = rows_of(drive->given);
    const lf_road road = lf_script_road(&drive->subject->vehicle, FAR_LANE);
    lf_script *script = drive->script;
    *script = lf_empty_script();

    /* The families' ranges hold only rows that can be added. */
    lf_error error;
    for (size_t i = 0; i < made.count; i++) (void)lf_script_add_row(script, &made.rows[i], &road, NULL, &error);
    lf_stage_script(drive, script);
}

/* A result keeps the other's name, which must therefore outlast the script. */
static void direct(lf_drive *drive) {
    lf_loop_follow_script(&drive->loop, drive->script);
    drive->loop.traffic.cars[1].name = other_name;
}

static void clean_up(lf_drive *drive) { lf_script_free(drive->script); }

/* It brakes no sooner than lets it finish crossing while it still rolls. */
static void shape_crossing(const double *point, lf_case *one) {
    one->crossing_timing = pick(crossing_timing, point[LF_SEARCH_CROSSING_TIMING]);
    one->crossing_time =
        fmax(pick(crossing_time, point[LF_SEARCH_CROSSING]), rounded(least_crossing_way / one->other_speed));

    const double half_stopping_time = one->other_speed / one->severity / 2;
    const double earliest = one->crossing_timing + fmax(one->crossing_time - half_stopping_time, 0);
    one->timing = fmax(one->timing, rounded(earliest));
}

lf_case lf_search_case(const lf_subject *subject, int number, const double *point) {
    const family *of = &families[number];
    const size_t corner = (size_t)fmin(point[LF_SEARCH_CONDITION] * LF_CONDITION_CORNERS, LF_CONDITION_CORNERS - 1);
    lf_case one = lf_script_case(subject, &of->kind, corner);

    const double top = lf_top_case_speed(subject);
    one.speed = floor(100 * top * lf_share_within(speed_share, point[LF_SEARCH_SPEED])) / 100;
    one.other_speed = rounded(one.speed * lf_share_within(of->speed_ratio, point[LF_SEARCH_OTHER_SPEED]));

    const double nearest = (subject->vehicle.length + LF_CAR_LENGTH) / 2 + least_bumper_gap;
    one.gap = rounded(of->offset * nearest + one.speed * lf_share_within(of->time_gap, point[LF_SEARCH_GAP]));
    one.severity = fabs(pick(of->acceleration, point[LF_SEARCH_SEVERITY]));
    one.timing = pick(of->timing, point[LF_SEARCH_TIMING]);
    if (of->other_goal != of->other_lane) shape_crossing(point, &one);
    return one;
}

void lf_write_search_script(const lf_subject *subject, const lf_case *given, lf_text *table) {
    const script_rows made = rows_of(given);
    lf_text_add(table, LF_SCRIPT_HEADER "\n");
    for (size_t i = 0; i < made.count; i++) lf_write_script_row(&made.rows[i], subject->vehicle.problem.scale, table);
}
