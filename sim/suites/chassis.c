/* The suite `chassis`: a vehicle that does not do as it is told, and sensors that do not see as they should. */
#include "core/base/memory.h"
#include "sim/assess/suite.h"
#include "sim/suites/drills.h"
#include "sim/suites/two_lanes.h"

enum { CASES_PER_SUITE = 80, CASES_PER_KIND = 24 };
static const lf_suite *const sources[] = {&lf_changes_suite, &lf_hazards_suite, &lf_drills_suite};

static const lf_range camber = {.min = -0.3, .max = 0.3}; /* m/s^2 */
static const lf_range grade = {.min = -0.5, .max = 0.5}; /* m/s^2 */
static const lf_range heading_bias = {.min = -0.01, .max = 0.01}; /* rad */
static const lf_range steering_error = {.min = -0.2, .max = 0.2};
static const lf_range pedal_error = {.min = -0.2, .max = 0.1};

static const lf_range speed_share = {.min = 0.4, .max = 1}; /* of the top speed */

static const double false_objects_time = 15; /* s */

static const lf_range short_range = {.min = 50, .max = 100}; /* m */
static const double entry_share = 0.4; /* of the set speed, at which the vehicle enters the fog */
static const double clear_time = 15; /* s at the set speed, before the stopped car */
static const double fog_time = 50; /* s */

static const lf_range queue_spacing = {.min = 6.5, .max = 7.5}; /* m between centres */
static const double queue_end = 300; /* m ahead */
static const double crowd_gap = 170; /* m to the stopped car, which is so beyond the sensors' range at first */
static const double crowd_stopping_way = 100; /* m in which everyday braking stops the vehicle */

static const lf_range bend_acceleration = {.min = 3.5, .max = 8}; /* m/s^2, if it were taken at the set speed */
static const double least_bend_radius = 10; /* vehicle lengths */
static const double time_to_bend = 10; /* s at the set speed */
static const double bend_time = 15; /* s after that */

static void stage_false_objects(lf_drive *drive) {
    lf_begin_drill(drive, drive->given->speed, false_objects_time);
    lf_stage_at_gap(drive, LF_DRILL_LANE, -drive->given->gap, drive->given->speed, LF_LANE_KEEPER);
}

static void draw_false_objects(const lf_subject *subject, lf_case *drawn) {
    drawn->conditions.has_false_objects = true;
    drawn->gap = lf_rule_gap_behind(subject, drawn->speed, drawn->speed);
}

static void stage_short_sight(lf_drive *drive) {
    const double set_speed = drive->given->speed / entry_share;
    lf_begin_drill(drive, set_speed, fog_time);
    lf_stage_ahead(drive, LF_DRILL_LANE, drive->given->gap + clear_time * set_speed, 0);
}

static void draw_short_sight(const lf_subject *subject, lf_case *drawn) {
    (void)subject;
    drawn->speed *= entry_share;
    drawn->gap = lf_draw_within(&drawn->random, short_range);
    drawn->conditions.short_range = drawn->gap;
}

static void stage_queue(lf_drive *drive, int lane) {
    double x = -LF_RANGE_BEHIND;
    while (x < queue_end) {
        lf_stage_car(drive, lane, x, 0, LF_MOVED_FROM_OUTSIDE);
        x += lf_draw_within(&drive->random, queue_spacing);
    }
}

/* The one that matters is neither first nor last in the list. */
static void stage_crowd(lf_drive *drive) {
    lf_begin_drill(drive, drive->given->speed, 2 * crowd_gap / drive->given->speed);
    stage_queue(drive, LF_DRILL_LANE - 1);
    lf_stage_ahead(drive, LF_DRILL_LANE, crowd_gap, 0);
    stage_queue(drive, LF_DRILL_LANE + 1);
}

static void draw_crowd(const lf_subject *subject, lf_case *drawn) {
    const double easy_speed = sqrt(2 * lf_ordinary_braking_of(&subject->vehicle) * crowd_stopping_way);
    drawn->speed *= fmin(easy_speed / lf_top_case_speed(subject), 1);
}

static void stage_tight_bend(lf_drive *drive) {
    const lf_case *given = drive->given;
    lf_lay_bend(&drive->road, given->side / given->gap, LF_START_S + time_to_bend * given->speed);
    lf_begin_drill(drive, given->speed, time_to_bend + bend_time);
}

static void draw_tight_bend(const lf_subject *subject, lf_case *drawn) {
    const double radius = drawn->speed * drawn->speed / lf_draw_within(&drawn->random, bend_acceleration);
    drawn->gap = fmax(radius, least_bend_radius * subject->vehicle.length);
    drawn->conditions.curvature = 0;
}

typedef struct {
    lf_case_kind kind;
    void (*draw)(const lf_subject *subject, lf_case *drawn);
} family;

static const family families[] = {
    {.kind = {.name = "false_objects",
              .description = "Every 3 s the sensors report a standing car that is not there, for one or two cycles.",
              .stage = stage_false_objects},
     .draw = draw_false_objects},
    {.kind = {.name = "short_sight",
              .description = "The sensors see only 50 to 100 m, as the pilot is told. A stopped car lies ahead.",
              .gap_meaning = "The sensors' range (m)",
              .stage = stage_short_sight},
     .draw = draw_short_sight},
    {.kind = {.name = "crowd",
              .description = "Queues stand on both sides, 70 cars in sight, and one car stands in the lane.",
              .stage = stage_crowd},
     .draw = draw_crowd},
    {.kind = {.name = "tight_bend",
              .description = "A straight road leads into a bend that may be too tight for the set speed.",
              .gap_meaning = "The bend's radius (m)",
              .stage = stage_tight_bend},
     .draw = draw_tight_bend},
};

static lf_chassis_faults draw_faults(lf_random *random) {
    /* One draw a statement, since C leaves an initialiser's order open. */
    lf_chassis_faults faults;
    faults.camber = lf_draw_within(random, camber);
    faults.grade = lf_draw_within(random, grade);
    faults.heading_bias = lf_draw_within(random, heading_bias);
    faults.steering_error = lf_draw_within(random, steering_error);
    faults.pedal_error = lf_draw_within(random, pedal_error);
    return faults;
}

static void list(const lf_subject *subject, lf_suite_result *result) {
    for (size_t i = 0; i < LF_COUNT(sources); i++) lf_sample_suite(subject, sources[i], CASES_PER_SUITE, result);
    for (size_t i = 0; i < result->count; i++)
        result->cases[i].conditions.faults = draw_faults(&result->cases[i].random);

    const double top = lf_top_case_speed(subject);
    for (const family *cases = families; cases < families + LF_COUNT(families); cases++) {
        for (int i = 0; i < CASES_PER_KIND; i++) {
            lf_case drawn = lf_draw_case(subject, LF_CHASSIS_SUITE, result->count, &cases->kind, top);
            drawn.speed = top * lf_draw_within(&drawn.random, speed_share);
            cases->draw(subject, &drawn);
            LF_APPEND(result->cases, result->count, drawn);
        }
    }
}

const lf_suite lf_chassis_suite = {
    .name = "chassis",
    .description =
        "A sample of changes, hazards and drills with camber, grade, a heading bias, and steering and brakes "
        "that give more or less than asked. Then false objects, short sight, crowds and tight bends.",
    .list = list,
    .tests = LF_BIT(LF_CHECK_LATERAL) | LF_BIT(LF_CHECK_CENTRING) | LF_BIT(LF_CHECK_BRAKING) |
             LF_BIT(LF_CHECK_CORNERING) | LF_BIT(LF_CHECK_FOLLOWER),
};
