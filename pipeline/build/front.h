/* The two files at the top of a build's folder: the header, and the report that goes with it. */
#ifndef LF_CLI_BUILD_FRONT_H
#define LF_CLI_BUILD_FRONT_H
#include "pipeline/build/outcome.h"

/* Before any stage replaces their evidence: sets the header aside, and removes the report. */
bool build_withdraw_front(lf_error *error);
bool build_write_front(const build_job *job, const build_outcome *outcome, lf_error *error);
#endif
