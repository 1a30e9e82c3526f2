/* laneforge assess: drives a model's vehicle with the pilot through suites of cases, and gives a verdict. */
#include "cli/assessing.h"
#include "cli/drivers.h"
#include "pipeline/assessing.h"
#include "pipeline/assessment_folder.h"

#include <errno.h>
#include <string.h>

static void require_recordings(const cli_words *recordings) {
    if (recordings->count == 0)
        cli_usage_error("the suite 'recorded' needs recordings of a road. Name them with --recordings.");
}

static unsigned read_suites(const char *list, const cli_words *recordings) {
    lf_error error;
    unsigned suites;
    if (!lf_read_suites(list, &suites, &error)) cli_usage_error("%s", error.message);

    const bool drives_recordings = lf_has_suite(suites, LF_RECORDED_SUITE);
    if (list && drives_recordings) require_recordings(recordings);
    if (recordings->count > 0 && !drives_recordings)
        cli_warning("--suite leaves out 'recorded', so the recordings are not driven.");
    return suites;
}

static lf_case_id read_case(const char *text, const cli_words *recordings) {
    LF_SCOPED char *copy = lf_copy(text);
    char *digits = copy;
    const char *suite = strsep(&digits, ":");
    const bool is_whole = digits && *digits && digits[strspn(digits, "0123456789")] == '\0';

    errno = 0;
    const size_t number = is_whole ? strtoul(digits, NULL, 10) : 0;
    if (!is_whole || errno) cli_usage_error("--case is '%s'. Give a suite and a number, as in changes:12.", text);

    lf_error error;
    lf_case_id id = {.number = number};
    if (!lf_find_suite("case", suite, &id.suite, &error)) cli_usage_error("%s", error.message);
    if (id.suite == LF_RECORDED_SUITE) require_recordings(recordings);
    return id;
}

static json_t *assess(const lf_assess_job *request, lf_error *error) {
    if (!lf_check_assessment_folder(request->folder, request->report, error)) return NULL;

    json_t *assessment = lf_assess_model(request, error);
    if (!assessment) return NULL;

    cli_say("Wrote assessment.json, cases.csv%s in %s\n", cli_and_report(), request->folder);
    cli_say_assessment(assessment);
    return assessment;
}

static json_t *repeat(const lf_assess_job *request, lf_case_id id, lf_error *error) {
    if (!lf_check_case_folder(request->folder, id, request->report, error)) return NULL;

    json_t *summary = lf_assess_case(request, id, error);
    if (summary) cli_say_case(summary);
    return summary;
}

/* A suite that was asked for by name, and had no case to drive, has shown nothing. */
static bool opens_gate(const json_t *summary, bool named_recorded) {
    const json_t *recorded = json_object_get(json_object_get(summary, "suites"), "recorded");
    if (named_recorded && !json_is_true(json_object_get(recorded, "passed"))) return false;
    return json_is_true(json_object_get(summary, "passed"));
}

static int run(int argc, char **argv) {
    lf_assess_job request = {0};
    cli_words recordings = {0};
    const char *suites = NULL;
    const char *one_case = NULL;
    bool strict = false;
    const cli_option options[] = {
        {"idm", "FILE", "the calibration to follow with and to draw drivers from (default: textbook values)",
         .text = &request.idm},
        CLI_AS_FITTED_OPTION(&request.as_fitted),
        {"suite", "NAMES", "one or more of changes,hazards,drills,motorway,recorded,margins (default: all)",
         .text = &suites, .repeats = true},
        {"recordings", "FILE...", "recordings of a road, or folders of them, for the suite recorded",
         .words = &recordings},
        {"strict", NULL, "exit with 1 if the assessment fails", .flag = &strict},
        {"case", "SUITE:N", "repeat one case, and write it to DIR/SUITE-N", .text = &one_case},
    };
    cli_parse(&cli_assess, options, LF_COUNT(options), argc, argv);
    if (suites && one_case) cli_usage_error("--case names its own suite. Leave out --suite.");

    request.model = cli.operands[0];
    request.folder = cli.output;
    request.suites = read_suites(suites, &recordings);
    request.recordings = recordings.items;
    request.recording_count = recordings.count;
    request.seed = cli.seed;
    request.report = !cli.no_report;
    request.listener = *cli_listener();

    lf_error error;
    LF_SCOPED_JSON *summary =
        one_case ? repeat(&request, read_case(one_case, &recordings), &error) : assess(&request, &error);
    free(recordings.items);
    if (!summary) return cli_fail(&error);

    cli_say_json(summary);
    const bool named_recorded = suites && lf_has_suite(request.suites, LF_RECORDED_SUITE);
    return !strict || opens_gate(summary, named_recorded) ? EXIT_SUCCESS : EXIT_FAILURE;
}

const cli_command cli_assess = {
    .name = "assess",
    .operands = "MODEL",
    .output = "DIR",
    .summary = "Drive a model's vehicle through suites of cases, and report whether it passes.",
    .example = "models/car -o evidence --idm fit/idm.json --strict",
    .min_operands = 1,
    .max_operands = 1,
    .shared = CLI_SEED | CLI_THREADS | CLI_REPORT,
    .run = run,
};
