/* The chassis model: acceleration and curvature follow their commands with a first-order lag, and with its faults. */
#include "sim/pilot/chassis.h"

static const double least_camber_speed = 5; /* m/s; below it, camber bends the path no further */

lf_chassis lf_chassis_for(const lf_sim_view *view) {
    const double bend = lf_road_at(view->road, view->s.x).curvature;
    return (lf_chassis){.now.curvature = bend / (1 - bend * view->d.x) / (1 + view->conditions->faults.steering_error)};
}

/* Moves `value` on by a tick, and returns its mean over that tick. */
static double follow(double *value, double command, double lag) {
    const double share_closed = lag > 0 ? -expm1(-LF_DT / lag) : 1;
    const double change = share_closed * (command - *value);

    *value += change;
    return command - change * lag / LF_DT;
}

lf_actuation lf_chassis_respond(lf_chassis *chassis, const lf_conditions *conditions, const lf_bicycle *bicycle,
                                lf_actuation command, double time) {
    const lf_chassis_faults *faults = &conditions->faults;
    const double possible = lf_clamp(command.acceleration, -bicycle->vehicle->braking, bicycle->vehicle->acceleration);
    const double pedal = follow(&chassis->now.acceleration, possible, conditions->lag);
    const double steering = follow(&chassis->now.curvature, command.curvature, conditions->lag);

    const double speed = fmax(bicycle->speed, least_camber_speed);
    return (lf_actuation){.acceleration = (1 + faults->pedal_error) * pedal + lf_grade_at(conditions, time),
                          .curvature = (1 + faults->steering_error) * steering + faults->camber / (speed * speed)};
}
