/* The one closed loop, under `sim`, `assess` and training. In each tick a planner plans, the traffic decides, and
 * every vehicle moves. What is measured, and when a drive ends, is left to the caller. */
#ifndef LF_LOOP_H
#define LF_LOOP_H
#include "sim/pilot/chassis.h"
#include "sim/run/vehicle.h"
#include "sim/traffic/script.h"

/* Sees the state before each tick, and the last one. `watch` may be NULL. */
typedef struct {
    void (*watch)(void *context, const lf_sim_view *view, lf_box ego);
    void *context;
} lf_watcher;

/* Called at the start and after each move: puts scripted vehicles where they are now, and may change the orders. */
typedef struct {
    void (*direct)(void *context);
    void *context;
} lf_director;

typedef struct {
    /* The caller sets these, up to the orders. The loop frees the traffic, and borrows the rest. */
    const lf_road *road;
    const lf_ego *vehicle;
    lf_traffic traffic; /* car 0 copies the bicycle */
    lf_conditions conditions;
    lf_random noise; /* the start of the sensors' stream */
    bool goal_is_heeded; /* other drivers make room as the vehicle sets out, not only once it is in their lane */
    lf_director director;
    lf_watcher watcher;

    /* The orders. */
    double set_speed; /* m/s */
    lf_wish wish;
    double stop_at; /* m along the road, or INFINITY */

    size_t ticks; /* driven so far */
    double time; /* s */
    lf_bicycle bicycle;
    lf_plan plan; /* the last */
    bool began_change; /* in the last tick, by the planner's own account */
    bool ended_change; /* likewise, with the whole vehicle in the new lane; only if the goal is heeded */
    double planning_seconds; /* of the last tick, on the wall clock */

    /* Private. */
    lf_chassis chassis;
    const lf_sim_planner *planner;
    void *planner_state;
} lf_loop;

/* The loop must not move in memory from here on. */
void lf_loop_begin(lf_loop *loop, const lf_sim_planner *planner, const lf_planner_options *options);
/* Another planner drives on, with the chassis as it is. */
void lf_loop_hand_over(lf_loop *loop, const lf_sim_planner *planner, const lf_planner_options *options);
/* For a director: places the script's cars, and gives its orders. */
void lf_loop_follow_script(lf_loop *loop, const lf_script *script);
void lf_loop_tick(lf_loop *loop);
void lf_loop_end(lf_loop *loop);
#endif
