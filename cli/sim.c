/* laneforge sim: drives planners through simulated traffic, and compares them. */
#include "cli/drivers.h"
#include "learn/model/model.h"
#include "sim/run/comparison.h"

#include <string.h>

enum { DEFAULT_LANES = 3, DEFAULT_EPISODES = 100, NO_PRESET = -1 };
static const lf_range lane_widths = {.min = 2.75, .max = 6}; /* m at full size, for --lane-width */
static const double traffic_duration = 60; /* s */
static const double script_duration = 20; /* s */

/* How far the simulation may differ from what the model was trained for. */
static const double lane_width_tolerance = 0.01; /* m at full size */

/* Paths from the command line, or NULL. */
typedef struct {
    const char *model;
    const char *config;
    const char *idm;
    const char *road;
    const char *script;
} sources;

/* The comparison, and all that it borrows. */
typedef struct {
    lf_comparison comparison;
    lf_miqp_settings vehicle;
    lf_road road;
    lf_population drivers;
    lf_script script;
    sources paths;
    int preset;
    int sensing;
    double lane_width; /* m, as given; NaN for the vehicle's */
    bool as_fitted;
    size_t logged_episodes;
} simulation;

static double mean(const lf_comparison *comparison, const lf_entrant *entrant, lf_measure measure) {
    return lf_mean_measure(comparison, entrant, NULL, measure).value;
}

static void say_entrant(const lf_comparison *comparison, const lf_entrant *entrant) {
    const lf_estimate speed = lf_mean_measure(comparison, entrant, NULL, LF_MEAN_SPEED);
    LF_SCOPED char *speed_text = isfinite(speed.high) ? lf_format("%.2f +- %.2f", speed.value, speed.high - speed.value)
                                                      : lf_format("%.2f", speed.value);
    const lf_outcome effort = lf_planning_effort(comparison, entrant);
    const double microseconds_per_tick = 1e6 * effort.planning_seconds / (double)effort.ticks;

    cli_say("%-21s%10zu%16s", entrant->name, lf_total_measure(comparison, entrant, LF_COLLIDED), speed_text);
    cli_say("%9.2f%7zu%9zu", mean(comparison, entrant, LF_LANE_CHANGES),
            lf_total_measure(comparison, entrant, LF_CHANGES_BEGUN), lf_total_measure(comparison, entrant, LF_GAVE_UP));
    cli_say("%7.1f%8.1f%9.1f", mean(comparison, entrant, LF_SPEED_SCORE), mean(comparison, entrant, LF_SAFETY_SCORE),
            mean(comparison, entrant, LF_COMFORT_SCORE));
    cli_say("%10.1f\n", microseconds_per_tick);
}

static void summarise(const lf_comparison *comparison) {
    LF_SCOPED_TEXT crashes = {0};
    for (size_t i = 0; i < comparison->count; i++) lf_describe_crashes(comparison, &comparison->entrants[i], &crashes);
    if (crashes.data) cli_say("%s\n", lf_trim(crashes.data));

    cli_say("%zu episode%s each, from the same starts; speed, safety and comfort are scores from 0 to 100\n",
            comparison->episodes, comparison->episodes == 1 ? "" : "s");
    cli_say("%-21s%10s%16s%9s%7s%9s%7s%8s%9s%10s\n", "planner", "collisions", "speed (m/s)", "changes", "begun",
            "gave up", "speed", "safety", "comfort", "us/tick");
    for (size_t i = 0; i < comparison->count; i++) say_entrant(comparison, &comparison->entrants[i]);
    cli_say("Wrote episodes.csv, summary.json%s in %s\n", cli_and_report(), cli.output);

    LF_SCOPED_JSON *summary = lf_comparison_json(comparison, true);
    cli_say_json(summary);
}

static bool names_vehicle(const simulation *sim) { return sim->preset != NO_PRESET || sim->paths.config; }

static bool drives_by_model(const lf_comparison *comparison) {
    for (size_t i = 0; i < comparison->count; i++)
        if (comparison->entrants[i].planner->needs_model) return true;
    return false;
}

