/* Turns a plan into steering and acceleration, and moves the ego car under them. */
#include "sim/run/vehicle.h"

static const double usual_wheelbase = 2.68; /* m, of an ordinary car */
static const double max_steering = 0.5; /* rad */
static const double max_steering_rate = 0.5; /* rad/s */
static const double overspeed_braking = 3; /* m/s^2, for a car that starts above its top speed */

/* Steering pursues a point as far ahead as the previews are on average. */
static const double mean_preview_time = 0.45; /* s */
static const double least_reach = 2; /* m */

/* Speed is under PI control, with a proportional gain of 1 per s. */
static const double integral_gain = 0.1; /* 1/s^2 */
static const double integral_decay = 0.95; /* per tick */
static const double max_integral = 1; /* m */

static double wheelbase(const lf_bicycle *car) { return usual_wheelbase * (car->vehicle->length / LF_CAR_LENGTH); }

/* The curvature that keeps a car at this offset parallel to the road, half a tick on. */
static double parallel_curvature(const lf_bicycle *car, const lf_road *road) {
    const double curvature = lf_road_at(road, car->s.x + car->s.v * LF_DT / 2).curvature;
    return curvature / (1 - curvature * car->d.x);
}

lf_bicycle lf_bicycle_at(const lf_road *road, const lf_ego *vehicle, const lf_sim_car *car) {
    const lf_motion s = {.x = car->s, .v = car->v};
    const lf_motion d = {.x = car->d};
    const lf_pose pose = lf_frenet_to_pose(lf_road_at(road, car->s), s, d);

    lf_bicycle bicycle = {
        .vehicle = vehicle, .x = pose.x, .y = pose.y, .heading = pose.heading, .speed = pose.speed, .s = s, .d = d};
    bicycle.steering = atan(wheelbase(&bicycle) * parallel_curvature(&bicycle, road));
    return bicycle;
}

/* Bearings are taken with the road straightened out, and its own curvature is fed forward. In world coordinates
 * the preview would cut each bend's entry, and a planner that replans from the car's state would keep that error. */
static double pursuit_curvature(const lf_bicycle *car, const lf_plan *plan, double road_curvature) {
    double mean_bearing = 0;
    for (int i = 0; i < LF_PREVIEWS; i++) {
        const double ahead = fmax(plan->preview_s[i], least_reach * LF_PREVIEW_TIME(i) / mean_preview_time);
        const double bearing = atan2(plan->preview_d[i] - car->d.x, ahead) - car->relative_heading;
        mean_bearing += bearing / LF_PREVIEWS;
    }

    const double reach = fmax(mean_preview_time * car->speed, least_reach);
    return 2 * mean_bearing / reach + road_curvature;
}

static void steer(lf_bicycle *car, double curvature) {
    const double command = lf_clamp(atan(wheelbase(car) * curvature), -max_steering, max_steering);
    const double max_turn = max_steering_rate * LF_DT;
    car->steering += lf_clamp(command - car->steering, -max_turn, max_turn);
}

/* Also updates the controller's integral. */
static double control_speed(lf_bicycle *car, const lf_road *road, const lf_plan *plan) {
    const double error = plan->speed - car->s.v;
    car->speed_error_sum = lf_clamp(integral_decay * car->speed_error_sum + error * LF_DT, -max_integral, max_integral);

    const double wanted = plan->acceleration + error + integral_gain * car->speed_error_sum;
    const double to_top_speed = fmax((car->vehicle->top_speed - car->speed) / LF_DT, -overspeed_braking);
    const double allowed = fmin(lf_bend_acceleration(road, car->s.x, car->s.v), to_top_speed);
    return lf_clamp(fmin(wanted, allowed), -car->vehicle->braking, car->vehicle->acceleration);
}

/* Moves along an arc for one tick, and returns its length. */
static double drive_arc(lf_bicycle *car, double acceleration, double curvature) {
    const double speed_before = car->speed;
    const double distance = lf_advance(&car->speed, acceleration, LF_DT);
    const double turn = curvature * distance;

    car->x += distance * cos(car->heading + turn / 2);
    car->y += distance * sin(car->heading + turn / 2);
    car->heading += turn;
    car->yaw_rate = turn / LF_DT;
    car->acceleration = (car->speed - speed_before) / LF_DT;
    return distance;
}

/* `relative_curvature` is how much more the car turned than the road did. */
static void update_frenet_state(lf_bicycle *car, const lf_road *road, double distance, double relative_curvature) {
    car->s.x += distance; /* the projection's first guess */
    car->d.x = lf_road_project(road, car->x, car->y, &car->s.x);

    const lf_road_point at = lf_road_at(road, car->s.x);
    car->relative_heading = remainder(car->heading - at.heading, 2 * M_PI);

    const double cosine = cos(car->relative_heading);
    const double sine = sin(car->relative_heading);
    const double stretch = 1 - at.curvature * car->d.x;
    car->s.v = car->speed * cosine / stretch;
    car->s.a = car->speed > 0 ? car->acceleration * cosine / stretch : 0;
    car->d.v = car->speed * sine;
    car->d.a = car->acceleration * sine + car->speed * car->speed * cosine * relative_curvature;
}

void lf_bicycle_track(lf_bicycle *bicycle, const lf_road *road, const lf_plan *plan) {
    const double road_curvature = parallel_curvature(bicycle, road);
    steer(bicycle, plan->actuates ? plan->curvature : pursuit_curvature(bicycle, plan, road_curvature));
    const double acceleration = plan->actuates ? plan->acceleration : control_speed(bicycle, road, plan);

    const double curvature = tan(bicycle->steering) / wheelbase(bicycle);
    const double distance = drive_arc(bicycle, acceleration, curvature);
    update_frenet_state(bicycle, road, distance, curvature - road_curvature);
}
