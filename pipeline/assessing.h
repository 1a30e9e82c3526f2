/* Assessing a model folder, for `assess` and `build`. */
#ifndef LF_PIPELINE_ASSESSING_H
#define LF_PIPELINE_ASSESSING_H
#include "pipeline/listener.h"
#include "pipeline/suites.h"

/* All is borrowed. */
typedef struct {
    const char *model; /* its folder */
    const char *folder; /* to write in */
    const char *idm; /* may be NULL */
    bool as_fitted;
    const char *config; /* stricter driving rules; may be NULL */
    const char *against; /* another model's folder; may be NULL */
    unsigned suites; /* a bit for each lf_suite_id */
    const char *const *recordings; /* files and folders; with none, `recorded` is not run */
    size_t recording_count;
    const lf_recording *already_read; /* one for each of those, which are then files; or NULL */
    const char *const *scripts; /* files; with none, `own` is not run */
    size_t script_count;
    uint64_t seed;
    bool report;
    lf_listener listener;
} lf_assess_job;

/* Writes the folder, and returns the content of assessment.json, which the caller releases. NULL on failure. */
json_t *lf_assess_model(const lf_assess_job *request, lf_error *error);
/* Drives one case again, writes its folder, and returns its summary likewise. */
json_t *lf_assess_case(const lf_assess_job *request, lf_case_id id, lf_error *error);
#endif
