/* Where our vehicle is in a lane change, read from its motion and its signal. */
#ifndef LF_LANE_STATE_H
#define LF_LANE_STATE_H
#include "sim/assess/truth.h"

typedef enum {
    LF_IN_LANE,
    LF_LEAVING, /* it heads for the line that it signals for, or its side is over a line */
    LF_ARRIVING /* all of it is in the new lane, but not yet near the centre */
} lf_change_phase;

typedef struct {
    lf_change_phase phase;
    int home; /* the last lane that the whole vehicle was in */
    int side; /* of the change that is under way, or 0 */
    bool over_the_line; /* with the middle of its side */
    int completed; /* changes so far */

    /* What happened in this tick. */
    bool sets_out;
    bool reaches_line;
} lf_lane_state;

lf_lane_state lf_lane_state_at_start(const lf_truth *truth);
void lf_update_lane_state(lf_lane_state *state, const lf_truth *truth);

/* The lane that it makes for, which is the home lane unless it is leaving. */
static inline int lf_goal_lane(const lf_lane_state *state) {
    return state->home + (state->phase == LF_LEAVING ? state->side : 0);
}
#endif
