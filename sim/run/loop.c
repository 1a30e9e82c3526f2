/* Steps the planner, the chassis and the traffic. */
#include "sim/run/loop.h"

#include "core/base/memory.h"

#include <omp.h>

static lf_sim_view view_of(const lf_loop *loop) {
    return (lf_sim_view){
        .traffic = &loop->traffic,
        .road = loop->road,
        .vehicle = loop->vehicle,
        .ego = &loop->traffic.cars[0],
        .s = loop->bicycle.s,
        .d = loop->bicycle.d,
        .heading = loop->bicycle.relative_heading,
        .time = loop->time,
        .desired_speed = loop->set_speed,
        .wish = loop->wish,
        .stop_at = loop->stop_at,
        .conditions = &loop->conditions,
        .noise = loop->noise,
    };
}

static void direct(lf_loop *loop) {
    loop->director.direct(loop->director.context);
    lf_traffic_link(&loop->traffic);
}

static void show(const lf_loop *loop, const lf_sim_view *view) {
    if (loop->watcher.watch) loop->watcher.watch(loop->watcher.context, view, lf_bicycle_box(&loop->bicycle));
}

static void dismiss_planner(lf_loop *loop) {
    if (loop->planner && loop->planner->end) loop->planner->end(loop->planner_state);
    free(loop->planner_state);
}

void lf_loop_hand_over(lf_loop *loop, const lf_sim_planner *planner, const lf_planner_options *options) {
    dismiss_planner(loop);
    loop->planner = planner;
    loop->planner_state = lf_alloc(1, planner->state_size);

    const lf_sim_view view = view_of(loop);
    if (planner->begin) planner->begin(loop->planner_state, options, &view);
}

void lf_loop_begin(lf_loop *loop, const lf_sim_planner *planner, const lf_planner_options *options) {
    loop->bicycle = lf_bicycle_at(loop->road, loop->vehicle, &loop->traffic.cars[0]);
    direct(loop);

    const lf_sim_view view = view_of(loop);
    loop->chassis = lf_chassis_for(&view);
    lf_loop_hand_over(loop, planner, options);
}

void lf_loop_follow_script(lf_loop *loop, const lf_script *script) {
    lf_script_place(script, loop->time, &loop->traffic);
    loop->wish = lf_script_wish(script, loop->time, lf_lane_at(loop->road, loop->bicycle.d.x));
    loop->set_speed = lf_script_set_speed(script, loop->time, loop->vehicle);
    loop->stop_at = lf_script_stop(script, loop->time);
}

/* Call before the car signals for the plan's goal. */
static bool begins_change(const lf_plan *plan, const lf_sim_car *ego) {
    if (plan->actuates) return plan->begins_change;
    return plan->goal != ego->goal && plan->goal != ego->lane;
}

static void move_vehicle(lf_loop *loop) {
    lf_plan delivered = loop->plan;
    if (delivered.actuates) {
        const lf_actuation command = {.acceleration = delivered.acceleration, .curvature = delivered.curvature};
        const lf_actuation response =
            lf_chassis_respond(&loop->chassis, &loop->conditions, &loop->bicycle, command, loop->time);
        delivered.acceleration = response.acceleration;
        delivered.curvature = response.curvature;
    }
    lf_bicycle_track(&loop->bicycle, loop->road, &delivered);

    lf_sim_car *ego = &loop->traffic.cars[0];
    ego->s = loop->bicycle.s.x;
    ego->v = loop->bicycle.s.v;
    ego->a = loop->bicycle.s.a;
    ego->d = loop->bicycle.d.x;
    ego->lateral_speed = loop->bicycle.d.v;
}

/* A vehicle with a goal keeps its old lane until all of it is within the new one. */
static void update_lane(lf_loop *loop) {
    const lf_road *road = loop->road;
    lf_sim_car *ego = &loop->traffic.cars[0];
    if (!loop->goal_is_heeded) {
        ego->lane = lf_lane_at(road, ego->d);
        ego->goal = ego->lane;
        return;
    }

    const bool outside_goal = fabs(ego->d - lf_lane_centre(road, ego->goal)) > (road->lane_width - ego->width) / 2;
    loop->ended_change = lf_is_changing_lane(ego) && !outside_goal;
    if (loop->ended_change) ego->lane = ego->goal;
}

void lf_loop_tick(lf_loop *loop) {
    lf_sim_car *ego = &loop->traffic.cars[0];
    lf_sim_view view = view_of(loop);

    const double began = omp_get_wtime();
    loop->plan = loop->planner->plan(loop->planner_state, &view);
    loop->planning_seconds = omp_get_wtime() - began;
    loop->began_change = begins_change(&loop->plan, ego);

    if (loop->goal_is_heeded) lf_traffic_signal(&loop->traffic, ego, loop->plan.goal);
    lf_traffic_decide(&loop->traffic);
    view.pilot = loop->plan.pilot;
    show(loop, &view);

    lf_traffic_move(&loop->traffic);
    move_vehicle(loop);
    update_lane(loop);

    loop->ticks++;
    loop->time = (double)loop->ticks * LF_DT;
    direct(loop);
}

void lf_loop_end(lf_loop *loop) {
    const lf_sim_view view = view_of(loop);
    show(loop, &view);

    dismiss_planner(loop);
    lf_traffic_free(&loop->traffic);
}
