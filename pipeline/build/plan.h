/* What a build is about to do, and what that should cost. */
#ifndef LF_CLI_BUILD_PLAN_H
#define LF_CLI_BUILD_PLAN_H
#include "pipeline/build/stamps.h"

/* Says for each stage that it is up to date, or how long it may take. Returns a bit for each that may have to run. */
unsigned build_announce(const build_job *job);
#endif
