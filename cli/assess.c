/* laneforge assess: drives a model's vehicle with the pilot through suites of cases, and gives a verdict. */
#include "cli/assessing.h"
#include "cli/drivers.h"
#include "pipeline/assessing.h"
#include "pipeline/assessment_folder.h"
#include "sim/suites/search.h"

#include <errno.h>
#include <string.h>

static void require_files(const lf_assess_job *request, unsigned suites) {
    if (lf_has_suite(suites, LF_RECORDED_SUITE) && request->recording_count == 0)
        cli_usage_error("the suite 'recorded' needs recordings of a road. Name them with --recordings.");
    if (lf_has_suite(suites, LF_OWN_SUITE) && request->script_count == 0)
        cli_usage_error("the suite 'own' needs scripts. Name them with --scenarios.");
}

static unsigned read_suites(const char *list, const lf_assess_job *request) {
    lf_error error;
    unsigned suites;
    if (!lf_read_suites(list, &suites, &error)) cli_usage_error("%s", error.message);

    if (list) require_files(request, suites);
    if (request->recording_count > 0 && !lf_has_suite(suites, LF_RECORDED_SUITE))
        cli_warning("--suite leaves out 'recorded', so the recordings are not driven.");
    if (request->script_count > 0 && !lf_has_suite(suites, LF_OWN_SUITE))
        cli_warning("--suite leaves out 'own', so the scripts are not driven.");
    return suites;
}

static lf_case_id read_case(const char *text, const lf_assess_job *request) {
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
    require_files(request, LF_BIT(id.suite));
    return id;
}

static json_t *assess(const lf_assess_job *request, lf_error *error) {
    if (!lf_check_assessment_folder(request->folder, request->report, error)) return NULL;

    json_t *assessment = lf_assess_model(request, error);
    if (!assessment) return NULL;

    const bool searched = lf_has_suite(request->suites, LF_SEARCH_SUITE);
    cli_say_failures(assessment);
    cli_say("Wrote assessment.json, cases.csv%s%s in %s\n", searched ? ", " LF_CLOSEST_CALL_FILE : "", cli_and_report(),
            request->folder);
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
    cli_words scripts = {0};
    const char *suites = NULL;
    const char *one_case = NULL;
    bool strict = false;
    const cli_option options[] = {
        {"idm", "FILE", "the calibration to follow with and to draw drivers from (default: textbook values)",
         .text = &request.idm},
        CLI_AS_FITTED_OPTION(&request.as_fitted),
        {"suite", "NAMES",
         "one or more of changes,hazards,drills,motorway,recorded,margins,own,search,chassis (default: all)",
         .text = &suites, .repeats = true},
        {"recordings", "FILE...", "recordings of a road, or folders of them, for the suite recorded",
         .words = &recordings},
        {"scenarios", "FILE...", "your own scripts, as sim --scenario takes them, for the suite own",
         .words = &scripts},
        {"against", "MODEL", "drive this model on the same cases, and list what differs", .text = &request.against},
        {"config", "FILE", "stricter driving rules: following_time, signal_lead_min, signal_lead_max",
         .text = &request.config},
        {"strict", NULL, "exit with 1 if the assessment fails", .flag = &strict},
        {"case", "SUITE:N", "repeat one case, and write it to DIR/SUITE-N", .text = &one_case},
    };
    cli_parse(&cli_assess, options, LF_COUNT(options), argc, argv);
    if (suites && one_case) cli_usage_error("--case names its own suite. Leave out --suite.");
    if (request.against && one_case) cli_usage_error("--case repeats one model's case. Leave out --against.");

    request.model = cli.operands[0];
    request.folder = cli.output;
    request.recordings = recordings.items;
    request.recording_count = recordings.count;
    request.scripts = scripts.items;
    request.script_count = scripts.count;
    request.suites = one_case ? 0 : read_suites(suites, &request);
    request.seed = cli.seed;
    request.report = !cli.no_report;
    request.listener = *cli_listener();

    lf_error error;
    LF_SCOPED_JSON *summary =
        one_case ? repeat(&request, read_case(one_case, &request), &error) : assess(&request, &error);
    free(recordings.items);
    free(scripts.items);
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
