/* laneforge export: writes the planner as one C header, and a program that tests it; or writes the guard alone. */
#include "learn/export/export.h"

#include "cli/drivers.h"
#include "runtime/perceive/limits.h"

#include <string.h>

enum { NO_PRESET = -1 };

/* What the command line says. A text that it does not give is NULL. */
typedef struct {
    const char *model;
    const char *idm;
    const char *config;
    const char *prefix;
    const char *self_test;
    int preset; /* or NO_PRESET */
    bool as_fitted;
    bool guard_only;
} request;

/* The absolute path of the folder that holds a file, or NULL. The caller frees it. */
static char *real_folder(const char *file) {
    LF_SCOPED char *folder = lf_format("%.*s.", (int)(lf_base_name(file) - file), file);
    return realpath(folder, NULL);
}

/* Appends the way from one absolute folder to another, with a slash after each step. Cuts up both strings. */
static void add_route(lf_text *route, char *from, char *to) {
    char *from_rest;
    char *to_rest;
    const char *left = strtok_r(from, "/", &from_rest);
    const char *entered = strtok_r(to, "/", &to_rest);
    while (left && entered && strcmp(left, entered) == 0) {
        left = strtok_r(NULL, "/", &from_rest);
        entered = strtok_r(NULL, "/", &to_rest);
    }

    for (; left; left = strtok_r(NULL, "/", &from_rest)) lf_text_add(route, "../");
    for (; entered; entered = strtok_r(NULL, "/", &to_rest)) lf_text_printf(route, "%s/", entered);
}

/* The header's path as seen from the test's folder. Both folders exist by now. */
static char *include_name(const char *test, const char *header) {
    LF_SCOPED char *from = real_folder(test);
    LF_SCOPED char *to = real_folder(header);

    lf_text name = {0};
    if (from && to) add_route(&name, from, to);
    lf_text_add(&name, lf_base_name(header));
    return name.data;
}

static bool write_files(const lf_trained *model, const lf_driver *fallback, const char *prefix, const char *self_test,
                        lf_error *error) {
    LF_SCOPED_OUTPUTS outputs = {0};
    LF_SCOPED_TEXT text = {0};
    lf_export_header(model, fallback, prefix, &text);
    if (!lf_outputs_add(&outputs, NULL, cli.output, &text, error)) return false;

    if (self_test) {
        lf_output *program = lf_outputs_open(&outputs, NULL, self_test, error);
        if (!program) return false;

        LF_SCOPED char *include = include_name(self_test, cli.output);
        lf_text_clear(&text);
        if (!lf_export_self_test(model, prefix, include, &text, error)) return false;
        lf_output_drain(program, &text);
    }
    return lf_outputs_commit(&outputs, error);
}

static void summarise(const lf_driver *driver, const char *origin, const char *prefix, const char *self_test) {
    const lf_idm *fallback = &driver->idm;
    cli_say("Fallback IDM (%s): s0=%.4g T=%.4g a=%.4g b=%.4g\n", origin, fallback->s0, fallback->T, fallback->a,
            fallback->b);
    if (self_test)
        cli_say("Wrote %s, %s\n", cli.output, self_test);
    else
        cli_say("Wrote %s\n", cli.output);

    json_t *parameters = lf_idm_to_json(fallback);
    json_object_del(parameters, "v0");
    json_t *unmeasured = json_array();
    for (int p = LF_S0; p < LF_IDM_PARAMETERS; p++)
        if (driver->unmeasured[p]) json_array_append_new(unmeasured, json_string(lf_idm_names[p]));

    LF_SCOPED_JSON *summary = json_pack("{s:o,s:s,s:o,s:o}", "header", lf_json_text(cli.output), "prefix", prefix,
                                        "fallback", parameters, "unmeasured", unmeasured);
    cli_say_json(summary);
}

static bool load_model(const request *asked, lf_trained *model, lf_error *error) {
    const unsigned any_other_part = ~0U;
    return lf_trained_load(asked->model, LF_PLANNER_PARTS, any_other_part, model, error) &&
           lf_trained_set_driving_rules(model, asked->config, error);
}

static int export_planner(const request *asked) {
    lf_error error;
    LF_SCOPED_TRAINED model = {0};
    if (!load_model(asked, &model, &error)) return cli_fail(&error);

    /* What is plausible on a road says nothing of a scale model. */
    const bool as_fitted = asked->as_fitted || model.settings.scale != 1;
    lf_population population;
    if (!lf_read_drivers(asked->idm, as_fitted, cli_listener(), &population, &error)) return cli_fail(&error);
    const lf_driver fallback = lf_follow_as_typical(&model, asked->idm, &population);
    const char *origin = lf_driver_origin(asked->idm, &population);
    lf_population_free(&population);

    if (!write_files(&model, &fallback, asked->prefix, asked->self_test, &error)) return cli_fail(&error);
    summarise(&fallback, origin, asked->prefix, asked->self_test);
    return EXIT_SUCCESS;
}

/* As in `build`, the default is a vehicle for real roads, and not the paper's problem. */
static lf_preset preset_of(const request *asked) {
    return asked->preset == NO_PRESET ? LF_PRESET_CAR : (lf_preset)asked->preset;
}

