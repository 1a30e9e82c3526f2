/* How much work a build does. */
#ifndef LF_CLI_BUILD_RECIPE_H
#define LF_CLI_BUILD_RECIPE_H
#include "pipeline/build/job.h"

/* Completes the recipe and the training options, once the preset is loaded. A `count` or `steps` of 0 is not given. */
void build_choose_sizes(build_job *job, size_t count, size_t steps);
#endif
