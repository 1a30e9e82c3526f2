/* Conversions between the solver's types and the online planner's. */
#include "miqp/problem/online.h"

lf_limits lf_limits_of(const lf_miqp_settings *settings) {
    const double no_limit = 1e6; /* C99 has no portable literal for infinity. */
    return (lf_limits){
        .lane_width = (float)settings->lane_width,
        .car_width = (float)settings->car_width,
        .car_length = (float)settings->car_length,
        .v_max = (float)settings->v_max,
        .a_min = (float)settings->a_min,
        .a_max = (float)settings->a_max,
        .omega_max = (float)settings->omega_max,
        .lat_accel_max = (float)fmin(settings->lat_accel_max, no_limit),
        .curvature_max = (float)fmin(settings->curvature_max, no_limit),
        .gap = (float)settings->gap,
        .headway = (float)settings->headway,
        .closing_time = (float)settings->bad_closing_time,
        .seeks_target = settings->w_end_position > 0 ? 1.0F : 0.0F,

        .step = (float)lf_step_time(settings),
        .scale = (float)settings->scale,
        .emergency_braking = (float)settings->emergency_braking,
        .v_ref_min = (float)settings->v_ref_min,
        .start_offset = (float)settings->start_offset,
        .start_drift = (float)settings->start_drift,
        .road_rules = (float)settings->road_rules,
        .follower_reaction = (float)settings->follower_reaction,
        .follower_braking = (float)settings->follower_braking,
        .follower_headway = (float)settings->follower_headway,
        .speed_pull = (float)settings->speed_pull,
        .lat_accel_share = (float)settings->lat_accel_share,

        .following_time = (float)settings->following_time,
        .signal_lead_min = (float)settings->signal_lead_min,
        .signal_lead_max = (float)settings->signal_lead_max,
    };
}

static lf_vehicle vehicle_of(lf_scenario_car car) {
    return (lf_vehicle){
        .present = car.present, .x = (float)car.x, .v = (float)car.v, .a = (float)car.a, .length = (float)car.length};
}

lf_scene lf_scene_of(const lf_scenario *scenario) {
    return (lf_scene){
        .v = (float)scenario->v_ego,
        .set_speed = (float)scenario->set_speed,
        .y = (float)scenario->y_ego,
        .theta = (float)scenario->theta_ego,
        .leader = vehicle_of(scenario->cars[LF_LEADER]),
        .target = vehicle_of(scenario->cars[LF_TARGET]),
        .follower = vehicle_of(scenario->cars[LF_FOLLOWER]),
    };
}

lf_model_view lf_fresh_view(const lf_limits *limits, const lf_scenario *scenario) {
    const float to_the_left = 1;
    lf_scene scene = lf_scene_of(scenario);
    lf_prepare_scene(limits, to_the_left, &scene);
    return lf_model_view_of(limits, &scene);
}

lf_model_view lf_model_view_at(const lf_limits *limits, const lf_solver_start *start) {
    lf_model_view view = lf_fresh_view(limits, &start->scenario);
    view.y = (float)start->y;
    view.theta = (float)start->theta;
    view.last_a = (float)start->last_a;
    view.last_omega = (float)start->last_omega;
    view.time_left = (float)start->steps * limits->step;
    view.terms = (lf_change_terms){
        .v_ref = (float)start->v_ref,
        .v_top = (float)start->v_top,
        .v_wanted = (float)start->v_wanted,
        .leader_floor = (float)start->leader_floor,
    };
    return view;
}

void lf_path_of_waypoints(const lf_waypoint *waypoints, int count, lf_path *path) {
    for (int k = 0; k < count; k++) {
        const lf_waypoint *from = &waypoints[k];
        path->at[k] = (lf_point){
            .x = from->x, .y = from->y, .v = from->v, .theta = from->theta, .a = from->a, .omega = from->omega};
    }
}
