/* What a build is about to do, and what that should cost. */
#ifndef LF_BUILD_PLAN_H
#define LF_BUILD_PLAN_H
#include "pipeline/build/stamps.h"

/* Says for each stage in the folder that it is up to date, or how long it may take. Returns a bit for each that may
 * have to run. */
unsigned lf_build_announce(const lf_build_job *job, const char *folder);
#endif
