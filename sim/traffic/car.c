/* A single car: its defaults, its outline and its acceleration. */
#include "sim/traffic/car.h"

#include "core/base/memory.h"

static const double default_politeness = 0.5;
static const double default_change_time = 4; /* s */
static const double hiding_place = -1e7; /* m along the road; beyond any script's position */
static const double least_heading_speed = 0.5; /* m/s; a standing car does not turn side-on */

lf_sim_car lf_car_in_lane(const lf_road *road, int lane, double s, double v, lf_car_kind kind) {
    return (lf_sim_car){
        .s = s,
        .v = v,
        .d = lf_lane_centre(road, lane),
        .length = LF_CAR_LENGTH,
        .width = LF_CAR_WIDTH,
        .lane = lane,
        .goal = lane,
        .kind = kind,
        .idm = lf_idm_default,
        .politeness = default_politeness,
        .change_time = default_change_time,
    };
}

lf_box lf_car_box(const lf_road *road, const lf_sim_car *car) {
    const lf_motion along = {.x = car->s, .v = fmax(car->v, least_heading_speed)};
    const lf_motion across = {.x = car->d, .v = car->lateral_speed};
    const lf_pose pose = lf_frenet_to_pose(lf_road_at(road, car->s), along, across);

    return (lf_box){.x = pose.x, .y = pose.y, .heading = pose.heading, .length = car->length, .width = car->width};
}

void lf_hide_car(lf_sim_car *car) {
    car->s = hiding_place;
    car->v = 0;
    car->a = 0;
    car->lateral_speed = 0;
}

bool lf_is_hidden(const lf_sim_car *car) { return car->s == hiding_place; }

double lf_car_acceleration(const lf_idm *idm, const lf_sim_car *car) {
    double least = INFINITY;

    /* Visits only the bits that are set, clearing the lowest each time. */
    for (unsigned lanes = car->lanes; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        const double acceleration = lf_following_acceleration(idm, car, car->ahead[lane]);
        least = LF_MIN(least, acceleration);
    }
    return LF_MAX(least, -LF_MAX_BRAKING);
}

double lf_bend_acceleration(const lf_road *road, double s, double v) {
    const double response_time = 1; /* s */
    const double hardest_braking = 3; /* m/s^2 */

    const double allowed = fmin(lf_road_speed(road, s), lf_road_speed(road, s + v * response_time));
    return fmax((allowed - v) / response_time, -hardest_braking);
}
