/* From logs to a header with its evidence. */
#ifndef LF_BUILD_H
#define LF_BUILD_H
#include "pipeline/build/outcome.h"
#include "pipeline/build/stamps.h"

/* Runs the stages that are out of date. Start the outcome from {0}, and free it even after a failure. While it
 * assesses, it changes the process's current folder. */
bool lf_build(const lf_build_request *request, lf_build_outcome *outcome, lf_error *error);
#endif
