/* The suite `motorway`: the pilot chooses lanes among the user's drivers. Each road is driven again keeping the lane.
 */
#include "core/base/memory.h"
#include "core/report/page.h"
#include "sim/assess/drive.h"
#include "sim/assess/suite.h"
#include "sim/manoeuvre/manoeuvre.h"

enum { ROADS = 48 };
static const double drive_time = 60; /* s */
static const double time_behind = 12; /* s at the desired speed, that the traffic reaches behind */
static const double time_ahead = 30; /* s, and ahead */

static const lf_range mean_headway = {2.5, 7}; /* s between the vehicles of a lane */
static const lf_range headway_factor = {0.6, 1.4};
static const lf_range start_share = {0.6, 0.8}; /* of the vehicle's desired speed */
static const lf_range car_speed = {20, 33}; /* m/s at full pace, for a driver whose own is not known */
static const lf_range plausible_speed = {15, LF_SPEED_LIMIT}; /* m/s at full pace, for one whose own is */
static const double usual_traffic_speed_max = 45; /* m/s; under a lower one the traffic slows with it */

static const double truck_share = 0.2; /* outside the leftmost lane */
static const lf_range truck_speed_share = {0.6, 0.85}; /* of the vehicle's desired speed */
static const lf_range truck_length = {10, 18}; /* m */
static const double truck_width = 2.55; /* m */
static const double truck_acceleration = 0.8; /* m/s^2, at most */

static double draw(lf_drive *drive, lf_range within) { return lf_draw_within(&drive->random, within); }

static void give_driver(lf_drive *drive, lf_sim_car *car) {
    const lf_ego *vehicle = &drive->subject->vehicle;
    const lf_population *drivers = drive->subject->drivers;
    const lf_driver *driver = &drivers->drivers[lf_random_below(&drive->random, drivers->count)];

    const double pace = lf_clamp(vehicle->traffic_speed_max / usual_traffic_speed_max, vehicle->pace, 1);
    const double drawn = draw(drive, car_speed);
    const double own = driver->knows_v0 ? lf_clamp(driver->idm.v0, plausible_speed.min, plausible_speed.max) : drawn;
    car->idm = driver->idm;
    car->idm.v0 = fmin(pace * own, vehicle->traffic_speed_max);
    car->change_time = lf_draw_change_time(&drive->random);
}

static void make_truck(lf_drive *drive, lf_sim_car *car) {
    car->kind = LF_LANE_KEEPER;
    car->length = draw(drive, truck_length);
    car->width = truck_width;
    car->idm.v0 = drive->subject->vehicle.desired_speed * draw(drive, truck_speed_share);
    car->idm.a = fmin(car->idm.a, truck_acceleration);
}

/* Ahead of the vehicle if `way` is 1, and behind it if -1. All start at its speed or below, and so at ease. */
static void fill_lane(lf_drive *drive, int lane, int way) {
    const lf_ego *vehicle = &drive->subject->vehicle;
    const double speed = drive->given->speed;
    const double reach = vehicle->desired_speed * (way > 0 ? time_ahead : time_behind);

    double edge = vehicle->length / 2; /* m to the far bumper of the last one placed */
    while (edge < reach) {
        lf_sim_car *car = lf_stage_car(drive, lane, 0, speed, LF_MOBIL_DRIVER);
        give_driver(drive, car);
        if (lane < drive->road.lanes - 1 && lf_uniform(&drive->random, 0, 1) < truck_share) make_truck(drive, car);

        const double gap = car->idm.s0 + drive->given->gap * draw(drive, headway_factor);
        car->s += way * (edge + gap + car->length / 2);
        car->v = fmin(speed, car->idm.v0);
        edge += gap + car->length;
    }
}

static void stage_keeping(lf_drive *drive) {
    drive->road.lanes = 2 + (int)lf_random_below(&drive->random, 3);
    drive->duration = drive_time;
    drive->loop.set_speed = drive->subject->vehicle.desired_speed;
    drive->loop.wish = LF_WISH_KEEP;

    lf_stage_vehicle(drive, (int)lf_random_below(&drive->random, (size_t)drive->road.lanes - 1), drive->given->speed);
    for (int lane = 0; lane < drive->road.lanes; lane++) {
        fill_lane(drive, lane, 1);
        fill_lane(drive, lane, -1);
    }
}

static void stage_choosing(lf_drive *drive) {
    stage_keeping(drive);
    drive->loop.wish = LF_WISH_AUTO;
}

static const lf_case_kind choosing = {
    .name = "choosing_lanes",
    .description = "A minute on two to four lanes, among trucks and cars that change lanes. The pilot chooses its own.",
    .stage = stage_choosing,
};

static const lf_case_kind keeping = {
    .name = "keeping_lane",
    .description = "The same traffic, but the pilot is told to keep its lane.",
    .stage = stage_keeping,
};

static void list(const lf_subject *subject, lf_suite_result *result) {
    const double desired = subject->vehicle.desired_speed;
    for (int road = 0; road < ROADS; road++) {
        lf_case one = lf_draw_case(subject, LF_MOTORWAY_SUITE, result->count, &choosing, desired);
        one.speed = desired * lf_uniform(&one.random, start_share.min, start_share.max);
        one.gap = one.speed * lf_uniform(&one.random, mean_headway.min, mean_headway.max);
        LF_APPEND(result->cases, result->count, one);

        one.kind = &keeping;
        LF_APPEND(result->cases, result->count, one);
    }
}

static void conclude(const lf_subject *subject, lf_suite_result *result, lf_progress progress) {
    (void)progress;
    const double scale = subject->vehicle.problem.scale;
    double choosing_speed = 0;
    double keeping_speed = 0;
    int begun = 0;
    int given_up = 0;
    for (size_t i = 0; i < result->count; i++) {
        const lf_case_result *one = &result->results[i];
        *(result->cases[i].kind == &choosing ? &choosing_speed : &keeping_speed) += scale * one->mean_speed / ROADS;
        begun += one->changes_begun;
        given_up += one->changes_given_up;
    }

    const double on_path = begun > 0 ? 1 - (double)given_up / begun : NAN;
    result->details =
        json_pack("{s:o, s:o, s:o}", "mean_speed_choosing", lf_json_number(choosing_speed), "mean_speed_keeping",
                  lf_json_number(keeping_speed), "share_on_path", lf_json_number(on_path));
}

static void report(const lf_subject *subject, const lf_suite_result *result, lf_text *page) {
    (void)subject;
    const double choosing_speed = lf_json_get(result->details, "mean_speed_choosing");
    const double keeping_speed = lf_json_get(result->details, "mean_speed_keeping");
    lf_page_paragraph(page,
                      "Choosing its lanes, the pilot averaged %.2f m/s, against %.2f m/s keeping its lane (%+.1f%%).",
                      choosing_speed, keeping_speed, 100 * (choosing_speed / keeping_speed - 1));

    const double on_path = lf_json_get(result->details, "share_on_path");
    if (isnan(on_path))
        lf_page_paragraph(page, "It began no lane change.");
    else
        lf_page_paragraph(page, "Of the changes that it began, %.0f%% stayed on the network's path.", 100 * on_path);
}

const lf_suite lf_motorway_suite = {
    .name = "motorway",
    .description = "Choosing lanes among the given drivers, with trucks, at the vehicle's own pace.",
    .list = list,
    .conclude = conclude,
    .report = report,
    .tests = LF_BIT(LF_CHECK_FOLLOWER) | LF_BIT(LF_CHECK_HEADWAY) | LF_BIT(LF_CHECK_FOLLOWING),
    .is_ordinary = true,
};
