/* SPDX-License-Identifier: MIT-0
 * What the pilot keeps from cycle to cycle. None of it is a stable interface.
 *
 * Everything here is at full size, whatever the model's scale. Lanes are counted to the left from the input's. */
#ifndef LF_RUNTIME_PILOT_MEMORY_H
#define LF_RUNTIME_PILOT_MEMORY_H
#include "runtime/guard.h"
#include "runtime/planner.h"

typedef struct {
    int side; /* 1 to the left, -1 to the right, 0 for none */
    bool chosen; /* by the pilot itself, and not for the caller or the route */
    float signal_time; /* s for which it has signalled */
    float rest_time; /* s since the last change ended */
    int tries; /* of the gaps, which take turns */

    /* Once it has begun. */
    lf_change_terms terms;
    float inset; /* m by which the network's path is squeezed in from each side */
    float time_left; /* s */
    float end_x; /* m ahead at which the last path ended */
    float last_a; /* the network's controls of one step ago, as in a change to the left */
    float last_omega;
} lf_intention;

typedef struct {
    lf_model model; /* enlarged to full size */
    lf_guard guard; /* with all that is known of the vehicle and the traffic */

    int home; /* the lane that the vehicle keeps, or in which its change began */
    lf_intention intention;
    bool swerves; /* in this cycle, it steers as firmly as a backup does */
    float keenness; /* 1 while it wants another lane, and fading to 0 afterwards */
    float a; /* m/s^2 that it last wanted, before the guard */
} lf_pilot_memory;
#endif
