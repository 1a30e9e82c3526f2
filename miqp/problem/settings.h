/* Everything that defines the lane-change problem, its labels and its sampler. SI units. */
#ifndef LF_MIQP_SETTINGS_H
#define LF_MIQP_SETTINGS_H
#include "core/table/settings.h"

typedef struct {
    double min, max;
} lf_range;

/* With U a uniform draw from the named range, and speeds kept within 0..v_max:
 *   v_leader   = U(v_leader)
 *   v_ego      = v_leader * U(ego_ratio) + U(ego_offset), and v_target likewise
 *   v_follower = v_target * U(follower_ratio) + U(follower_offset)
 *   x_leader   = spacing + v_ego * U(leader_time) + U(leader_extra)
 *   x_target   = (spacing + v_ego) * U(target_scale) + U(target_extra)
 *   x_follower = x_target - spacing - v_follower * U(follower_time) - U(follower_extra) */
typedef struct {
    lf_range v_leader, ego_ratio, ego_offset, target_ratio, target_offset, follower_ratio, follower_offset;
    lf_range leader_time, leader_extra, target_scale, target_extra, follower_time, follower_extra, acceleration;
    double spacing, absent;
} lf_sampler;

typedef struct {
    double lane_width, car_width, car_length, margin;
    double v_max, a_min, a_max, omega_max, lat_accel_max, curvature_max; /* the last two may be INFINITY */
    double gap, headway, end_tolerance;
    double w_accel, w_jerk, w_offset, w_lat_accel, w_lat_jerk, w_end_offset, w_end_heading, w_end_position,
        smooth_start;
    double bad_accel, bad_offset, bad_heading, bad_closing_time;
    /* The settings from here on choose scenarios, and change no scenario's answer. */
    double wide_share; /* of scenarios drawn as in real traffic, not from `sampler` */
    lf_sampler sampler;
} lf_miqp_settings;

typedef enum { LF_PRESET_DEFAULT, LF_PRESET_PAPER, LF_PRESETS } lf_preset;
extern const char *const lf_preset_names[LF_PRESETS];

lf_miqp_settings lf_miqp_preset(lf_preset preset);
/* The preset, changed by the file if `config` is not NULL. */
bool lf_miqp_settings_load(lf_preset preset, const char *config, lf_miqp_settings *settings, lf_error *error);
json_t *lf_miqp_settings_json(const lf_miqp_settings *settings);
bool lf_miqp_settings_from_json(const json_t *object, const char *origin, lf_miqp_settings *settings, lf_error *error);
/* Fails, naming the setting, unless both give every scenario the same answer. Samplers may differ. */
bool lf_miqp_same_problem(const lf_miqp_settings *first, const char *first_name, const lf_miqp_settings *second,
                          const char *second_name, lf_error *error);
#endif
