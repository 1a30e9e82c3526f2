/* Plays a script: where its cars are at any time. */
#include "sim/traffic/script.h"

#include "core/base/memory.h"

static const double rounding_speed = 1e-9; /* m/s; what a polynomial leaves of a stop */

void lf_script_motion(const lf_script_car *car, double time, lf_motion *along, lf_motion *across) {
    const lf_script_move *move = &car->moves[car->count - 1];
    while (move > car->moves && move->time > time) move--;

    *along = lf_manoeuvre_along(&move->manoeuvre, time - move->time);
    *across = lf_motion_at(&move->manoeuvre.across, time - move->time);
}

lf_sim_car lf_script_car_at(const lf_script_car *car, const lf_road *road, double time) {
    lf_motion along;
    lf_motion across;
    lf_script_motion(car, time, &along, &across);

    const double speed = fabs(along.v) < rounding_speed ? 0 : along.v;
    lf_sim_car placed = lf_car_in_lane(road, lf_lane_at(road, across.x), along.x, speed, LF_MOVED_FROM_OUTSIDE);
    placed.name = car->name;
    placed.a = along.a;
    placed.d = across.x;
    placed.lateral_speed = across.v;
    return placed;
}

lf_traffic lf_script_spawn(const lf_script *script, const lf_road *road, const lf_ego *vehicle, const lf_idm *idm) {
    lf_traffic traffic = {.road = road, .cars = lf_alloc(script->count, sizeof(lf_sim_car)), .count = script->count};
    traffic.cars[0] = lf_script_car_at(&script->cars[0], road, 0);
    lf_make_ego(&traffic.cars[0], vehicle, idm);

    lf_script_place(script, 0, &traffic);
    lf_traffic_link(&traffic);
    return traffic;
}

void lf_script_place(const lf_script *script, double time, lf_traffic *traffic) {
    for (size_t i = 1; i < script->count; i++)
        traffic->cars[i] = lf_script_car_at(&script->cars[i], traffic->road, time);
}

static bool is_due(const lf_script_order *order, double time) { return time > order->time - LF_DT / 2; }

lf_wish lf_script_wish(const lf_script *script, double time, int lane) {
    lf_wish wish = LF_WISH_AUTO;
    for (size_t i = 0; i < script->order_count; i++) {
        const lf_script_order *order = &script->orders[i];
        if (isnan(order->lane)) continue;
        if (!is_due(order, time)) return wish == LF_WISH_AUTO ? LF_WISH_KEEP : wish;

        wish = order->lane > lane ? LF_WISH_LEFT : LF_WISH_RIGHT;
        if (order->lane == lane) wish = LF_WISH_KEEP;
    }
    return wish;
}

double lf_script_set_speed(const lf_script *script, double time, const lf_ego *vehicle) {
    double speed = vehicle->desired_speed;
    for (size_t i = 0; i < script->order_count && is_due(&script->orders[i], time); i++)
        if (!isnan(script->orders[i].set_speed)) speed = script->orders[i].set_speed;
    return fmin(speed, vehicle->top_speed);
}

double lf_script_stop(const lf_script *script, double time) {
    return time >= script->stop_time ? script->stop_at : INFINITY;
}
