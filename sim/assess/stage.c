/* Laying a case's road, and placing and moving its vehicles. */
#include "core/base/memory.h"
#include "sim/assess/drive.h"

static const double least_desired_speed = 0.01; /* m/s; the IDM divides by it */

enum { BEND_POINTS = 600 };
static const double bend_step = 10; /* m */
static const double transition_length = 60; /* m over which the curvature rises */

void lf_lay_bend(lf_road *road, double curvature, double from) {
    road->step = bend_step;
    road->count = BEND_POINTS;
    road->length = bend_step * (BEND_POINTS - 1);
    road->points = lf_alloc(BEND_POINTS, sizeof *road->points);
    road->speeds = lf_alloc(BEND_POINTS, sizeof *road->speeds);

    for (size_t i = 0; i < BEND_POINTS; i++) {
        lf_road_point *point = &road->points[i];
        point->curvature = curvature * lf_clamp((bend_step * (double)i - from) / transition_length, 0, 1);
        road->speeds[i] = INFINITY;
        if (i == 0) continue;

        /* The chord of a clothoid, to second order in its turn. */
        lf_road_point *last = point - 1;
        const double turn = (last->curvature + point->curvature) / 2 * bend_step;
        const double bearing = last->heading + (2 * last->curvature + point->curvature) / 6 * bend_step;
        const double chord = bend_step * (1 - turn * turn / 24);
        point->x = last->x + chord * cos(bearing);
        point->y = last->y + chord * sin(bearing);
        point->heading = last->heading + turn;
        last->curvature_rate = (point->curvature - last->curvature) / bend_step;
    }
}

static lf_sim_car *add(lf_drive *drive, lf_sim_car car) {
    LF_APPEND(drive->loop.traffic.cars, drive->loop.traffic.count, car);
    return &drive->loop.traffic.cars[drive->loop.traffic.count - 1];
}

lf_sim_car *lf_stage_vehicle(lf_drive *drive, int lane, double speed) {
    /* On a bend, a metre of s is not a metre of this lane. */
    const double stretch = 1 - drive->given->conditions.curvature * lf_lane_centre(&drive->road, lane);
    lf_sim_car ego = lf_car_in_lane(&drive->road, lane, LF_START_S, speed / stretch, LF_MOVED_FROM_OUTSIDE);
    lf_make_ego(&ego, &drive->subject->vehicle, &lf_idm_default);
    return add(drive, ego);
}

lf_sim_car *lf_stage_car(lf_drive *drive, int lane, double x, double speed, lf_car_kind kind) {
    lf_sim_car car = lf_car_in_lane(&drive->road, lane, drive->loop.traffic.cars[0].s + x, speed, kind);
    car.idm.v0 = fmax(speed, least_desired_speed);
    return add(drive, car);
}

double lf_x_at_gap(const lf_drive *drive, double gap, double length) {
    return gap + copysign((drive->subject->vehicle.length + length) / 2, gap);
}

void lf_move_scripted(const lf_drive *drive, lf_sim_car *car) {
    if (drive->loop.time == 0 || lf_is_hidden(car)) return;

    car->s += lf_advance(&car->v, car->a, LF_DT);
    if (car->v == 0) car->a = fmax(car->a, 0);

    const double to_goal = lf_lane_centre(&drive->road, car->goal) - car->d;
    const bool arrives = to_goal * car->lateral_speed > 0 && fabs(to_goal) <= fabs(car->lateral_speed) * LF_DT;
    car->d += arrives ? to_goal : car->lateral_speed * LF_DT;
    car->lane = lf_lane_at(&drive->road, car->d);
    if (arrives) car->lateral_speed = 0;
}
