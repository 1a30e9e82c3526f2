/* Stages a case, and drives the closed loop through it under the monitor. */
#include "sim/assess/drive.h"

#include "core/base/memory.h"
#include "sim/assess/monitor.h"
#include "sim/assess/reference.h"
#include "sim/pilot/tick.h"

enum { USUAL_LANES = 3, BEND_POINTS = 400 };
static const double bend_step = 20; /* m */

typedef struct {
    lf_drive drive;
    lf_monitor monitor;
    int last_lane; /* of the vehicle's centre */
} trial;

/* An arc. Nobody slows for it, since a case is meant to run at its own speeds. */
static void bend_road(lf_road *road, double curvature) {
    road->step = bend_step;
    road->count = BEND_POINTS;
    road->length = bend_step * (BEND_POINTS - 1);
    road->points = lf_alloc(BEND_POINTS, sizeof *road->points);
    road->speeds = lf_alloc(BEND_POINTS, sizeof *road->speeds);

    for (size_t i = 0; i < BEND_POINTS; i++) {
        const double heading = curvature * bend_step * (double)i;
        road->points[i] = (lf_road_point){.x = sin(heading) / curvature,
                                          .y = (1 - cos(heading)) / curvature,
                                          .heading = heading,
                                          .curvature = curvature};
        road->speeds[i] = INFINITY;
    }
}

static void direct(void *context) {
    trial *self = context;
    lf_drive *drive = &self->drive;
    lf_loop *loop = &drive->loop;
    if (loop->plan.pilot) drive->command = loop->plan.pilot->command;
    if (loop->began_change) drive->change_began = fmin(drive->change_began, loop->time - LF_DT);

    const int lane = loop->traffic.cars[0].lane;
    if (lane != self->last_lane && loop->wish != LF_WISH_AUTO) loop->wish = LF_WISH_KEEP;
    self->last_lane = lane;

    if (drive->given->kind->direct) drive->given->kind->direct(drive);
}

static void begin(trial *self, const lf_subject *subject, const lf_case *given, lf_watcher watcher) {
    lf_drive *drive = &self->drive;
    *drive = (lf_drive){
        .subject = subject,
        .given = given,
        .script = lf_alloc(1, given->kind->script_size),
        .random = given->random,
        .road = {.lanes = USUAL_LANES,
                 .lane_width = given->conditions.lane_width,
                 .scale = subject->vehicle.problem.scale},
        .loop = {.road = &drive->road,
                 .vehicle = &subject->vehicle,
                 .traffic.road = &drive->road,
                 .conditions = given->conditions,
                 .noise.state = lf_mix(given->random.state),
                 .director = {.direct = direct, .context = self},
                 .watcher = watcher,
                 .stop_at = INFINITY},
        .change_began = INFINITY,
        .hazard_began = INFINITY,
    };
    if (given->conditions.curvature != 0) bend_road(&drive->road, given->conditions.curvature);
    given->kind->stage(drive);
    self->last_lane = drive->loop.traffic.cars[0].lane;

    const lf_planner_options options = {.model = subject->model, .sensing = LF_REAL_SENSING};
    lf_loop_begin(&drive->loop, &lf_pilot_planner, &options);
    self->monitor = lf_monitor_begin(drive);
}

static void end(trial *self) {
    lf_loop_end(&self->drive.loop);
    lf_road_free(&self->drive.road);
    free(self->drive.script);
}

/* The reference driver takes over at that time, which may be INFINITY. */
static void run(trial *self, double takeover) {
    lf_drive *drive = &self->drive;
    lf_loop *loop = &drive->loop;
    do {
        if (fabs(loop->time - takeover) < LF_DT / 2) lf_loop_hand_over(loop, &lf_reference_driver, NULL);
        lf_loop_tick(loop);
        lf_monitor_tick(&self->monitor, drive);
    } while (loop->time < drive->duration - LF_DT / 2 && !self->monitor.collided_with);
}

/* Being hit from behind for its braking is no excuse for the pilot. */
static bool reference_collides(const lf_subject *subject, const lf_case *given, double takeover) {
    LF_SCOPED trial *self = lf_alloc(1, sizeof *self);
    begin(self, subject, given, (lf_watcher){0});
    run(self, takeover);

    const lf_sim_car *ego = &self->drive.loop.traffic.cars[0];
    const lf_sim_car *car = self->monitor.collided_with;
    const bool collides = car && car->s > ego->s - lf_mean_length(ego, car) / 2;
    end(self);
    return collides;
}

static lf_collision judge_collision(const trial *self) {
    const lf_drive *drive = &self->drive;
    const lf_monitor *monitor = &self->monitor;
    const lf_case_kind *kind = drive->given->kind;
    if (!monitor->collided_with) return LF_NO_COLLISION;

    if (kind->others_are_blind && lf_monitor_was_struck(monitor, drive)) return LF_STRUCK;
    if (kind->must_avoid) return kind->must_avoid(drive) ? LF_AT_FAULT : LF_UNAVOIDABLE;
    if (drive->loop.time >= monitor->emergency_ends) return LF_AT_FAULT;
    return reference_collides(drive->subject, drive->given, monitor->emergency_began) ? LF_UNAVOIDABLE : LF_AT_FAULT;
}

lf_case_result lf_drive_case(const lf_subject *subject, const lf_case *given, lf_watcher watcher) {
    LF_SCOPED trial *self = lf_alloc(1, sizeof *self);
    begin(self, subject, given, watcher);
    run(self, INFINITY);

    const lf_case_result result = lf_monitor_end(&self->monitor, &self->drive, judge_collision(self));
    end(self);
    return result;
}
