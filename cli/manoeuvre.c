#include "sim/manoeuvre/manoeuvre.h"

#include "cli/cli.h"

/* An abort starts from the state that a lane change has reached after `after` seconds. */
static bool begin_abort(lf_manoeuvre_request *request, double after, lf_error *error) {
    lf_manoeuvre change;
    if (!lf_manoeuvre_plan(request, &change, error)) return false;
    if (after > change.duration)
        return LF_FAIL(error,
                       "the lane change is over after %.3g s, so it cannot be aborted at %g s. Give a smaller --after.",
                       change.duration, after);
    request->kind = LF_ABORT;
    request->along = lf_manoeuvre_along(&change, after);
    request->across = lf_motion_at(&change.across, after);
    request->end_offset = 0;
    return true;
}

static int describe(const lf_manoeuvre_request *request, const lf_manoeuvre *m) {
    lf_warnings warnings = {0};
    lf_error error;
    for (int flag = 0; flag < LF_FLAGS; flag++)
        if (m->flags[flag])
            lf_warn(&warnings, "This manoeuvre is impossible: %s. It is given as computed, not clipped.",
                    lf_flag_meanings[flag]);
    bool written = !cli.output || lf_manoeuvre_write(request, m, &warnings, cli.output, !cli.no_report, &error);
    cli_warn(&warnings);
    lf_warnings_free(&warnings);
    if (!written) return cli_fail(&error);
    cli_say("%s: %.6g s, %.6g m; peak speed %.6g m/s, braking %.6g m/s^2, lateral speed %.6g m/s\n",
            lf_manoeuvre_names[request->kind], m->duration, lf_manoeuvre_along(m, m->duration).x - request->along.x,
            m->peak_speed, m->peak_braking, m->peak_lateral_speed);
    if (m->bend_speed < request->along.v) cli_say("It slows to the bend's limit of %.4g m/s.\n", m->bend_speed);
    if (cli.output) cli_say("Wrote manoeuvre.csv%s in %s\n", cli.no_report ? "" : ", report.html", cli.output);
    LF_SCOPED_JSON *summary = lf_manoeuvre_json(request, m);
    cli_say_json(summary);
    return EXIT_SUCCESS;
}

static int run(int argc, char **argv) {
    lf_manoeuvre_request request = {
        .along.v = 20, .end_offset = 3.5, .distance = NAN, .end_speed = NAN, .duration = NAN, .k = NAN};
    lf_preference preference = lf_preference_default;
    double after = 1;
    bool random_driver = false;
    const cli_option options[] = {
        {"speed", "M/S", "at the start", .number = &request.along.v, .max = 100},
        {"acceleration", "M/S^2", "at the start", .number = &request.along.a, .min = -15, .max = 15},
        {"end-speed", "M/S", "for speed-change, headway, yield and hold (default: the same)",
         .number = &request.end_speed, .max = 100},
        {"distance", "M", "to cover, for stop, headway and yield", .number = &request.distance, .max = 1e4},
        {"duration", "S", "for headway, yield and hold (default 2)", .number = &request.duration, .min = 0.1,
         .max = 600},
        {"offset", "M", "to the left, for lane-change and abort", .number = &request.end_offset, .min = -30, .max = 30},
        {"after", "S", "how far into the lane change an abort comes", .number = &after, .max = 60},
        {"curvature", "1/M", "of the road, for its speed limit", .number = &request.road_curvature, .min = -2,
         .max = 2},
        {"k", "K", "the weight of time against jerk (default: from the preferences below)", .number = &request.k,
         .min = 1e-4, .max = 1e5},
        {"change-time", "S", "the driver's time for a lane change", .number = &preference.change_time, .min = 0.5,
         .max = 30},
        {"random-driver", NULL, "draw that time from the population, by --seed", .flag = &random_driver},
        {"comfort", "B", "0 is flat out and 1 gentle (default 1 for stop, else 0)", .number = &preference.comfort,
         .max = 1},
        {"time-to-100", "S", "the car's time from rest to 100 km/h", .number = &preference.time_to_100, .min = 1,
         .max = 100},
        {"stop-from-50", "M", "its stopping distance from 50 km/h", .number = &preference.stop_from_50, .min = 5,
         .max = 200},
    };
    cli_parse(&cli_manoeuvre, options, LF_COUNT(options), argc, argv);
    int kind = lf_find_name(cli.operands[0], lf_manoeuvre_names, LF_MANOEUVRES);
    if (kind < 0)
        cli_usage_error("unknown manoeuvre '%s'. Use one of: %s.", cli.operands[0],
                        lf_join_names(lf_manoeuvre_names, LF_MANOEUVRES));
    if (isnan(request.distance) == (kind == LF_STOP || kind == LF_HEADWAY || kind == LF_YIELD))
        cli_usage_error("%s %s --distance.", cli.operands[0], isnan(request.distance) ? "needs" : "takes no");
    if (!isnan(request.end_speed) && kind < LF_SPEED_CHANGE)
        cli_usage_error("%s takes no --end-speed.", cli.operands[0]);
    if (!isnan(request.duration) && kind < LF_HEADWAY)
        cli_usage_error("%s takes no --duration: that follows from --k, or from the driver's preferences.",
                        cli.operands[0]);
    if (isnan(request.duration)) request.duration = 2;
    if (isnan(request.end_speed) && kind == LF_SPEED_CHANGE) cli_usage_error("speed-change needs --end-speed.");
    lf_random random = lf_random_stream(cli.seed, LF_FOR_EPISODE, 0);
    if (random_driver) preference.change_time = lf_draw_change_time(&random);
    request.kind = kind == LF_ABORT ? LF_LANE_CHANGE : (lf_manoeuvre_kind)kind;
    if (request.kind != LF_LANE_CHANGE) request.end_offset = 0;
    if (isnan(request.end_speed)) request.end_speed = request.along.v;
    if (isnan(request.k)) request.k = lf_haste(&preference, &request);
    lf_manoeuvre manoeuvre;
    lf_error error;
    if ((kind == LF_ABORT && !begin_abort(&request, after, &error)) || !lf_manoeuvre_plan(&request, &manoeuvre, &error))
        return cli_fail(&error);
    lf_manoeuvre_assess(&request, &manoeuvre);
    return describe(&request, &manoeuvre);
}

const cli_command cli_manoeuvre = {"manoeuvre",
                                   "KIND",
                                   "DIR",
                                   "Compute one closed-form manoeuvre, as a table and a plot.\nKIND is lane-change, "
                                   "abort, stop, emergency-stop, speed-change, headway, yield or hold.",
                                   "stop --speed 10 --distance 30 -o stop",
                                   1,
                                   1,
                                   CLI_SEED | CLI_REPORT,
                                   true,
                                   run};
