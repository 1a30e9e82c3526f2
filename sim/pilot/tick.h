/* What the pilot did in one tick, for those who watch an episode. */
#ifndef LF_PILOT_TICK_H
#define LF_PILOT_TICK_H
#include "runtime/pilot.h"

#include <stdbool.h>

typedef struct lf_pilot_tick {
    const lf_pilot *pilot; /* for its path and settings */
    lf_pilot_input input;
    lf_pilot_command command;
    double lag; /* s, the true one */
    double path_s; /* m at full size; where the path's x is 0 */
    double path_d; /* and its y */
} lf_pilot_tick;
#endif