/* Loads the parts that the planners need, and lends them the model. */
static bool load_model(simulation *sim, lf_trained *model, lf_error *error) {
    lf_comparison *comparison = &sim->comparison;
    const char *folder = sim->paths.model;
    unsigned parts = 0;
    for (size_t i = 0; i < comparison->count; i++) {
        lf_entrant *entrant = &comparison->entrants[i];
        if (!entrant->planner->needs_model && !entrant->planner->needs_behaviour) continue;
        if (!folder)
            return LF_FAIL(
                error, "the planner '%s' needs a model. Name its folder with --model, as in --model models/default.",
                entrant->name);

        entrant->options.model = &model->online;
        parts |= entrant->planner->needs_model ? LF_PLANNER_PARTS : LF_PART(LF_BEHAVIOUR);
    }

    const unsigned describing_vehicle = names_vehicle(sim) ? 0 : LF_PLANNER_PARTS;
    return !folder || lf_trained_load(folder, parts, describing_vehicle, model, error);
}

static bool check_model_suits(const simulation *sim, const lf_trained *model, lf_error *error) {
    if (lf_miqp_same_problem(&model->settings, sim->paths.model, &sim->vehicle, "--preset and --config", error))
        return true;

    /* The message's own advice is about datasets. */
    char *advice = strstr(error->message, " Use a dataset");
    if (advice) *advice = '\0';
    return LF_FAIL(error, "%s Leave those options out to drive the model's own vehicle.", error->message);
}

/* From the command line, or else from the model, or else the preset `default`. */
static bool choose_vehicle(simulation *sim, const lf_trained *model, lf_error *error) {
    const bool model_has_vehicle = model->records[LF_POLICY] || model->records[LF_CLASSIFIER];
    if (!names_vehicle(sim)) {
        sim->vehicle = model_has_vehicle ? model->settings : lf_miqp_preset(LF_PRESET_DEFAULT);
        return true;
    }

    const lf_preset preset = sim->preset == NO_PRESET ? LF_PRESET_DEFAULT : (lf_preset)sim->preset;
    if (!lf_miqp_settings_load(preset, sim->paths.config, &sim->vehicle, error)) return false;
    return !drives_by_model(&sim->comparison) || check_model_suits(sim, model, error);
}

static bool choose_lane_width(simulation *sim, lf_error *error) {
    const lf_miqp_settings *vehicle = &sim->vehicle;
    const double scale = vehicle->scale;
    const double width = isnan(sim->lane_width) ? vehicle->lane_width : sim->lane_width;
    sim->road.scale = scale;
    sim->road.lane_width = width / scale;
    if (fabs(width - vehicle->lane_width) < scale * lane_width_tolerance) return true;

    const double rounding = 1e-9; /* m */
    if (width < scale * lane_widths.min - rounding || width > scale * lane_widths.max + rounding)
        cli_usage_error("--lane-width is %g. Give a number from %g to %g.", width, scale * lane_widths.min,
                        scale * lane_widths.max);
    if (width <= vehicle->car_width)
        return LF_FAIL(error, "--lane-width is %g, but the vehicle is %g m wide. Give more.", width,
                       vehicle->car_width);
    if (!drives_by_model(&sim->comparison)) return true;

    return LF_FAIL(error, "%s: trained for lanes %g m wide, but the road's are %g m. Use --lane-width %g.",
                   sim->paths.model, vehicle->lane_width, width, vehicle->lane_width);
}

/* The traffic's drivers are at full size, and the model follows in its own metres. */
static bool load_drivers(simulation *sim, lf_trained *model, lf_error *error) {
    const double scale = sim->vehicle.scale;
    const bool of_scale_model = sim->paths.idm && scale != 1; /* so no plausible road drivers */
    lf_population *drivers = &sim->drivers;
    if (!lf_read_drivers(sim->paths.idm, sim->as_fitted || of_scale_model, cli_listener(), drivers, error))
        return false;

    if (of_scale_model) {
        drivers->typical.idm = lf_idm_scaled(drivers->typical.idm, 1 / scale);
        for (size_t i = 0; i < drivers->count; i++)
            drivers->drivers[i].idm = lf_idm_scaled(drivers->drivers[i].idm, 1 / scale);
    }

    const lf_idm following = lf_idm_scaled(drivers->typical.idm, scale);
    lf_trained_set_fallback(model, &following);
    return true;
}

