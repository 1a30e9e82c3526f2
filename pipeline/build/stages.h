/* The work of a build's stages, up to the assessment. */
#ifndef LF_CLI_BUILD_STAGES_H
#define LF_CLI_BUILD_STAGES_H
#include "pipeline/build/job.h"

bool build_fit(const build_job *job, lf_error *error);
bool build_dataset(build_job *job, lf_error *error);
/* Trains the parts of which `parts` has a bit, and stamps each as it finishes. */
bool build_model(const build_job *job, unsigned parts, lf_error *error);
bool build_assessment(const build_job *job, lf_error *error);
#endif
