#include "cli/cli.h"
#include "learn/model/model.h"
#include "sim/run/comparison.h"

typedef struct {
    const char *model, *idm, *road, *script;
    size_t logged;
} sources;

static void summarise(const lf_comparison *c) {
    cli_say("%zu episode%s each, from the same starts; speed, safety and comfort are scores from 0 to "
            "100\n%-21s%10s%16s%9s%9s%7s%8s%9s%10s\n",
            c->episodes, c->episodes == 1 ? "" : "s", "planner", "collisions", "speed (m/s)", "changes", "gave up",
            "speed", "safety", "comfort", "us/tick");
    for (const lf_entrant *e = c->entrants; e < c->entrants + c->count; e++) {
        lf_estimate speed = lf_mean_measure(c, e, NULL, LF_MEAN_SPEED);
        lf_outcome effort = lf_planning_effort(c, e);
        LF_SCOPED char *speed_text = isfinite(speed.high)
                                         ? lf_format("%.2f +- %.2f", speed.value, speed.high - speed.value)
                                         : lf_format("%.2f", speed.value);
        cli_say("%-21s%10zu%16s%9.2f%9zu%7.1f%8.1f%9.1f%10.1f\n", e->name, lf_total_measure(c, e, LF_COLLIDED),
                speed_text, lf_mean_measure(c, e, NULL, LF_LANE_CHANGES).value, lf_total_measure(c, e, LF_GAVE_UP),
                lf_mean_measure(c, e, NULL, LF_SPEED_SCORE).value, lf_mean_measure(c, e, NULL, LF_SAFETY_SCORE).value,
                lf_mean_measure(c, e, NULL, LF_COMFORT_SCORE).value,
                1e6 * effort.planning_seconds / (double)effort.ticks);
    }
    cli_say("Wrote episodes.csv, summary.json%s in %s\n", cli.no_report ? "" : ", report.html", cli.output);
    LF_SCOPED_JSON *summary = lf_comparison_json(c, true);
    cli_say_json(summary);
}

static bool load_model(lf_comparison *c, const char *folder, lf_trained *model, lf_error *error) {
    unsigned parts = 0;
    for (lf_entrant *e = c->entrants; e < c->entrants + c->count; e++) {
        if (!e->planner->needs_model && !e->planner->needs_behaviour) continue;
        if (!folder)
            return LF_FAIL(
                error, "the planner '%s' needs a model. Name its folder with --model, as in --model models/default.",
                e->name);
        e->options.model = &model->online;
        parts |= e->planner->needs_model ? LF_PLANNER_PARTS : LF_PART(LF_BEHAVIOUR);
    }
    if (folder && !lf_trained_load(folder, parts, 0, model, error)) return false;
    lf_trained_set_fallback(model, &c->world.drivers->typical.idm);
    if (!(parts & LF_PLANNER_PARTS)) return true;
    if (fabs(model->settings.car_length - LF_CAR_LENGTH) > 0.2)
        lf_warn(&c->warnings, "%s: trained for a car %g m long, but the simulated one is %g m.", folder,
                model->settings.car_length, LF_CAR_LENGTH);
    return fabs(model->settings.lane_width - c->world.road->lane_width) < 0.01 ||
           LF_FAIL(error, "%s: trained for lanes %g m wide, but the road's are %g m. Add --lane-width %g.", folder,
                   model->settings.lane_width, c->world.road->lane_width, model->settings.lane_width);
}

static bool simulate(lf_comparison *c, const sources *from, lf_road *road, lf_population *drivers, lf_script *script,
                     lf_trained *model, lf_error *error) {
    if (!lf_population_read(from->idm, drivers, error) ||
        (from->road && !lf_road_read(road, from->road, &c->warnings, error)) ||
        (from->script &&
         !lf_script_read(from->script, road, lf_time_allowed(&c->world), script, &c->warnings, error)) ||
        !load_model(c, from->model, model, error) || !lf_comparison_prepare_folder(cli.output, error))
        return false;
    lf_comparison_run(c, cli_progress());
    for (const lf_entrant *e = c->entrants; e < c->entrants + c->count; e++)
        if (lf_total_measure(c, e, LF_LEFT_ROAD))
            lf_warn(&c->warnings, "%s left the road in %zu episodes.", e->name, lf_total_measure(c, e, LF_LEFT_ROAD));
    if (!lf_comparison_write(c, cli.output, !cli.no_report, from->logged, error)) return false;
    cli_warn(&c->warnings);
    summarise(c);
    return true;
}

static int run(int argc, char **argv) {
    lf_road road = {.lane_width = 3.5};
    lf_population drivers = {0};
    lf_script script = {0};
    lf_comparison comparison = {.world = {&road, &drivers, .duration = NAN}};
    sources from = {0};
    const char *planners = NULL, *styles = "moderate";
    size_t lanes = 3;
    const cli_option options[] = {
        {"planner", "NAMES", "one or more of keep,miqp,learned,lattice,frenet,cluster,hybrid", .text = &planners,
         .required = true, .repeats = true},
        {"episodes", "N", "for each planner (default 100, or 1 with --scenario)", .count = &comparison.episodes,
         .min = 1, .max = 1e6},
        {"model", "MODEL", "the model folder, for the planners that need one", .text = &from.model},
        {"idm", "FILE", "draw the drivers from this idm.json", .text = &from.idm},
        {"style", "NAMES", "of lattice: one or more of agile,moderate,conservative (default moderate)",
         .text = &styles},
        {"road", "FILE", "waypoints in metres, in columns x and y, or E and N (default: straight)", .text = &from.road},
        {"scenario", "FILE", "scripted cars instead of traffic", .text = &from.script},
        {"duration", "S", "of an episode (default 60; 20 with --scenario; all of a --road)",
         .number = &comparison.world.duration, .min = 1, .max = 3600},
        {"lanes", "N", "of the road", .count = &lanes, .min = 1, .max = LF_MAX_LANES},
        {"lane-width", "M", "of each lane", .number = &road.lane_width, .min = 2.75, .max = 6},
        {"log", "N", "write the first N episodes' traffic as traffic.csv, for calibrate", .count = &from.logged,
         .min = 1, .max = 1e6},
    };
    cli_parse(&cli_sim, options, LF_COUNT(options), argc, argv);
    lf_error error;
    if (!lf_comparison_enter(&comparison, planners, styles, &error)) cli_usage_error("%s", error.message);
    road.lanes = (int)lanes;
    comparison.world.seed = cli.seed;
    comparison.world.script = from.script ? &script : NULL;
    if (!comparison.episodes) comparison.episodes = from.script ? 1 : 100;
    if (isnan(comparison.world.duration)) comparison.world.duration = from.script ? 20 : from.road ? INFINITY : 60;
    LF_SCOPED_TRAINED model = {0};
    bool done = simulate(&comparison, &from, &road, &drivers, &script, &model, &error);
    lf_comparison_free(&comparison);
    lf_script_free(&script);
    lf_population_free(&drivers);
    lf_road_free(&road);
    return done ? EXIT_SUCCESS : cli_fail(&error);
}

const cli_command cli_sim = {"sim",
                             "",
                             "DIR",
                             "Drive planners through simulated traffic, and compare them.",
                             "--planner keep,learned,frenet --model models/default --episodes 200 -o trial",
                             0,
                             0,
                             CLI_SEED | CLI_THREADS | CLI_REPORT,
                             .run = run};
