/* SPDX-License-Identifier: MIT-0
 * When to change lanes, by a network learned in traffic (after Yang et al. 2022). It only proposes: pass its
 * choice to lf_decide. It was trained for a car that wants 30 m/s. */
#ifndef LF_RUNTIME_BEHAVIOUR_H
#define LF_RUNTIME_BEHAVIOUR_H
#include "runtime/planner.h"

enum { LF_INSTANTS = 5, LF_INSTANT_FEATURES = 16, LF_BEHAVIOUR_INPUTS = LF_INSTANTS * LF_INSTANT_FEATURES };

/* The arrays run right, own, left. */
typedef struct {
    float v, y; /* y is the offset from the own lane's centre */
    int has_lane[3];
    lf_vehicle ahead[3], behind[3]; /* the nearest in each lane */
} lf_surroundings;

/* Start from all zeros. */
typedef struct {
    int started;
    float history[LF_BEHAVIOUR_INPUTS]; /* the latest instant first */
} lf_chooser;

/* Call once a second, also during a change. Returns LF_LEFT, LF_RIGHT, or 0 to stay; always 0 if the input is not
 * physical or the model has no behaviour network. A side is chosen only if its flag is set. */
LF_FUNCTION int lf_choose_lane(const lf_model *model, lf_chooser *chooser, const lf_surroundings *around,
                               int may_go_left, int may_go_right);
#endif
