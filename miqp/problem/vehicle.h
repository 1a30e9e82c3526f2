/* The one place that describes the vehicle, its road, the lane-change problem, its labels and its sampler. SI units. */
#ifndef LF_MIQP_VEHICLE_H
#define LF_MIQP_VEHICLE_H
#include "runtime/model.h"

#include <stdbool.h>

typedef struct {
    double min;
    double max;
} lf_range;

/* With U a uniform draw from the named range, and speeds kept within 0..v_max:
 *   v_leader   = U(v_leader)
 *   v_ego      = v_leader * U(ego_ratio) + U(ego_offset), and v_target likewise
 *   v_follower = v_target * U(follower_ratio) + U(follower_offset)
 *   x_leader   = spacing + v_ego * U(leader_time) + U(leader_extra)
 *   x_target   = (spacing + v_ego) * U(target_scale) + U(target_extra)
 *   x_follower = x_target - spacing - v_follower * U(follower_time) - U(follower_extra) */
typedef struct {
    lf_range v_leader; /* m/s */
    lf_range ego_ratio;
    lf_range ego_offset; /* m/s */
    lf_range target_ratio;
    lf_range target_offset; /* m/s */
    lf_range follower_ratio;
    lf_range follower_offset; /* m/s */

    lf_range leader_time; /* s */
    lf_range leader_extra; /* m */
    lf_range target_scale; /* of the spacing plus a second's travel */
    lf_range target_extra; /* m */
    lf_range follower_time; /* s */
    lf_range follower_extra; /* m */

    lf_range acceleration; /* m/s^2, of each neighbour */

    /* The ranges end here. */
    double spacing; /* m */
    double absent; /* the chance that a neighbour is missing */
} lf_sampler;

typedef struct {
    double lane_width; /* m */
    double car_width; /* m */
    double car_length; /* m */
    double margin; /* m that the car may stray outside the two lanes' centres */
    double scale; /* of the whole scene: 1 on real roads, and 0.1 for a 1:10 model */
    double duration; /* s of the LF_PLAN_STEPS steps */

    double v_max; /* m/s */
    double a_min; /* m/s^2, negative */
    double a_max; /* m/s^2 */
    double emergency_braking; /* m/s^2, positive; for following and escapes, never for a plan */
    double omega_max; /* rad/s */
    double lat_accel_max; /* m/s^2; may be INFINITY */
    double curvature_max; /* 1/m; may be INFINITY */

    double gap; /* m between centres, at rest */
    double headway; /* s, on top of the gap */
    double end_tolerance; /* m from the new lane's centre */

    /* 1 for the rules after UN R79 and R157; see miqp/problem/rules.h. Only they use the rest of this group. */
    double road_rules;
    double min_gap; /* m between bumpers, at rest; gap = car_length + min_gap */
    double follower_reaction; /* s before the follower brakes */
    double follower_braking; /* m/s^2 that may be asked of it */
    double follower_headway; /* s that it must still have afterwards */
    double speed_pull; /* m/s; the cost draws the speed at most this far towards the set speed */

    /* A plan keeps this far inside the rules, so that a network's copy of it still obeys them. */
    double lat_accel_share; /* of lat_accel_max */
    double gap_margin; /* m along the road */
    double line_margin; /* m across it */

    /* How far from driving straight down its lane the car may begin a change. */
    double start_offset; /* m */
    double start_drift; /* m/s sideways */

    /* The weights of squares that are summed over time. */
    double w_accel; /* a */
    double w_jerk; /* da/dt */
    double w_offset; /* y - lane_width */
    double w_lat_accel; /* v_ref * omega */
    double w_lat_jerk; /* v_ref * domega/dt */
    double w_speed; /* v - v_wanted */
    double v_ref_min; /* m/s; v_ref is the starting speed, or this, so that steering costs something from rest */

    /* The weights of squares at the last step. */
    double w_end_offset; /* y - lane_width */
    double w_end_heading; /* v_ref * theta */
    double w_end_position; /* x - x_target */

    double smooth_start; /* 1 to take the controls before a fresh start as 0, or 0 to leave the first jerk free */

    /* Beyond any of these, a path is bad. */
    double bad_accel; /* m/s^2, either way */
    double bad_offset; /* m from the new lane's centre, at the end */
    double bad_heading; /* rad, at the end */
    double bad_closing_time; /* s until a gap would close, after the end */

    /* The settings from here on change no scenario's answer. These are stricter rules for driving, each 0 if off. */
    double following_time; /* s, the least time gap to the vehicle ahead */
    double signal_lead_min; /* s from the start of the signal until the side reaches the line */
    double signal_lead_max;

    /* The rest choose scenarios. */
    double wide_share; /* of scenarios drawn as in real traffic, not from `sampler` */
    double traffic_speed_max; /* m/s, of the other vehicles */
    lf_sampler sampler;
} lf_miqp_settings;

static inline bool lf_has_road_rules(const lf_miqp_settings *settings) { return settings->road_rules != 0; }

static inline bool lf_has_signal_timing(const lf_miqp_settings *settings) {
    return settings->signal_lead_min > 0 || settings->signal_lead_max > 0;
}

/* In s. */
static inline double lf_step_time(const lf_miqp_settings *settings) { return settings->duration / LF_PLAN_STEPS; }
#endif
