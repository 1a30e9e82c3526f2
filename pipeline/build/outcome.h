/* What a build came to, read back from its stages' files, so that a resumed build says the same as a whole one. */
#ifndef LF_BUILD_OUTCOME_H
#define LF_BUILD_OUTCOME_H
#include "core/following/idm_file.h"
#include "pipeline/build/job.h"

typedef struct {
    lf_trained model; /* with `driver` as its fallback */
    lf_driver driver;
    bool driver_of_population;
    bool driver_adjusted; /* the best fit was no plausible driver */
    json_t *fit; /* idm.json without its lists; NULL if there is none */
    lf_manifest dataset;
    json_t *assessment; /* assessment.json */

    unsigned made; /* a bit for each stage that this run made */
    bool published; /* false if the last result was still up to date */
    bool passed;
    lf_text verdict; /* sentences on which suites passed, failed and were not run */
    lf_warnings caveats; /* a sentence each, with no text of the user's */
    const json_t *failures; /* that member of `assessment`, or NULL */
    lf_warnings advice; /* what to try; empty after a pass */
} lf_build_outcome;

/* Start from {0}, and free it even after a failure. */
bool lf_build_outcome_read(const lf_build_job *job, const char *folder, lf_build_outcome *outcome, lf_error *error);
void lf_build_outcome_free(lf_build_outcome *outcome);

typedef enum { LF_BUILD_PASSED, LF_BUILD_FAILED, LF_BUILD_INCONCLUSIVE, LF_BUILD_NOT_RUN } lf_build_suite_state;

/* The suite's member of assessment.json, or NULL. */
const json_t *lf_build_suite_json(const lf_build_outcome *outcome, int suite);
lf_build_suite_state lf_build_state_of(const lf_build_outcome *outcome, int suite);
#endif
