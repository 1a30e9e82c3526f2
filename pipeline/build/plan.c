/* The estimates come from costs measured for the truck, on one core of an x86-64 server. */
#include "pipeline/build/plan.h"

#include "sim/evidence/tally.h"

#include <math.h>
#include <omp.h>

/* In seconds of one core. */
static const double sample_cost = 1.2e-5; /* to calibrate on one */
static const double solve_cost = 1.4e-3;
static const double batch_costs[] = {[LF_CLASSIFIER] = 0.4e-3, [LF_POLICY] = 1e-3};
static const double suite_cost = 6;

static const double longest_in_seconds = 90; /* s; a longer time is given in minutes */

static double fit_seconds(const lf_logs *logs) {
    size_t samples = 0;
    for (size_t i = 0; i < logs->episode_count; i++) samples += logs->episodes[i].count;
    return sample_cost * (double)samples;
}

/* The batches run on one thread, and the extra solves on this part's half of them. */
static double training_seconds(const lf_build_job *job, lf_part part, double threads) {
    const lf_training *training = &job->training[part];
    const double solves = training->extra * (double)job->recipe.total;
    return batch_costs[part] * (double)training->steps + solve_cost * solves / fmax(threads / 2, 1);
}

static double seconds_for(const lf_build_job *job, lf_build_stage stage) {
    const double threads = omp_get_max_threads();

    switch (stage) {
    case LF_BUILD_FIT_STAGE: return fit_seconds(&job->logs) / threads;
    case LF_BUILD_DATASET_STAGE: return solve_cost * (double)job->recipe.total / threads;
    case LF_BUILD_CLASSIFIER_STAGE: return training_seconds(job, LF_CLASSIFIER, threads);
    case LF_BUILD_POLICY_STAGE: return training_seconds(job, LF_POLICY, threads);
    case LF_BUILD_ASSESSMENT_STAGE: return suite_cost * __builtin_popcount(job->suites) / threads;
    default: return 0;
    }
}

static char *describe_time(double seconds) {
    if (seconds > longest_in_seconds) return lf_format("about %.0f min", seconds / 60);
    return lf_format("about %.0f s", fmax(seconds, 1));
}

static void describe_dataset(const lf_build_job *job, lf_text *text) {
    const lf_recipe *recipe = &job->recipe;
    lf_text_printf(text, "solve %zu scenarios for the %s preset, from seed %zu", recipe->total,
                   lf_preset_names[recipe->preset], recipe->seed);
    if (job->like.count)
        lf_text_printf(text, ", %.0f%% of them around %zu recorded ones", 100 * recipe->like_share, job->like.count);
}

static void describe_suites(unsigned suites, lf_text *text) {
    const char *separator = "drive the suites ";
    for (int suite = 0; suite < LF_SUITES; suite++) {
        if (!(suites & (1U << suite))) continue;
        lf_text_printf(text, "%s%s", separator, lf_suite_names[suite]);
        separator = ", ";
    }
}

static void describe_work(const lf_build_job *job, lf_build_stage stage, lf_text *text) {
    const size_t episodes = job->logs.episode_count;

    switch (stage) {
    case LF_BUILD_FIT_STAGE:
        if (episodes)
            lf_text_printf(text, "calibrate on %zu episode%s", episodes, episodes == 1 ? "" : "s");
        else
            lf_text_add(text, "nothing to calibrate on, so use a typical driver");
        break;
    case LF_BUILD_DATASET_STAGE: describe_dataset(job, text); break;
    case LF_BUILD_CLASSIFIER_STAGE:
        lf_text_printf(text, "learn %zu batches", job->training[LF_CLASSIFIER].steps);
        break;
    case LF_BUILD_POLICY_STAGE: lf_text_printf(text, "learn %zu batches", job->training[LF_POLICY].steps); break;
    case LF_BUILD_ASSESSMENT_STAGE: describe_suites(job->suites, text); break;
    default: lf_text_add(text, "write " LF_BUILD_HEADER " and " LF_BUILD_REPORT);
    }
}

static void say_total(const lf_build_job *job, const double seconds[LF_BUILD_STAGES]) {
    double total = 0;
    for (lf_build_stage stage = 0; stage < LF_BUILD_STAGES; stage++) total += seconds[stage];

    const int threads = omp_get_max_threads();
    if (threads > 1) total -= fmin(seconds[LF_BUILD_CLASSIFIER_STAGE], seconds[LF_BUILD_POLICY_STAGE]);

    LF_SCOPED char *time = describe_time(total);
    lf_tell(&job->request.listener,
            "The estimate is %s in all, on %d thread%s. After an interruption, the same command resumes.\n", time,
            threads, threads == 1 ? "" : "s");
}

unsigned lf_build_announce(const lf_build_job *job, const char *folder) {
    unsigned due = 0;
    double seconds[LF_BUILD_STAGES] = {0};
    lf_tell(&job->request.listener, "Stages, with estimated times:\n");

    for (lf_build_stage stage = 0; stage < LF_BUILD_STAGES; stage++) {
        const bool runs = (lf_build_stages[stage].reads & due) || !lf_build_is_current(job, folder, stage);
        if (runs) due |= 1U << stage;
        if (runs) seconds[stage] = seconds_for(job, stage);

        LF_SCOPED char *time = runs ? describe_time(seconds[stage]) : lf_copy("up to date");
        LF_SCOPED_TEXT work = {0};
        lf_text_clear(&work);
        describe_work(job, stage, &work);
        lf_tell(&job->request.listener, "  %-11s %-13s %s\n", lf_build_stages[stage].name, time, work.data);
    }

    if (job->request.quick)
        lf_tell(&job->request.listener, "--quick trades accuracy for time. Build without it before you deploy.\n");
    if (due) say_total(job, seconds);
    return due;
}
