/* What `laneforge build` is asked for, and what it has read. */
#ifndef LF_CLI_BUILD_JOB_H
#define LF_CLI_BUILD_JOB_H
#include "calibrate/calibration.h"
#include "cli/cli.h"
#include "learn/train/train.h"
#include "logs/recordings/recording.h"

/* Within the output folder. */
#define BUILD_FIT "fit"
#define BUILD_DATASET "dataset"
#define BUILD_MODEL "model"
#define BUILD_ASSESSMENT "assessment"
#define BUILD_HEADER "planner.h"
#define BUILD_SET_ASIDE ".previous" /* ends the name of an earlier header */
#define BUILD_REPORT "report.html"
#define BUILD_LOCK ".lock"
#define BUILD_IDM BUILD_FIT "/idm.json"
#define BUILD_RECORDED BUILD_DATASET "/recorded.csv"
#define BUILD_VERDICT BUILD_ASSESSMENT "/assessment.json"

typedef struct {
    lf_recording *items;
    const char **paths; /* borrowed from the logs */
    size_t count;
} build_recordings;

typedef struct {
    /* From the command line. */
    const char *config; /* NULL if there is none; likewise the next two */
    const char *bounds;
    const char *fixed;
    lf_fit_settings fit;
    lf_recipe recipe;
    lf_training training[LF_POLICY + 1];
    unsigned suites; /* a bit for each */
    bool as_fitted;
    bool quick;
    bool reduced; /* --count or --steps is below the full build's */

    /* From the logs. */
    lf_logs logs;
    build_recordings recordings;
    lf_scenario_list like; /* the recorded scenarios to draw around; perhaps none */
    lf_outputs like_table; /* their file, which waits under its hidden name for the dataset */
} build_job;

/* The caller frees it. */
static inline char *build_path(const char *name) { return lf_join_path(cli.output, name); }
/* Otherwise a typical driver stands in. */
static inline bool build_has_fit(const build_job *job) { return job->logs.episode_count > 0; }
#endif
