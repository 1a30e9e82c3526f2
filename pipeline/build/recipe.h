/* How much work a build does. */
#ifndef LF_BUILD_RECIPE_H
#define LF_BUILD_RECIPE_H
#include "pipeline/build/job.h"

/* Sets the job's recipe and training options from its request. */
void lf_build_choose_sizes(lf_build_job *job);
#endif
