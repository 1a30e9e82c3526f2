/* What a build is asked for, and what it has read. */
#ifndef LF_BUILD_JOB_H
#define LF_BUILD_JOB_H
#include "calibrate/calibration.h"
#include "core/base/memory.h"
#include "learn/train/train.h"
#include "logs/recordings/recording.h"
#include "pipeline/listener.h"

/* Within the output folder. */
#define LF_BUILD_FIT "fit"
#define LF_BUILD_DATASET "dataset"
#define LF_BUILD_MODEL "model"
#define LF_BUILD_ASSESSMENT "assessment"
#define LF_BUILD_HEADER "planner.h"
#define LF_BUILD_REPORT "report.html"
#define LF_BUILD_LOCK ".lock"
#define LF_BUILD_DRAFT ".build.partial" /* see draft.h */
#define LF_BUILD_READY ".build.ready" /* the finished draft, while it is published */
#define LF_BUILD_KEPT_FIT LF_BUILD_FIT ".previous" /* perhaps with a number */
#define LF_BUILD_BEHAVIOUR LF_BUILD_MODEL "/behaviour.json" /* the user's to add; a build only reads it */
#define LF_BUILD_IDM LF_BUILD_FIT "/idm.json"
#define LF_BUILD_RECORDED LF_BUILD_DATASET "/recorded.csv"
#define LF_BUILD_VERDICT LF_BUILD_ASSESSMENT "/assessment.json"

typedef struct {
    lf_recording *items;
    const char **paths; /* borrowed from the logs */
    size_t count;
} lf_build_recordings;

/* All is borrowed. */
typedef struct {
    const char *folder; /* to write in */
    const char *const *logs; /* files and folders; perhaps none */
    size_t log_count;
    lf_log_options log_options;

    lf_fit_settings fit;
    const char *bounds; /* as they were given for `fit`, or NULL */
    const char *fixed; /* likewise */
    bool as_fitted;

    lf_recipe recipe; /* the problem; the build chooses its size and seed */
    const char *config; /* the file that its settings came from, or NULL */
    size_t count; /* scenarios; 0 for the usual number */
    size_t steps; /* minibatches for each network; likewise */
    bool quick;

    unsigned suites; /* a bit for each */
    size_t seed;
    lf_listener listener;
} lf_build_request;

typedef struct {
    lf_build_request request;
    const char *draft; /* the folder that the stages write in */

    /* Chosen from the request. */
    lf_recipe recipe;
    lf_training training[LF_POLICY + 1];
    unsigned suites; /* those asked for that can be run */
    bool reduced; /* `count` or `steps` is below the full build's */

    /* From the logs. */
    lf_logs logs;
    lf_build_recordings recordings;
    lf_scenario_list like; /* the recorded scenarios to draw around; perhaps none */
    lf_outputs like_table; /* their file, which waits under its hidden name for the dataset */
} lf_build_job;

/* The caller frees it. */
static inline char *lf_draft_path(const lf_build_job *job, const char *name) { return lf_join_path(job->draft, name); }
/* Otherwise a typical driver stands in. */
static inline bool lf_build_has_fit(const lf_build_job *job) { return job->logs.episode_count > 0; }
#endif
