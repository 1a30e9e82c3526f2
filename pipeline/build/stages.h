/* The work of a build's stages, up to the assessment. */
#ifndef LF_BUILD_STAGES_H
#define LF_BUILD_STAGES_H
#include "pipeline/build/job.h"

bool lf_build_fit(const lf_build_job *job, lf_error *error);
bool lf_build_dataset(lf_build_job *job, lf_error *error);
/* Trains the parts of which `parts` has a bit, and stamps each as it finishes. */
bool lf_build_model(const lf_build_job *job, unsigned parts, lf_error *error);
bool lf_build_assessment(const lf_build_job *job, lf_error *error);
#endif
