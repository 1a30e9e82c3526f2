/* laneforge build: from logs to a header with its evidence. */
#include "pipeline/build/build.h"
#include "cli/datasets.h"
#include "cli/logs.h"
#include "core/base/limits.h"
#include "pipeline/suites.h"

enum { FEWEST_SCENARIOS = 500 };

static void say_json(const lf_build_request *request, const lf_build_outcome *outcome) {
    json_t *stages = json_object();
    for (lf_build_stage stage = 0; stage < LF_BUILD_STAGES; stage++)
        json_object_set_new(stages, lf_build_stages[stage].name,
                            json_string(outcome->made & (1U << stage) ? "made" : "up to date"));

    LF_SCOPED char *header = lf_join_path(request->folder, LF_BUILD_HEADER);
    LF_SCOPED char *report = lf_join_path(request->folder, LF_BUILD_REPORT);
    LF_SCOPED_JSON *summary =
        json_pack("{sosososbsssosO*sb}", "header", lf_json_text(header), "report", lf_json_text(report), "stages",
                  stages, "quick", request->quick, "driver", outcome->fit ? "fitted" : "typical", "caveats",
                  lf_json_warnings(&outcome->caveats), "suites", json_object_get(outcome->assessment, "suites"),
                  "passed", outcome->passed);
    json_object_set_new(summary, "failures", outcome->failures ? json_deep_copy(outcome->failures) : json_array());
    json_object_set_new(summary, "advice", lf_json_warnings(&outcome->advice));
    cli_say_json(summary);
}

static void explain_failure(const lf_build_outcome *outcome) {
    size_t index;
    const json_t *failure;
    json_array_foreach(outcome->failures, index, failure) {
        const char *command = lf_json_get_text(failure, "command");
        cli_say("  %s\n", lf_json_get_text(failure, "sentence"));
        if (*command) cli_say("    %s\n", command);
    }

    cli_say("What to try:\n");
    for (size_t i = 0; i < outcome->advice.count; i++) cli_say("  %s\n", outcome->advice.lines[i]);
}

/* The verdict comes last, with its reasons. A failure is said even where there is no summary. */
static void summarise(const lf_build_request *request, const lf_build_outcome *outcome) {
    say_json(request, outcome);
    cli_say("\n%s " LF_BUILD_HEADER " and " LF_BUILD_REPORT " in %s\n", outcome->published ? "Wrote" : "Kept",
            cli.output);
    for (size_t i = 0; i < outcome->caveats.count; i++) cli_say("%s\n", outcome->caveats.lines[i]);

    cli_say("The planner %s its assessment. %s\n", outcome->passed ? "passed" : "FAILED", outcome->verdict.data);
    if (outcome->passed) return;

    explain_failure(outcome);
    if (cli.quiet || cli.json) cli_warning("the planner FAILED its assessment. %s", outcome->verdict.data);
}

static int run(int argc, char **argv) {
    lf_build_request request = {.fit = lf_fit_settings_default()};
    int preset = LF_PRESET_CAR;
    const char *suites = NULL;
    const cli_option options[] = {
        {"bounds", "LIST", "of the fit, as in v0=1:30,T=0.5:3", .text = &request.bounds},
        {"fix", "LIST", "parameters of the fit to hold, as in v0=33,b=1.5", .text = &request.fixed},
        {"as-fitted", NULL, "follow as the best fit does, even if it is no plausible road driver",
         .flag = &request.as_fitted},
        CLI_PRESET_OPTION(&preset),
        CLI_CONFIG_OPTION(&request.config),
        {"quick", NULL, "trade accuracy for time: fewer scenarios, and less training", .flag = &request.quick},
        {"count", "N", "scenarios to solve (default: as for the shipped model)", .count = &request.count,
         .min = FEWEST_SCENARIOS, .max = LF_MAX_SCENARIOS},
        {"steps", "N", "minibatches for each network (default: likewise)", .count = &request.steps, .min = 1,
         .max = 1e9},
        {"suite", "LIST", "the suites to assess with, as in changes,drills (default: all)", .text = &suites,
         .repeats = true},
    };
    request.log_options = cli_parse_with_logs(&cli_build, options, LF_COUNT(options), argc, argv);
    request.folder = cli.output;
    request.logs = cli.operands;
    request.log_count = cli.operand_count;
    request.seed = cli.seed;
    request.listener = *cli_listener();

    lf_error error;
    if (!lf_fit_settings_restrict(&request.fit, request.bounds, request.fixed, &error))
        cli_usage_error("%s", error.message);
    if (request.as_fitted) lf_fit_settings_trust(&request.fit);
    request.fit.seed = cli.seed;
    if (!lf_read_suites(suites, &request.suites, &error)) cli_usage_error("%s", error.message);

    if (!cli_load_recipe((lf_preset)preset, request.config, &request.recipe, &error)) return cli_fail(&error);

    __attribute__((cleanup(lf_build_outcome_free))) lf_build_outcome outcome = {0};
    if (!lf_build(&request, &outcome, &error)) return cli_fail(&error);

    summarise(&request, &outcome);
    return EXIT_SUCCESS;
}

const cli_command cli_build = {
    .name = "build",
    .operands = "[LOG...]",
    .output = "DIR",
    .summary = "From drive logs to an assessed planner.h, in one command.\n"
               "It calibrates, solves, learns, assesses and exports. Without logs it uses a typical driver.\n"
               "The same command resumes, and redoes only the stages whose inputs have changed.",
    .example = "drive.csv -o planner --preset truck --quick",
    .max_operands = SIZE_MAX,
    .shared = CLI_SEED | CLI_THREADS,
    .run = run,
};