static bool load_limits(const request *asked, lf_limits *limits, lf_error *error) {
    LF_SCOPED_TRAINED model = {0};
    const bool loaded = asked->model ? load_model(asked, &model, error)
                                     : lf_miqp_settings_load(preset_of(asked), asked->config, &model.settings, error);
    if (!loaded) return false;

    *limits = lf_limits_of(&model.settings);
    return true;
}

static void summarise_guard(const request *asked, const lf_limits *limits) {
    if (limits->following_time > 0 || limits->signal_lead_min > 0 || limits->signal_lead_max > 0)
        cli_warning("following_time, signal_lead_min and signal_lead_max are rules of the pilot, which the guard does "
                    "not enforce. Keep them in your own planner.");

    const char *preset = asked->model ? NULL : lf_preset_names[preset_of(asked)];
    cli_say("Guard for a vehicle of %g by %g m that can brake at %g m/s^2, from the %s %s\n", limits->car_length,
            limits->car_width, lf_default_braking(limits), preset ? "preset" : "model", preset ? preset : asked->model);
    cli_say("Wrote %s\n", cli.output);

    LF_SCOPED_JSON *summary =
        json_pack("{s:o,s:s,s:s?}", "header", lf_json_text(cli.output), "prefix", asked->prefix, "preset", preset);
    cli_say_json(summary);
}

static int export_guard(const request *asked) {
    lf_error error;
    lf_limits limits;
    if (!load_limits(asked, &limits, &error)) return cli_fail(&error);

    LF_SCOPED_TEXT text = {0};
    lf_export_guard(&limits, asked->prefix, &text);

    LF_SCOPED_OUTPUTS outputs = {0};
    if (!lf_outputs_add(&outputs, NULL, cli.output, &text, &error) || !lf_outputs_commit(&outputs, &error))
        return cli_fail(&error);

    summarise_guard(asked, &limits);
    return EXIT_SUCCESS;
}

static void check_planner_usage(const request *asked) {
    if (!asked->model) cli_usage_error("export needs MODEL, or --guard-only for the guard alone.");
    if (asked->preset != NO_PRESET)
        cli_usage_error("--preset is for --guard-only. A MODEL has its own settings, so leave it out.");
    if (asked->self_test && strcmp(asked->self_test, cli.output) == 0)
        cli_usage_error("--self-test and -o name the same file.");
}

static void check_guard_usage(const request *asked) {
    if (asked->idm || asked->as_fitted)
        cli_usage_error("%s sets how the pilot follows, and --guard-only writes no pilot. Leave it out.",
                        asked->idm ? "--idm" : "--as-fitted");
    if (asked->self_test)
        cli_usage_error("--self-test checks a whole planner, and --guard-only writes none. Leave it out.");
    if (asked->model && (asked->preset != NO_PRESET || asked->config))
        cli_usage_error("MODEL and %s both give the guard its limits. Leave one of them out.",
                        asked->config ? "--config" : "--preset");
}

/* `output` may be NULL. */
static bool spares_config(const request *asked, const char *output, lf_error *error) {
    if (!asked->config || !output) return true;

    LF_SCOPED char *folder = lf_parent_folder(output);
    return lf_check_not_output(asked->config, folder, lf_base_name(output), error);
}

static int run(int argc, char **argv) {
    request asked = {.prefix = "lf", .preset = NO_PRESET};
    const cli_option options[] = {
        {"idm", "FILE", "the calibration for the fallback, an idm.json (default: textbook values)", .text = &asked.idm},
        CLI_AS_FITTED_OPTION(&asked.as_fitted),
        {"config", "FILE", "stricter driving rules for MODEL, as in assess; or settings that replace the preset's",
         .text = &asked.config},
        {"guard-only", NULL, "write only the guard, to put behind your own planner", .flag = &asked.guard_only},
        {"preset", "NAME", "the guard's vehicle, without a MODEL (default car)", .choice = &asked.preset,
         .choices = lf_preset_names, .max = LF_PRESETS},
        {"prefix", "NAME", "starts every name in the header (default lf)", .text = &asked.prefix},
        {"self-test", "FILE", "also write a C program that checks the header on your target", .text = &asked.self_test},
    };
    cli_parse(&cli_export, options, LF_COUNT(options), argc, argv);
    asked.model = cli.operand_count > 0 ? cli.operands[0] : NULL;

    if (asked.guard_only)
        check_guard_usage(&asked);
    else
        check_planner_usage(&asked);

    lf_error error;
    if (!lf_check_prefix(asked.prefix, &error)) cli_usage_error("%s", error.message);
    if (!spares_config(&asked, cli.output, &error) || !spares_config(&asked, asked.self_test, &error))
        return cli_fail(&error);

    return asked.guard_only ? export_guard(&asked) : export_planner(&asked);
}

const cli_command cli_export = {
    .name = "export",
    .operands = "[MODEL]",
    .output = "FILE",
    .summary = "Write the planner as one self-contained C99 header.\n"
               "With --guard-only, write just its guard. That needs no MODEL: a preset and settings will do.",
    .example = "model -o planner.h --idm fit/idm.json --self-test planner_test.c",
    .max_operands = 1,
    .shared = CLI_THREADS,
    .run = run,
};