static bool load_world(simulation *sim, lf_error *error) {
    lf_warnings *warnings = &sim->comparison.warnings;
    if (sim->paths.road && !lf_road_read(&sim->road, sim->paths.road, warnings, error)) return false;
    if (!sim->paths.script) return true;

    const double time_allowed = lf_time_allowed(&sim->comparison.world);
    if (!lf_script_read(sim->paths.script, &sim->road, time_allowed, &sim->script, warnings, error)) return false;

    const bool has_rivals = sim->comparison.count > (lf_pilot_entrant(&sim->comparison) ? 1 : 0);
    if (sim->script.order_count > 0 && has_rivals)
        lf_warn(warnings, "%s: only the planner pilot heeds the wishes of 'ego'.", sim->paths.script);

    const lf_ego vehicle = lf_ego_of(&sim->vehicle);
    return lf_script_check_start(&sim->script, &sim->road, &vehicle, sim->paths.script, error);
}

static void warn_of_leaving_road(lf_comparison *comparison) {
    for (size_t i = 0; i < comparison->count; i++) {
        const lf_entrant *entrant = &comparison->entrants[i];
        const size_t episodes = lf_total_measure(comparison, entrant, LF_LEFT_ROAD);
        if (episodes > 0) lf_warn(&comparison->warnings, "%s left the road in %zu episodes.", entrant->name, episodes);
    }
}

static void choose_sensing(lf_comparison *comparison, lf_sensing sensing) {
    for (size_t i = 0; i < comparison->count; i++) {
        lf_entrant *entrant = &comparison->entrants[i];
        if (entrant->planner == &lf_pilot_planner)
            entrant->options.sensing = sensing;
        else if (sensing == LF_REAL_SENSING)
            lf_warn(&comparison->warnings, "%s senses exactly: --sensing real applies only to pilot.", entrant->name);
    }
}

/* The caller frees it. */
static char *describe_inputs(const simulation *sim) {
    const sources *paths = &sim->paths;
    lf_text words = {0};
    if (paths->model) lf_text_printf(&words, "Model: %s. ", paths->model);
    if (sim->preset != NO_PRESET) lf_text_printf(&words, "Preset: %s. ", lf_preset_names[sim->preset]);
    if (paths->config) lf_text_printf(&words, "Settings: %s. ", paths->config);
    lf_text_printf(&words, "Other drivers: %s. Road: %s. Traffic: %s.", paths->idm ? paths->idm : "textbook values",
                   paths->road ? paths->road : "straight", paths->script ? paths->script : "random");
    return words.data;
}

static bool simulate(simulation *sim, lf_trained *model, lf_error *error) {
    lf_comparison *comparison = &sim->comparison;
    if (!load_model(sim, model, error) || !choose_vehicle(sim, model, error)) return false;
    if (!choose_lane_width(sim, error) || !load_drivers(sim, model, error) || !load_world(sim, error)) return false;
    if (!lf_comparison_prepare_folder(cli.output, error)) return false;

    choose_sensing(comparison, (lf_sensing)sim->sensing);
    lf_comparison_run(comparison, cli_progress());
    warn_of_leaving_road(comparison);

    LF_SCOPED char *inputs = describe_inputs(sim);
    comparison->inputs = inputs;
    if (!lf_comparison_write(comparison, cli.output, !cli.no_report, sim->logged_episodes, error)) return false;

    cli_warn(&comparison->warnings);
    summarise(comparison);
    return true;
}

static double default_duration(const sources *paths) {
    if (paths->script) return script_duration;
    return paths->road ? INFINITY : traffic_duration;
}

static int find_preset(const char *name) {
    const int preset = lf_find_name(name, lf_preset_names, LF_PRESETS);
    if (preset < 0)
        cli_usage_error("--preset is '%s'. Use one of: %s.", name, lf_join_names(lf_preset_names, LF_PRESETS));
    return preset;
}

