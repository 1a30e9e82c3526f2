/* The driver against whom a collision without blame is measured. */
#ifndef LF_REFERENCE_H
#define LF_REFERENCE_H
#include "sim/planners/planner.h"

#define LF_REFERENCE_REACTION 0.75 /* s */

/* From when it takes over, it holds its speed for its reaction time and then brakes fully. It steers straight on. */
extern const lf_sim_planner lf_reference_driver;
#endif
