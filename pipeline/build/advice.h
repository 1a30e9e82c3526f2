/* What to try after a build has failed its assessment. */
#ifndef LF_BUILD_ADVICE_H
#define LF_BUILD_ADVICE_H
#include "pipeline/build/job.h"

/* Adds a sentence or two for each thing to try. `failures` is that member of assessment.json, or NULL. */
void lf_build_advise(const lf_build_job *job, const json_t *failures, lf_warnings *advice);
#endif
