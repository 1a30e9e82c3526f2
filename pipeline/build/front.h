/* The two files at the top of a build's folder: the header, and the report that goes with it. */
#ifndef LF_BUILD_FRONT_H
#define LF_BUILD_FRONT_H
#include "pipeline/build/outcome.h"

bool lf_build_write_front(const lf_build_job *job, const lf_build_outcome *outcome, lf_error *error);
#endif
