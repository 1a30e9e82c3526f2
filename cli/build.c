/* laneforge build: from logs to a header with its evidence. */
#include "pipeline/build/front.h"
#include "pipeline/build/inputs.h"
#include "pipeline/build/plan.h"
#include "pipeline/build/recipe.h"
#include "pipeline/build/stages.h"
#include "cli/datasets.h"
#include "cli/logs.h"
#include "core/base/limits.h"
#include "pipeline/suites.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FEWEST_SCENARIOS = 500 };

/* Until the descriptor is closed, or the process ends. -1 on failure. */
static int lock_folder(lf_error *error) {
    if (!lf_make_folder(cli.output, error)) return -1;

    LF_SCOPED char *path = build_path(BUILD_LOCK);
    const int lock = open(path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, DEFFILEMODE);
    if (lock < 0) {
        lf_set_error(error, "%s: cannot write: %s. Choose another place with -o.", path, strerror(errno));
        return -1;
    }
    if (flock(lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return lock;

    close(lock);
    lf_set_error(error, "%s: another laneforge build is writing here. Wait for it, or choose another place with -o.",
                 cli.output);
    return -1;
}

static bool make_folders(lf_error *error) {
    static const char *const names[] = {BUILD_FIT, BUILD_DATASET, BUILD_MODEL, BUILD_ASSESSMENT};
    for (size_t i = 0; i < LF_COUNT(names); i++) {
        LF_SCOPED char *folder = build_path(names[i]);
        if (!lf_make_folder(folder, error)) return false;
    }
    return true;
}

typedef struct {
    build_job *job;
    unsigned due; /* a bit for each stage that was announced */
    unsigned ran; /* likewise, for each that did run */
} build_run;

/* Says so if the stage is to run. It need not, if the stages before it wrote the same files again. */
static bool begin_stage(build_run *run, build_stage stage) {
    if (!(run->due & (1U << stage))) return false;

    const bool current = build_is_current(run->job, stage);
    cli_say("[%d/%d] %s%s\n", stage + 1, BUILD_STAGES, build_stages[stage].name, current ? " is still up to date" : "");
    if (!current) run->ran |= 1U << stage;
    return !current;
}

static bool run_stages(build_run *run, lf_error *error) {
    build_job *job = run->job;
    if (begin_stage(run, BUILD_FIT_STAGE))
        if (!build_fit(job, error) || !build_stamp(job, BUILD_FIT_STAGE, error)) return false;
    if (begin_stage(run, BUILD_DATASET_STAGE))
        if (!build_dataset(job, error) || !build_stamp(job, BUILD_DATASET_STAGE, error)) return false;

    unsigned parts = 0;
    if (begin_stage(run, BUILD_CLASSIFIER_STAGE)) parts |= LF_PART(LF_CLASSIFIER);
    if (begin_stage(run, BUILD_POLICY_STAGE)) parts |= LF_PART(LF_POLICY);
    if (parts && !build_model(job, parts, error)) return false;

    if (!begin_stage(run, BUILD_ASSESSMENT_STAGE)) return true;
    return build_assessment(job, error) && build_stamp(job, BUILD_ASSESSMENT_STAGE, error);
}

static void say_json(const build_run *run, const build_outcome *outcome) {
    json_t *stages = json_object();
    for (build_stage stage = 0; stage < BUILD_STAGES; stage++)
        json_object_set_new(stages, build_stages[stage].name,
                            json_string(run->ran & (1U << stage) ? "made" : "up to date"));

    LF_SCOPED char *header = build_path(BUILD_HEADER);
    LF_SCOPED char *report = build_path(BUILD_REPORT);
    LF_SCOPED_JSON *summary =
        json_pack("{sosososbsssosO*sb}", "header", lf_json_text(header), "report", lf_json_text(report), "stages",
                  stages, "quick", run->job->quick, "driver", outcome->fit ? "fitted" : "typical", "caveats",
                  lf_json_warnings(&outcome->caveats), "suites", json_object_get(outcome->assessment, "suites"),
                  "passed", outcome->passed);
    cli_say_json(summary);
}

/* The verdict comes last. A failure is said even where there is no summary. */
static void summarise(const build_run *run, const build_outcome *outcome) {
    say_json(run, outcome);
    cli_say("\n%s " BUILD_HEADER " and " BUILD_REPORT " in %s\n", run->ran ? "Wrote" : "Kept", cli.output);
    for (size_t i = 0; i < outcome->caveats.count; i++) cli_say("%s\n", outcome->caveats.lines[i]);

    cli_say("The planner %s its assessment. %s\n", outcome->passed ? "passed" : "FAILED", outcome->verdict.data);
    if (!outcome->passed && (cli.quiet || cli.json))
        cli_warning("the planner FAILED its assessment. %s", outcome->verdict.data);
}

static bool finish(build_run *run, lf_error *error) {
    __attribute__((cleanup(build_outcome_free))) build_outcome outcome = {0};
    if (!build_outcome_read(run->job, &outcome, error)) return false;

    if (begin_stage(run, BUILD_HEADER_STAGE))
        if (!build_write_front(run->job, &outcome, error) || !build_stamp(run->job, BUILD_HEADER_STAGE, error))
            return false;

    summarise(run, &outcome);
    return true;
}

static bool build(build_job *job, lf_error *error) {
    if (!make_folders(error) || !build_shape_scenarios(job, error)) return false;

    build_run run = {.job = job, .due = build_announce(job)};
    if (run.due && !build_withdraw_front(error)) return false;
    return run_stages(&run, error) && finish(&run, error);
}

static int read_and_build(build_job *job, const lf_log_options *log_options) {
    if (build_read_inputs(job, log_options) != EXIT_SUCCESS) return EXIT_FAILURE;

    lf_error error;
    if (job->recordings.count == 0) job->suites &= ~(1U << LF_RECORDED_SUITE);
    if (!job->suites) {
        lf_set_error(&error,
                     "the suite 'recorded' needs a recording of a road among the logs. Give one, or another --suite.");
        return cli_fail(&error);
    }

    const int lock = lock_folder(&error);
    if (lock < 0) return cli_fail(&error);

    const bool built = build(job, &error);
    lf_outputs_close(&job->like_table);
    close(lock);
    return built ? EXIT_SUCCESS : cli_fail(&error);
}

static int run(int argc, char **argv) {
    build_job job = {.fit = lf_fit_settings_default()};
    int preset = LF_PRESET_CAR;
    size_t count = 0;
    size_t steps = 0;
    const char *suites = NULL;
    const cli_option options[] = {
        {"bounds", "LIST", "of the fit, as in v0=1:30,T=0.5:3", .text = &job.bounds},
        {"fix", "LIST", "parameters of the fit to hold, as in v0=33,b=1.5", .text = &job.fixed},
        {"as-fitted", NULL, "follow as the best fit does, even if it is no plausible road driver",
         .flag = &job.as_fitted},
        CLI_PRESET_OPTION(&preset),
        CLI_CONFIG_OPTION(&job.config),
        {"quick", NULL, "trade accuracy for time: fewer scenarios, and less training", .flag = &job.quick},
        {"count", "N", "scenarios to solve (default: as for the shipped model)", .count = &count,
         .min = FEWEST_SCENARIOS, .max = LF_MAX_SCENARIOS},
        {"steps", "N", "minibatches for each network (default: likewise)", .count = &steps, .min = 1, .max = 1e9},
        {"suite", "LIST", "the suites to assess with, as in changes,drills (default: all)", .text = &suites,
         .repeats = true},
    };
    const lf_log_options log_options = cli_parse_with_logs(&cli_build, options, LF_COUNT(options), argc, argv);

    lf_error error;
    if (!lf_fit_settings_restrict(&job.fit, job.bounds, job.fixed, &error)) cli_usage_error("%s", error.message);
    if (job.as_fitted) lf_fit_settings_trust(&job.fit);
    job.fit.seed = cli.seed;
    if (!lf_read_suites(suites, &job.suites, &error)) cli_usage_error("%s", error.message);

    if (!cli_load_recipe((lf_preset)preset, job.config, &job.recipe, &error)) return cli_fail(&error);
    build_choose_sizes(&job, count, steps);

    const int status = read_and_build(&job, &log_options);
    build_free_inputs(&job);
    return status;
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
