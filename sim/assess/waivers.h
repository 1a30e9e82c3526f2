/* Waivers. Each has a cause in the world, lasts as long as that cause, and covers only the checks that it touches. */
#ifndef LF_WAIVERS_H
#define LF_WAIVERS_H
#include "sim/assess/checks.h"
#include "sim/assess/lane_state.h"

/* What one other vehicle excuses. Start from {0}. */
typedef struct {
    bool was_in_sight;
    lf_event cause; /* the one that began the latest waiver */
    double until[LF_CHECKS]; /* s */
    double gap_due; /* s; by then a reasonable driver has opened the gap that the event left */
} lf_waiver;

/* Call in each tick, the start included. */
void lf_update_waiver(lf_waiver *waiver, const lf_truth *truth, const lf_lane_state *lanes, const lf_sim_car *car);

/* A bit for each. */
unsigned lf_waived_checks(const lf_waiver *waiver, double time);

/* A paragraph for a report. */
extern const char lf_waiver_statement[];
#endif
