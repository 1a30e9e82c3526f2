/* The drills of everyday driving. Nothing in them is cause for a waiver, so every limit on comfort applies throughout.
 */
#include "sim/suites/drills.h"

enum { LEADER = 1 }; /* its place in the traffic */

static const double settling_time = 8; /* s for the vehicle to close up at last */

enum { WAVES = 2 }; /* of stop and go */
static const double pause_time = 4; /* s at rest, and again at speed */

enum { NEIGHBOURS = 4 }; /* that the vehicle passes on a bend */
static const double bend_time = 25; /* s */

static void move_all(lf_drive *drive) {
    for (size_t i = 1; i < drive->loop.traffic.count; i++) lf_move_scripted(drive, &drive->loop.traffic.cars[i]);
}

static void stage_approach(lf_drive *drive) {
    const lf_case *given = drive->given;
    const double gap = given->gap * given->speed;

    lf_begin_drill(drive, given->speed, 2 * gap / (given->speed - given->other_speed) + settling_time);
    lf_stage_ahead(drive, LF_DRILL_LANE, gap, given->other_speed);
}

const lf_case_kind lf_approach_drill = {
    .name = "approach",
    .description = "The vehicle closes on a slower or standing car that it sees from afar.",
    .gap_meaning = "Time gap at the start (s)",
    .stage = stage_approach,
    .direct = move_all,
};

static double slowing_time(const lf_case *given) { return given->speed / given->severity; }

static void stage_slowing_leader(lf_drive *drive) {
    lf_stage_following(drive, LF_DRILL_LEAD_IN + slowing_time(drive->given) + settling_time);
}

static void direct_slowing_leader(lf_drive *drive) {
    lf_sim_car *leader = &drive->loop.traffic.cars[LEADER];
    lf_move_scripted(drive, leader);
    leader->a = lf_has_reached(drive, LF_DRILL_LEAD_IN) && leader->v > 0 ? -drive->given->severity : 0;
}

const lf_case_kind lf_slowing_leader_drill = {
    .name = "leader_slows",
    .description = "The leader brakes gently to a stop.",
    .gap_meaning = "Gap, as a share of the steady one",
    .stage = stage_slowing_leader,
    .direct = direct_slowing_leader,
};

static double wave_time(const lf_case *given) { return 2 * (slowing_time(given) + pause_time); }

static void stage_stop_and_go(lf_drive *drive) { lf_stage_following(drive, WAVES * wave_time(drive->given)); }

/* A wave is: hold the speed, slow to a stop, stand, and speed up again. */
static void direct_stop_and_go(lf_drive *drive) {
    const lf_case *given = drive->given;
    lf_sim_car *leader = &drive->loop.traffic.cars[LEADER];
    lf_move_scripted(drive, leader);

    const double phase = fmod(drive->loop.time, wave_time(given));
    const bool stops = phase > pause_time && phase < 2 * pause_time + slowing_time(given);
    const double wanted = stops ? 0 : given->speed;
    leader->a = lf_clamp((wanted - leader->v) / LF_DT, -given->severity, given->severity);
}

const lf_case_kind lf_stop_and_go_drill = {
    .name = "stop_and_go",
    .description = "The leader stops and drives off again, twice.",
    .gap_meaning = "Gap, as a share of the steady one",
    .stage = stage_stop_and_go,
    .direct = direct_stop_and_go,
};

/* The cars beside give the sensors' noise its chance to pass for a cut-in. */
static void stage_bend(lf_drive *drive) {
    const lf_case *given = drive->given;
    const double spacing = (given->speed - given->other_speed) * bend_time / (NEIGHBOURS + 1);
    lf_begin_drill(drive, given->speed, bend_time);

    for (int i = 1; i <= NEIGHBOURS; i++)
        lf_stage_ahead(drive, LF_DRILL_LANE + (i % 2 ? 1 : -1), i * spacing, given->other_speed);
}

const lf_case_kind lf_bend_drill = {
    .name = "bend",
    .description = "The vehicle keeps its lane on a bend, and passes slower cars on both sides.",
    .gap_meaning = "The bend's lateral acceleration (m/s²)",
    .stage = stage_bend,
    .direct = move_all,
};
