/* What a build came to, read back from its stages' files, so that a resumed build says the same as a whole one. */
#ifndef LF_CLI_BUILD_OUTCOME_H
#define LF_CLI_BUILD_OUTCOME_H
#include "pipeline/build/job.h"
#include "core/following/idm_file.h"

typedef struct {
    lf_trained model; /* with `driver` as its fallback */
    lf_driver driver;
    bool driver_of_population;
    bool driver_adjusted; /* the best fit was no plausible driver */
    json_t *fit; /* idm.json without its lists; NULL if there is none */
    lf_manifest dataset;
    json_t *assessment; /* assessment.json */

    bool passed;
    lf_text verdict; /* sentences on which suites passed, failed and were not run */
    lf_warnings caveats; /* a sentence each, with no text of the user's */
} build_outcome;

/* Start from {0}, and free it even after a failure. */
bool build_outcome_read(const build_job *job, build_outcome *outcome, lf_error *error);
void build_outcome_free(build_outcome *outcome);

typedef enum { BUILD_PASSED, BUILD_FAILED, BUILD_NOT_RUN } build_suite_state;

/* The suite's member of assessment.json, or NULL. */
const json_t *build_suite_json(const build_outcome *outcome, int suite);
build_suite_state build_state_of(const build_outcome *outcome, int suite);
#endif
