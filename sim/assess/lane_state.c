/* Follows a lane change through its phases. */
#include "sim/assess/lane_state.h"

/* A vehicle that signals has set out once its drift would take it this far off centre. */
static const double drift_time = 1; /* s */
static const double setting_out_offset = 0.25; /* m */

static const double arrival_offset = 0.3; /* m */

static double offset_from(const lf_truth *truth, int lane) {
    return lf_ours(truth)->d - lf_lane_centre(truth->road, lane);
}

static bool is_over_line(const lf_truth *truth, int lane) {
    return fabs(offset_from(truth, lane)) > (truth->road->lane_width - lf_ours(truth)->width) / 2;
}

/* The side to which it is leaving the home lane, or 0. */
static int leaving_side(const lf_lane_state *state, const lf_truth *truth) {
    const double offset = offset_from(truth, state->home);
    if (state->over_the_line) return offset > 0 ? 1 : -1;

    const double coming_offset = offset + drift_time * lf_ours(truth)->lateral_speed;
    return truth->signal * coming_offset > setting_out_offset ? truth->signal : 0;
}

lf_lane_state lf_lane_state_at_start(const lf_truth *truth) {
    const int home = lf_lane_at(truth->road, lf_ours(truth)->d);
    return (lf_lane_state){.home = home, .over_the_line = is_over_line(truth, home)};
}

void lf_update_lane_state(lf_lane_state *state, const lf_truth *truth) {
    const int lane = lf_lane_at(truth->road, lf_ours(truth)->d);
    if (lane != state->home && !lf_body_is_in(truth, state->home)) {
        state->side = lane > state->home ? 1 : -1;
        state->home = lane;
        state->phase = LF_ARRIVING;
        state->completed++;
    }

    const bool was_over = state->over_the_line;
    state->over_the_line = is_over_line(truth, state->home);
    state->reaches_line = state->over_the_line && !was_over;

    const int side = leaving_side(state, truth);
    state->sets_out = side != 0 && (state->phase != LF_LEAVING || side != state->side);
    const bool arrives = state->phase == LF_ARRIVING && state->side * offset_from(truth, state->home) < -arrival_offset;
    if (side == 0 && arrives) return;

    state->side = side;
    state->phase = side == 0 ? LF_IN_LANE : LF_LEAVING;
}
