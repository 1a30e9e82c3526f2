/* Replacing a build's last result with its finished draft. */
#ifndef LF_BUILD_PUBLISH_H
#define LF_BUILD_PUBLISH_H
#include "pipeline/build/job.h"

/* Shows before the long work whether every file can be written. */
bool lf_build_check_writable(const lf_build_job *job, lf_error *error);
bool lf_build_publish(const lf_build_job *job, lf_error *error);
/* Completes a publication that was interrupted, if there is one. */
bool lf_build_resume_publishing(const lf_build_job *job, lf_error *error);
#endif
