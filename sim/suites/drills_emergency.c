/* The drills after the annex of UN R157. */
#include "sim/assess/blame.h"
#include "sim/suites/drills.h"

enum { OTHER = 1, STOPPED = 2 }; /* places in the traffic */

static const double cut_out_clearance = 1; /* m by which the leader misses the stopped car */

static void set_out(lf_sim_car *car, int goal, double lateral_speed) {
    car->goal = goal;
    car->lateral_speed = goal > car->lane ? lateral_speed : -lateral_speed;
}

/* Braking evenly to a stop takes twice as long as driving the same way. */
static double time_to_stop(double time_to_collision) { return 2 * time_to_collision + LF_DRILL_RUN_OUT; }

static void stage_braking_leader(lf_drive *drive) {
    const lf_case *given = drive->given;
    const double time_gap = given->gap * lf_drill_steady_gap(drive->subject, given->speed) / given->speed;
    lf_stage_following(drive, LF_DRILL_LEAD_IN + given->speed / given->severity + time_to_stop(time_gap));
}

static void direct_braking_leader(lf_drive *drive) {
    lf_sim_car *leader = &drive->loop.traffic.cars[OTHER];
    lf_move_scripted(drive, leader);
    if (!lf_has_reached(drive, LF_DRILL_LEAD_IN)) return;

    leader->a = leader->v > 0 ? -drive->given->severity : 0;
}

const lf_case_kind lf_braking_leader_drill = {
    .name = "leader_brakes",
    .description = "The leader brakes to a stop at 1 to 8 m/s², from the driver's steady gap and from shorter ones.",
    .gap_meaning = "Gap, as a share of the steady one",
    .stage = stage_braking_leader,
    .direct = direct_braking_leader,
};

static void stage_stopped_car(lf_drive *drive) {
    const lf_case *given = drive->given;
    lf_begin_drill(drive, given->speed, time_to_stop(given->gap));
    lf_stage_ahead(drive, LF_DRILL_LANE, given->gap * given->speed, 0);
}

const lf_case_kind lf_stopped_car_drill = {
    .name = "stopped_car",
    .description = "A stopped car is first seen close ahead.",
    .gap_meaning = "Time to collision when first seen (s)",
    .stage = stage_stopped_car,
};

typedef struct {
    bool has_set_out;
    bool is_revealed;
    lf_sim_car stopped; /* as it will be seen */
} cut_out;

/* The leader hides the stopped car until it has moved by half its width, and is clear of it after as long again. */
static double half_way_out(const lf_case *given) { return LF_CAR_WIDTH / 2 / given->severity; }

double lf_cut_out_leader_gap(const lf_subject *subject, const lf_case *given) {
    const double widest = (given->gap - half_way_out(given)) * given->speed - LF_CAR_LENGTH - cut_out_clearance;
    return fmin(widest, lf_drill_steady_gap(subject, given->speed));
}

static void stage_cut_out(lf_drive *drive) {
    const lf_case *given = drive->given;
    const double revealed = LF_DRILL_LEAD_IN + half_way_out(given);
    cut_out *script = drive->script;

    lf_begin_drill(drive, given->speed, revealed + time_to_stop(given->gap));
    lf_stage_ahead(drive, LF_DRILL_LANE, lf_cut_out_leader_gap(drive->subject, given), given->speed);

    lf_sim_car *stopped = lf_stage_ahead(drive, LF_DRILL_LANE, (revealed + given->gap) * given->speed, 0);
    script->stopped = *stopped;
    lf_hide_car(stopped);
}

static void direct_cut_out(lf_drive *drive) {
    const lf_case *given = drive->given;
    cut_out *script = drive->script;
    lf_sim_car *cars = drive->loop.traffic.cars;
    lf_move_scripted(drive, &cars[OTHER]);

    if (!script->has_set_out && lf_has_reached(drive, LF_DRILL_LEAD_IN)) {
        set_out(&cars[OTHER], LF_DRILL_LANE + given->side, given->severity);
        script->has_set_out = true;
    }
    if (!script->is_revealed && lf_has_reached(drive, LF_DRILL_LEAD_IN + half_way_out(given))) {
        cars[STOPPED] = script->stopped;
        script->is_revealed = true;
    }
}

const lf_case_kind lf_cut_out_drill = {
    .name = "cut_out",
    .description = "The leader leaves the lane, and reveals a stopped car once it has moved by half its width.",
    .gap_meaning = "Time to collision when revealed (s)",
    .stage = stage_cut_out,
    .direct = direct_cut_out,
    .script_size = sizeof(cut_out),
};

/* The car starts at its lane's centre, or as much further out as it takes to be seen moving for the rule's time. */
static void stage_cut_in(lf_drive *drive) {
    const lf_case *given = drive->given;
    const double from_centre = (drive->road.lane_width - LF_CAR_WIDTH) / 2 + LF_CUT_IN_INTRUSION;
    const double way_in = fmax(from_centre, LF_CUT_IN_VISIBLE_TIME * given->severity);
    const double intrudes = LF_DRILL_LEAD_IN + way_in / given->severity;
    const double crossing_time = drive->road.lane_width / given->severity;
    lf_begin_drill(drive, given->speed, LF_DRILL_LEAD_IN + crossing_time + time_to_stop(given->gap));

    const double gap = (intrudes + given->gap) * (given->speed - given->other_speed);
    lf_sim_car *car = lf_stage_ahead(drive, LF_DRILL_LANE + given->side, gap, given->other_speed);
    car->d += given->side * (way_in - from_centre);
}

static void direct_cut_in(lf_drive *drive) {
    lf_sim_car *car = &drive->loop.traffic.cars[OTHER];
    lf_move_scripted(drive, car);
    if (!lf_has_reached(drive, LF_DRILL_LEAD_IN) || isfinite(drive->hazard_began)) return;

    set_out(car, LF_DRILL_LANE, drive->given->severity);
    drive->hazard_began = drive->loop.time;
}

const lf_case_kind lf_cut_in_drill = {
    .name = "cut_in",
    .description = "A car that is up to 50 km/h slower cuts in at 0.5 to 1.7 m/s sideways. After R157, it must be "
                   "avoided if the time to collision exceeds v_rel / (2 b) + 0.35 s, where b is 6 m/s² or the "
                   "vehicle's own braking if that is less.",
    .gap_meaning = "Time to collision at 0.3 m over the line (s)",
    .stage = stage_cut_in,
    .direct = direct_cut_in,
};
