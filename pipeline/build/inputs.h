/* Reading a build's logs, and the recordings among them. */
#ifndef LF_CLI_BUILD_INPUTS_H
#define LF_CLI_BUILD_INPUTS_H
#include "pipeline/build/job.h"

/* Writes nothing. Returns EXIT_FAILURE, after a message, if a log is bad or none is of use. */
int build_read_inputs(build_job *job, const lf_log_options *options);
/* Takes scenarios from the recordings, and sets the recipe to draw around them. */
bool build_shape_scenarios(build_job *job, lf_error *error);
void build_free_inputs(build_job *job);
#endif
