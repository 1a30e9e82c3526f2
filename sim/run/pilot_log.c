/* Writes pilot.csv: the vehicle's true state, what the pilot was told of it, and what the pilot made of that. */
#include "sim/run/pilot_log.h"

#include "sim/pilot/tick.h"

const char lf_pilot_log_header[] =
    "episode,time,s,d,speed,acceleration,lateral_acceleration,sensed_speed,objects,command_a,command_curvature,signal,"
    "state,reason,object,object_x,object_y,path_end_s,path_end_d,delay,lag,stated_lag,guard\n";

static const char *signal_name(int signal) {
    if (signal == LF_LEFT) return "left";
    return signal == LF_RIGHT ? "right" : "none";
}

/* Its place is as sensed, and so is blank during a dropout. */
static void add_constraint(lf_text *row, const lf_pilot_tick *tick) {
    if (!tick->command.has_object) {
        lf_text_add(row, ",,,");
        return;
    }

    lf_text_printf(row, ",%d", tick->command.object_id);
    for (int i = 0; i < tick->input.object_count; i++) {
        const lf_object *object = &tick->input.objects[i];
        if (object->id != tick->command.object_id) continue;

        lf_text_printf(row, ",%.7g,%.7g", object->x, object->y);
        return;
    }
    lf_text_add(row, ",,");
}

static void add_path_end(lf_text *row, const lf_pilot_tick *tick, double scale) {
    const lf_pilot *pilot = tick->pilot;
    if (pilot->waypoint_count == 0) {
        lf_text_add(row, ",,");
        return;
    }

    const lf_waypoint *end = &pilot->path[pilot->waypoint_count - 1];
    lf_text_printf(row, ",%.7g,%.7g", scale * tick->path_s + end->x, scale * tick->path_d + end->y);
}

void lf_log_pilot_tick(void *context, const lf_sim_view *view, lf_box ego) {
    (void)ego;
    const lf_pilot_logger *self = context;
    const lf_pilot_tick *tick = view->pilot;
    if (!tick) return;

    const double scale = lf_road_scale(view->road);
    const lf_pilot_command *command = &tick->command;
    LF_SCOPED_TEXT row = {0};
    lf_text_printf(&row, "%zu,%.1f,%.7g,%.7g,%.7g,%.7g,%.7g", self->episode, view->time, scale * view->s.x,
                   scale * view->d.x, scale * view->s.v, scale * view->s.a, scale * view->d.a);
    lf_text_printf(&row, ",%.7g,%d,%.7g,%.7g", tick->input.v, tick->input.object_count, command->a, command->curvature);
    lf_text_printf(&row, ",%s,%s,%s", signal_name(command->signal), lf_pilot_state_text(command->state),
                   lf_pilot_reason_text(command->reason));

    add_constraint(&row, tick);
    add_path_end(&row, tick, scale);
    lf_text_printf(&row, ",%.4f,%.4f,%.4f", tick->pilot->delay, tick->lag, tick->pilot->lag);
    lf_text_printf(&row, ",%s\n", lf_guard_outcome_text(command->guard));
    lf_output_drain(self->log, &row);
}

void lf_write_pilot_log(const lf_comparison *comparison, const lf_entrant *pilot, size_t episodes, lf_output *log) {
    LF_SCOPED_TEXT header = {0};
    lf_text_add(&header, lf_pilot_log_header);
    lf_output_drain(log, &header);

    for (size_t episode = 0; episode < episodes; episode++) {
        lf_pilot_logger self = {.log = log, .episode = episode};
        const lf_watcher watcher = {.watch = lf_log_pilot_tick, .context = &self};
        lf_run_episode(&comparison->world, episode, pilot->planner, &pilot->options, watcher);
    }
}
