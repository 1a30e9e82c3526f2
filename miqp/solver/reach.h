/* What the vehicle's limits alone prove about a start, in the nonlinear model. */
#ifndef LF_REACH_H
#define LF_REACH_H
#include "miqp/solver/node.h"

/* Narrows the root to the switching steps that some path can have. If there are none, returns why. */
lf_label_reason lf_reach_narrow(const lf_linear *linear, lf_node *root);
#endif
