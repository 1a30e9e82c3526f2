/* The stated ranges of the conditions. */
#include "sim/pilot/conditions.h"

const lf_range lf_stated_delay = {.min = 0.1, .max = 0.25}; /* s */
const lf_range lf_stated_lag = {.min = 0.1, .max = 0.4}; /* s */
const lf_range lf_told_share_of_lag = {.min = 0.7, .max = 1.3};
