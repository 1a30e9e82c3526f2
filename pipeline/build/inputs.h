/* Reading a build's logs, and the recordings among them. */
#ifndef LF_BUILD_INPUTS_H
#define LF_BUILD_INPUTS_H
#include "pipeline/build/job.h"

/* Writes nothing. Fails if a log is bad or none is of use. */
bool lf_build_read_inputs(lf_build_job *job, lf_error *error);
/* Takes scenarios from the recordings, and sets the recipe to draw around them. */
bool lf_build_shape_scenarios(lf_build_job *job, lf_error *error);
void lf_build_free_inputs(lf_build_job *job);
#endif
