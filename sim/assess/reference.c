/* The reference driver, who has exact sight and the vehicle's own chassis. */
#include "sim/assess/reference.h"

static const double heading_gain = 2; /* 1/s */
static const double least_steering_speed = 1; /* m/s */

typedef struct {
    double took_over; /* s */
} driver;

static void begin(void *state, const lf_planner_options *options, const lf_sim_view *view) {
    (void)options;
    driver *self = state;
    self->took_over = view->time;
}

static lf_plan plan(void *state, const lf_sim_view *view) {
    const driver *self = state;
    const double bend = lf_road_at(view->road, view->s.x).curvature;
    const double straightening = heading_gain * view->heading / fmax(view->s.v, least_steering_speed);

    /* The tick in which the reaction time ends gets its share of the braking. */
    const double braked_time = view->time + LF_DT - self->took_over - LF_REFERENCE_REACTION;
    return (lf_plan){
        .actuates = true,
        .acceleration = -lf_clamp(braked_time / LF_DT, 0, 1) * view->vehicle->braking,
        .curvature = bend / (1 - bend * view->d.x) - straightening,
    };
}

const lf_sim_planner lf_reference_driver = {
    .name = "reference", .state_size = sizeof(driver), .begin = begin, .plan = plan};
