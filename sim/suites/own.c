/* The suite `own`: the user's scripts, each over the stated range of noise, delay and lag. */
#include "sim/suites/own.h"

#include "core/base/memory.h"
#include "sim/assess/suite.h"

static const double aftermath = 15; /* s after a script's last row */
static const double shortest_drive = 20; /* s */
static const double latest_row = 600; /* s */

static double duration_of(const lf_script *script) { return fmax(script->last_time + aftermath, shortest_drive); }

static double end_of(lf_range range, bool upper) { return upper ? range.max : range.min; }

lf_case lf_script_case(const lf_subject *subject, const lf_case_kind *kind, size_t condition) {
    lf_case one = lf_draw_case(subject, LF_OWN_SUITE, condition, kind, 0);
    one.side = 0;

    lf_conditions *conditions = &one.conditions;
    conditions->lane_width = lf_script_road(&subject->vehicle, 0).lane_width;
    conditions->curvature = 0;
    if (condition >= LF_CONDITION_CORNERS) return one;

    /* From the quickest corner to the slowest. */
    conditions->lag = end_of(lf_stated_lag, condition / 4 % 2);
    conditions->delay = end_of(lf_stated_delay, condition / 2 % 2);
    conditions->stated_lag = conditions->lag * end_of(lf_told_share_of_lag, condition % 2 == 0);
    return one;
}

lf_road lf_script_road(const lf_ego *vehicle, int top_lane) {
    const lf_miqp_settings *problem = &vehicle->problem;
    return (lf_road){.lanes = LF_MAX(top_lane + 1, LF_USUAL_LANES),
                     .lane_width = problem->lane_width / problem->scale,
                     .scale = problem->scale};
}

void lf_stage_script(lf_drive *drive, const lf_script *script) {
    const lf_ego *vehicle = &drive->subject->vehicle;
    drive->road = lf_script_road(vehicle, script->top_lane);
    drive->loop.traffic = lf_script_spawn(script, &drive->road, vehicle, &lf_idm_default);
    drive->duration = duration_of(script);
}

static bool check_drivable(const lf_script *script, const lf_ego *vehicle, const char *path, lf_error *error) {
    if (script->last_time > latest_row)
        return LF_FAIL(error, "%s: a row's time is %g s. An assessment takes times up to %g s; split the script.", path,
                       script->last_time, latest_row);

    lf_motion along;
    lf_motion across;
    lf_script_motion(&script->cars[0], 0, &along, &across);
    if (along.v <= vehicle->top_speed) return true;

    const double scale = vehicle->problem.scale;
    return LF_FAIL(error, "%s: 'ego' starts at %g m/s, but this vehicle's top speed is %g m/s. Give a lower speed.",
                   path, scale * along.v, scale * vehicle->top_speed);
}

bool lf_read_own_script(const char *path, const lf_ego *vehicle, lf_script *script, lf_warnings *warnings,
                        lf_error *error) {
    /* A first reading finds how many lanes and how long a time the script needs. */
    const lf_road widest = lf_script_road(vehicle, LF_MAX_LANES - 1);
    if (!lf_script_read(path, &widest, 0, script, NULL, error)) return false;
    if (!check_drivable(script, vehicle, path, error)) return false;

    const lf_road road = lf_script_road(vehicle, script->top_lane);
    const double duration = duration_of(script);
    lf_script_free(script);
    return lf_script_read(path, &road, duration, script, warnings, error) &&
           lf_script_check_start(script, &road, vehicle, path, error);
}

static const lf_script *script_of(const lf_drive *drive) { return &drive->subject->scripts[drive->given->source]; }

static void stage(lf_drive *drive) { lf_stage_script(drive, script_of(drive)); }

static void direct(lf_drive *drive) { lf_loop_follow_script(&drive->loop, script_of(drive)); }

static const lf_case_kind scripted = {
    .name = "script",
    .description = "One of your own scripts, whose cars react to nothing.",
    .stage = stage,
    .direct = direct,
    .others_are_blind = true,
};

static void list(const lf_subject *subject, lf_suite_result *result) {
    for (size_t source = 0; source < subject->script_count; source++) {
        lf_motion along;
        lf_motion across;
        lf_script_motion(&subject->scripts[source].cars[0], 0, &along, &across);

        for (size_t condition = 0; condition < LF_SCRIPT_CONDITIONS; condition++) {
            lf_case one = lf_script_case(subject, &scripted, condition);
            one.source = source;
            one.source_path = subject->script_paths[source];
            one.speed = along.v;
            LF_APPEND(result->cases, result->count, one);
        }
    }
}

const lf_suite lf_own_suite = {
    .name = "own",
    .description = "Your own scripts, each at the corners of the stated delay and lag, and at random within them.",
    .list = list,
};
