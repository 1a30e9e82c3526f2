/* Who would answer for a collision with one other vehicle. That is decided as their paths begin to overlap. */
#ifndef LF_BLAME_H
#define LF_BLAME_H
#include "sim/assess/truth.h"

/* Start from {0}. */
typedef struct {
    bool was_present;
    bool overlaps; /* across the road */
    bool we_cut_in; /* we moved into its path behind it, beside it, or too near ahead */
    bool had_room; /* to stop behind it */

    double drift_time; /* s for which it has moved towards our lane */
    bool has_intruded;
    bool is_avoidable_cut_in; /* by the rule after R157 */
} lf_blame;

/* Call in each tick, the start included. */
void lf_update_blame(lf_blame *blame, const lf_truth *truth, const lf_sim_car *car);

static inline bool lf_is_ours_to_avoid(const lf_blame *blame) {
    return blame->we_cut_in || blame->had_room || blame->is_avoidable_cut_in;
}

/* R157's bound, in s, above which a cut-in must be avoided: v_rel / (2 b) + 0.35 s. Weaker brakes replace its b. */
double lf_least_avoidable_ttc(double closing_speed, double braking);

#define LF_CUT_IN_INTRUSION 0.3 /* m over the line, at which that time to collision is taken */
#define LF_CUT_IN_VISIBLE_TIME 0.72 /* s of sideways movement before that */

/* A paragraph for a report. */
extern const char lf_blame_statement[];
#endif
