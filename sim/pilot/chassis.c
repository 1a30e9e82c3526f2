/* The chassis model: acceleration and curvature follow their commands with a first-order lag. */
#include "sim/pilot/chassis.h"

lf_chassis lf_chassis_for(const lf_sim_view *view) {
    const double bend = lf_road_at(view->road, view->s.x).curvature;
    return (lf_chassis){.now.curvature = bend / (1 - bend * view->d.x)};
}

/* Moves `value` on by a tick, and returns its mean over that tick. */
static double follow(double *value, double command, double lag) {
    const double share_closed = lag > 0 ? -expm1(-LF_DT / lag) : 1;
    const double change = share_closed * (command - *value);

    *value += change;
    return command - change * lag / LF_DT;
}

lf_actuation lf_chassis_respond(lf_chassis *chassis, const lf_conditions *conditions, const lf_ego *vehicle,
                                lf_actuation command) {
    const double possible = lf_clamp(command.acceleration, -vehicle->braking, vehicle->acceleration);
    return (lf_actuation){.acceleration = follow(&chassis->now.acceleration, possible, conditions->lag),
                          .curvature = follow(&chassis->now.curvature, command.curvature, conditions->lag)};
}
