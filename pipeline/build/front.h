/* The two files at the top of a build's folder: the header, and the report that goes with it. */
#ifndef LF_BUILD_FRONT_H
#define LF_BUILD_FRONT_H
#include "pipeline/build/outcome.h"

/* Before any stage replaces their evidence: sets the header aside, and removes the report. */
bool lf_build_withdraw_front(const lf_build_job *job, lf_error *error);
bool lf_build_write_front(const lf_build_job *job, const lf_build_outcome *outcome, lf_error *error);
#endif
