/* Sizes a case to the vehicle, and stages its beginning. */
#include "sim/suites/two_lanes.h"

static const double cruising_chance = 0.5;
static const double most_set_speed_rise = 0.25; /* of the top speed */
static const double least_set_speed = 0.3; /* of the top speed, for a start from rest */

double lf_top_case_speed(const lf_subject *subject) { return fmin(subject->vehicle.top_speed, LF_SPEED_LIMIT); }

double lf_rule_gap_ahead(const lf_subject *subject, double speed) {
    return lf_headway_distance(&subject->vehicle.problem, speed);
}

double lf_rule_gap_behind(const lf_subject *subject, double speed, double follower_speed) {
    const lf_miqp_settings *rules = &subject->vehicle.problem;
    return fmax(lf_follower_distance(rules, speed, follower_speed), rules->min_gap / rules->scale);
}

void lf_stage_wish(lf_drive *drive) {
    const lf_case *given = drive->given;
    const double top = lf_top_case_speed(drive->subject);
    lf_stage_vehicle(drive, lf_old_lane(given), given->speed);
    drive->loop.wish = given->side > 0 ? LF_WISH_LEFT : LF_WISH_RIGHT;

    const bool cruises = lf_uniform(&drive->random, 0, 1) < cruising_chance;
    const double rise = lf_uniform(&drive->random, 0, most_set_speed_rise * top);
    drive->loop.set_speed = given->speed > 0 ? fmin(given->speed + (cruises ? 0 : rise), top) : least_set_speed * top;
}

lf_sim_car *lf_stage_at_gap(lf_drive *drive, int lane, double gap, double speed, lf_car_kind kind) {
    return lf_stage_car(drive, lane, lf_x_at_gap(drive, gap, LF_CAR_LENGTH), speed, kind);
}

void lf_move_all_scripted(lf_drive *drive) {
    for (size_t i = 1; i < drive->loop.traffic.count; i++)
        if (drive->loop.traffic.cars[i].kind == LF_MOVED_FROM_OUTSIDE)
            lf_move_scripted(drive, &drive->loop.traffic.cars[i]);
}
