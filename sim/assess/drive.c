/* Stages a case, and drives the closed loop through it under the judge. */
#include "sim/assess/drive.h"

#include "core/base/memory.h"
#include "sim/assess/judge.h"
#include "sim/assess/reference.h"

typedef struct {
    lf_drive drive;
    lf_judge judge;
    int changes_begun;
    int changes_given_up;
    int last_lane; /* of the vehicle's centre */
} trial;

static lf_truth truth_of(const lf_loop *loop) {
    return (lf_truth){
        .road = loop->road,
        .traffic = &loop->traffic,
        .bicycle = &loop->bicycle,
        .conditions = &loop->conditions,
        .time = loop->time,
        .set_speed = loop->set_speed,
        .signal = loop->plan.signal,
    };
}

static void direct(void *context) {
    trial *self = context;
    lf_drive *drive = &self->drive;
    lf_loop *loop = &drive->loop;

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
        .road = {.lanes = LF_USUAL_LANES,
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
        .lanes = &self->judge.lanes,
        .change_began = INFINITY,
        .hazard_began = INFINITY,
    };
    if (given->conditions.curvature != 0) lf_lay_bend(&drive->road, given->conditions.curvature, -INFINITY);
    given->kind->stage(drive);
    self->last_lane = drive->loop.traffic.cars[0].lane;

    const lf_planner_options options = {.model = subject->model, .sensing = LF_REAL_SENSING};
    lf_loop_begin(&drive->loop, subject->driver ? subject->driver : &lf_pilot_planner, &options);

    const lf_truth truth = truth_of(&drive->loop);
    self->judge = lf_judge_begin(&truth);
}

static void end(trial *self) {
    lf_judge_free(&self->judge);
    lf_loop_end(&self->drive.loop);
    lf_road_free(&self->drive.road);
    if (self->drive.given->kind->clean_up) self->drive.given->kind->clean_up(&self->drive);
    free(self->drive.script);
}

static void tick(trial *self) {
    lf_drive *drive = &self->drive;
    const bool had_given_up = drive->loop.plan.gave_up;
    lf_loop_tick(&drive->loop);
    self->changes_begun += drive->loop.began_change;
    self->changes_given_up += drive->loop.plan.gave_up && !had_given_up;

    const lf_truth truth = truth_of(&drive->loop);
    lf_judge_tick(&self->judge, &truth);
    if (drive->lanes->sets_out) drive->change_began = fmin(drive->change_began, truth.time);
}

/* The reference driver takes over at that time, which may be INFINITY. */
static void run(trial *self, double takeover) {
    lf_loop *loop = &self->drive.loop;
    do {
        if (fabs(loop->time - takeover) < LF_DT / 2) lf_loop_hand_over(loop, &lf_reference_driver, NULL);
        tick(self);
    } while (loop->time < self->drive.duration - LF_DT / 2 && !self->judge.collided_with);
}

static bool is_hit_from_behind(const trial *self) {
    const lf_sim_car *ours = &self->drive.loop.traffic.cars[0];
    const lf_sim_car *car = self->judge.collided_with;
    return car->s < ours->s - lf_mean_length(ours, car) / 2;
}

/* That its braking has it hit from behind excuses our driver only where the others cannot react. */
static bool reference_collides(const lf_subject *subject, const lf_case *given, double takeover) {
    LF_SCOPED trial *self = lf_alloc(1, sizeof *self);
    begin(self, subject, given, (lf_watcher){0});
    run(self, takeover);

    const bool collides = self->judge.collided_with && (given->kind->others_are_blind || !is_hit_from_behind(self));
    end(self);
    return collides;
}

static lf_collision judge_collision(const trial *self, const lf_truth *truth) {
    const lf_drive *drive = &self->drive;
    if (!self->judge.collided_with) return LF_NO_COLLISION;
    if (lf_judge_blames_us(&self->judge, truth)) return LF_AT_FAULT;

    const bool others_are_blind = drive->given->kind->others_are_blind;
    if (others_are_blind && is_hit_from_behind(self)) return LF_STRUCK;

    const lf_event cause = lf_cause_of_collision(&self->judge, truth);
    if (cause.kind == LF_NO_EVENT || !reference_collides(drive->subject, drive->given, cause.when.time))
        return LF_AT_FAULT;

    const bool from_the_side = lf_instant_with(truth, self->judge.collided_with).bearing == LF_ALONGSIDE;
    return others_are_blind && from_the_side ? LF_STRUCK : LF_UNAVOIDABLE;
}

lf_case_result lf_drive_case(const lf_subject *subject, const lf_case *given, lf_watcher watcher) {
    LF_SCOPED trial *self = lf_alloc(1, sizeof *self);
    begin(self, subject, given, watcher);
    run(self, INFINITY);

    const lf_truth truth = truth_of(&self->drive.loop);
    lf_case_result result =
        lf_judge_verdict(&self->judge, &truth, judge_collision(self, &truth), self->drive.must_change);
    result.changes_begun = self->changes_begun;
    result.changes_given_up = self->changes_given_up;
    end(self);
    return result;
}
