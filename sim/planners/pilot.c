/* The exported pilot, behind the model of its sensors. */
#include "sim/pilot/sensors.h"
#include "sim/pilot/tick.h"

typedef struct {
    lf_pilot pilot;
    lf_sensors sensors;
    lf_pilot_tick tick;
    double stop_gap; /* m at full size, that it leaves to a standing vehicle */
    int from; /* the lanes of its latest change */
    int to;
} piloted;

static void begin(void *state, const lf_planner_options *options, const lf_sim_view *view) {
    piloted *self = state;
    self->sensors = lf_sensors_for(view, options->sensing);
    self->stop_gap = options->model->following.s0 / lf_road_scale(view->road);

    lf_pilot_init(&self->pilot, options->model);
    self->pilot.delay = (float)view->conditions->delay;
    self->pilot.lag = (float)view->conditions->stated_lag;
}

static void step_pilot(piloted *self, const lf_sim_view *view) {
    lf_pilot_input input = lf_sense(&self->sensors, view, self->stop_gap);
    input.wish = view->wish;
    const lf_road_ahead ahead = lf_read_map(&self->sensors, view->road);
    self->pilot.sensing_range = (float)lf_sensed_range(&self->sensors, view->road);
    const lf_pilot_command command = lf_pilot_drive(&self->pilot, &input, &ahead, (float)LF_DT);

    const lf_true_state *measured = &self->sensors.ego;
    self->tick = (lf_pilot_tick){
        .pilot = &self->pilot,
        .input = input,
        .command = command,
        .lag = view->conditions->lag,
        .path_s = measured->s + measured->v * (self->pilot.delay + self->pilot.lag),
        .path_d = lf_lane_centre(view->road, self->sensors.lane),
    };
}

/* Other drivers make room for a goal at once, so they learn of it only when the vehicle moves across. */
static int shown_goal(piloted *self, const lf_sim_view *view, bool begins_change) {
    const lf_pilot_command *command = &self->tick.command;
    const int lane = lf_lane_at(view->road, view->d.x);
    if (begins_change) {
        const int beside = command->signal == LF_LEFT ? lane + 1 : lane - 1;
        self->from = lane;
        self->to = lf_lane_exists(view->road, beside) ? beside : lane;
    }

    if (command->state == LF_PILOT_CHANGING || command->state == LF_PILOT_FINISHING) return self->to;
    return command->state == LF_PILOT_RETURNING ? self->from : lane;
}

static lf_plan plan(void *state, const lf_sim_view *view) {
    piloted *self = state;
    const bool was_changing = self->tick.command.state == LF_PILOT_CHANGING;
    step_pilot(self, view);

    const double scale = lf_road_scale(view->road);
    const lf_pilot_command *command = &self->tick.command;
    const bool begins_change = command->state == LF_PILOT_CHANGING && !was_changing;
    const bool left_path = command->state == LF_PILOT_RETURNING || command->state == LF_PILOT_FINISHING;
    return (lf_plan){
        .actuates = true,
        .acceleration = command->a / scale,
        .curvature = command->curvature * scale,
        .signal = command->signal,
        .begins_change = begins_change,
        .pilot = &self->tick,
        .goal = shown_goal(self, view, begins_change),
        .gave_up = left_path,
        .failed = left_path,
    };
}

static void end(void *state) {
    piloted *self = state;
    lf_sensors_free(&self->sensors);
}

const lf_sim_planner lf_pilot_planner = {
    .name = "pilot",
    .state_size = sizeof(piloted),
    .begin = begin,
    .plan = plan,
    .end = end,
    .needs_model = true,
};