static void read_command_line(simulation *sim, int argc, char **argv) {
    lf_comparison *comparison = &sim->comparison;
    sources *paths = &sim->paths;
    const char *planners = NULL;
    const char *styles = "moderate";
    const char *preset = NULL;
    size_t lanes = DEFAULT_LANES;
    const cli_option options[] = {
        {"planner", "NAMES", "one or more of keep,miqp,learned,lattice,frenet,cluster,hybrid,pilot", .text = &planners,
         .required = true, .repeats = true},
        {"episodes", "N", "for each planner (default 100, or 1 with --scenario)", .count = &comparison->episodes,
         .min = 1, .max = 1e6},
        {"model", "MODEL", "the model folder, for the planners that need one", .text = &paths->model},
        {"preset", "NAME", "the ego vehicle: default, paper, car, truck or shuttle (default: the model's)",
         .text = &preset},
        {"config", "FILE", "settings that replace the preset's, as 'name = value' lines or JSON",
         .text = &paths->config},
        {"idm", "FILE", "draw the drivers from this idm.json", .text = &paths->idm},
        CLI_AS_FITTED_OPTION(&sim->as_fitted),
        {"style", "NAMES", "of lattice: one or more of agile,moderate,conservative (default moderate)",
         .text = &styles},
        {"sensing", "NAME", "of pilot; real adds noise, dropouts, range, delay and lag", .choice = &sim->sensing,
         .choices = lf_sensing_names, .max = LF_SENSINGS},
        {"road", "FILE", "waypoints in metres, in columns x and y, or E and N (default: straight)",
         .text = &paths->road},
        {"scenario", "FILE", "scripted cars instead of traffic", .text = &paths->script},
        {"duration", "S", "of an episode (default 60; 20 with --scenario; all of a --road)",
         .number = &comparison->world.duration, .min = 1, .max = 3600},
        {"lanes", "N", "of the road", .count = &lanes, .min = 1, .max = LF_MAX_LANES},
        {"lane-width", "M", "of each lane (default: the vehicle's)", .number = &sim->lane_width, .min = 0.01,
         .max = 100},
        {"log", "N", "write the first N episodes' traffic as traffic.csv, for calibrate, and pilot.csv",
         .count = &sim->logged_episodes, .min = 1, .max = 1e6},
    };
    cli_parse(&cli_sim, options, LF_COUNT(options), argc, argv);

    lf_error error;
    if (!lf_comparison_enter(comparison, planners, styles, &error)) cli_usage_error("%s", error.message);

    sim->preset = preset ? find_preset(preset) : NO_PRESET;
    sim->road.lanes = (int)lanes;
    comparison->world.seed = cli.seed;
    comparison->world.script = paths->script ? &sim->script : NULL;
    if (comparison->episodes == 0) comparison->episodes = paths->script ? 1 : DEFAULT_EPISODES;
    if (isnan(comparison->world.duration)) comparison->world.duration = default_duration(paths);
}

static int run(int argc, char **argv) {
    simulation sim = {.lane_width = NAN};
    sim.comparison.world =
        (lf_world){.road = &sim.road, .drivers = &sim.drivers, .duration = NAN, .vehicle = &sim.vehicle};
    read_command_line(&sim, argc, argv);

    LF_SCOPED_TRAINED model = {0};
    lf_error error;
    const bool done = simulate(&sim, &model, &error);

    lf_comparison_free(&sim.comparison);
    lf_script_free(&sim.script);
    lf_population_free(&sim.drivers);
    lf_road_free(&sim.road);
    return done ? EXIT_SUCCESS : cli_fail(&error);
}

const cli_command cli_sim = {
    .name = "sim",
    .operands = "",
    .output = "DIR",
    .summary = "Drive planners through simulated traffic, and compare them.",
    .example = "--planner keep,learned,frenet --model models/default --episodes 200 -o trial",
    .shared = CLI_SEED | CLI_THREADS | CLI_REPORT,
    .run = run,
};
