#include "miqp/problem/settings.h"

#include "core/base/memory.h"

#include <math.h>

const char *const lf_preset_names[] = {[LF_PRESET_DEFAULT] = "default", [LF_PRESET_PAPER] = "paper"};

static const lf_miqp_settings presets[] = {
    [LF_PRESET_DEFAULT] = {.lane_width = 3.5,
                           .car_width = 1.8,
                           .car_length = 4.5,
                           .margin = 0.5,
                           .v_max = 45,
                           .a_min = -4,
                           .a_max = 3,
                           .omega_max = 0.3,
                           .lat_accel_max = 3,
                           .curvature_max = 0.2,
                           .gap = 6.5,
                           .headway = 0.5,
                           .end_tolerance = 0.85,
                           .w_accel = 1,
                           .w_jerk = 0.5,
                           .w_offset = 1,
                           .w_lat_accel = 1,
                           .w_lat_jerk = 0.5,
                           .w_end_offset = 50,
                           .w_end_heading = 50,
                           .smooth_start = 1,
                           .bad_accel = 2.5,
                           .bad_offset = 0.2,
                           .bad_heading = 0.05,
                           .bad_closing_time = 3,
                           .sampler = {.v_leader = {5, 35},
                                       .ego_ratio = {0.9, 1.1},
                                       .target_ratio = {0.8, 1.2},
                                       .follower_ratio = {0.9, 1.1},
                                       .leader_time = {1, 3},
                                       .target_scale = {-0.3, 2},
                                       .follower_time = {1, 5},
                                       .acceleration = {-1, 1},
                                       .spacing = 6.5,
                                       .absent = 0.1}},
    /* w_lat_accel stands in for the authors' zero, to keep the Hessian definite. */
    [LF_PRESET_PAPER] = {.lane_width = 3.75,
                         .car_width = 1.7,
                         .car_length = 4.4,
                         .margin = 0.25,
                         .v_max = 60 / 3.6,
                         .a_min = -6,
                         .a_max = 6,
                         .omega_max = M_PI / 12,
                         .lat_accel_max = INFINITY,
                         .curvature_max = INFINITY,
                         .headway = 3,
                         .w_accel = 0.5,
                         .w_jerk = 1,
                         .w_offset = 1,
                         .w_lat_accel = 0.001,
                         .w_end_position = 0.005,
                         .bad_accel = 2.5,
                         .bad_offset = 0.2,
                         .bad_heading = 0.05,
                         .bad_closing_time = 3,
                         .sampler = {.v_leader = {20 / 3.6, 40 / 3.6},
                                     .ego_ratio = {0.9, 1.1},
                                     .target_offset = {20 / 3.6, 40 / 3.6},
                                     .follower_ratio = {0.9, 1.1},
                                     .leader_time = {3, 3},
                                     .target_extra = {0, 50},
                                     .follower_time = {3, 3},
                                     .follower_extra = {0, 100},
                                     .acceleration = {-1, 1}}},
};

// clang-format off
#define NUMBER(name, low, high) {#name, offsetof(lf_miqp_settings, name), low, high, LF_SETTING_NUMBER}
#define LIMIT(name, low, high) {#name, offsetof(lf_miqp_settings, name), low, high, LF_SETTING_LIMIT}
#define SAMPLER(name, member, low, high) \
    {name, offsetof(lf_miqp_settings, sampler) + offsetof(lf_sampler, member), low, high, LF_SETTING_NUMBER}
#define END(name, end, low, high) \
    {#name "_" #end, offsetof(lf_miqp_settings, sampler) + offsetof(lf_sampler, name) + offsetof(lf_range, end), \
     low, high, LF_SETTING_NUMBER}
#define RANGE(name, low, high) END(name, min, low, high), END(name, max, low, high)

static const lf_setting fields[] = {
    NUMBER(lane_width, 1, 10), NUMBER(car_width, 0.1, 5), NUMBER(car_length, 0.1, 30), NUMBER(margin, 0, 5),
    NUMBER(v_max, 1, 100), NUMBER(a_min, -15, -0.1), NUMBER(a_max, 0.1, 15), NUMBER(omega_max, 0.01, 2),
    LIMIT(lat_accel_max, 0.1, 20), LIMIT(curvature_max, 0.001, 10),
    NUMBER(gap, 0, 100), NUMBER(headway, 0, 10), NUMBER(end_tolerance, 0, 5),
    NUMBER(w_accel, 1e-4, 1e4), NUMBER(w_jerk, 0, 1e4), NUMBER(w_offset, 0, 1e4),
    NUMBER(w_lat_accel, 1e-4, 1e4), NUMBER(w_lat_jerk, 0, 1e4),
    NUMBER(w_end_offset, 0, 1e5), NUMBER(w_end_heading, 0, 1e5), NUMBER(w_end_position, 0, 1e4),
    {"smooth_start", offsetof(lf_miqp_settings, smooth_start), 0, 1, LF_SETTING_SWITCH},
    NUMBER(bad_accel, 0, 100), NUMBER(bad_offset, 0, 10), NUMBER(bad_heading, 0, 2), NUMBER(bad_closing_time, 0, 60),
    NUMBER(wide_share, 0, 1), SAMPLER("spacing", spacing, 0, 100), SAMPLER("absent", absent, 0, 1),
    RANGE(v_leader, 0, 100), RANGE(ego_ratio, 0, 10), RANGE(ego_offset, -100, 100),
    RANGE(target_ratio, 0, 10), RANGE(target_offset, -100, 100),
    RANGE(follower_ratio, 0, 10), RANGE(follower_offset, -100, 100),
    RANGE(leader_time, 0, 20), RANGE(leader_extra, 0, 500), RANGE(target_scale, -20, 20),
    RANGE(target_extra, -500, 500), RANGE(follower_time, 0, 20), RANGE(follower_extra, 0, 500),
    RANGE(acceleration, -15, 15),
};
// clang-format on

static const lf_schema schema = {fields, LF_COUNT(fields)};

lf_miqp_settings lf_miqp_preset(lf_preset preset) { return presets[preset]; }

static bool is_consistent(const lf_miqp_settings *s, const char *origin, lf_error *error) {
    if (s->car_width >= s->lane_width)
        return LF_FAIL(error, "%s: car_width is %g. Give a number below lane_width, %g.", origin, s->car_width,
                       s->lane_width);
    if (s->end_tolerance >= (s->lane_width + s->car_width) / 2)
        return LF_FAIL(error, "%s: end_tolerance is %g, so the car need not leave its lane. Give a number below %g.",
                       origin, s->end_tolerance, (s->lane_width + s->car_width) / 2);
    size_t ranges = offsetof(lf_miqp_settings, sampler), ranges_end = ranges + offsetof(lf_sampler, spacing);
    for (const lf_setting *field = fields; field + 1 < fields + LF_COUNT(fields); field++) {
        bool is_min =
            field->offset >= ranges && field->offset < ranges_end && (field->offset - ranges) % sizeof(lf_range) == 0;
        if (is_min && lf_setting_value(field, s) > lf_setting_value(field + 1, s))
            return LF_FAIL(error, "%s: %s, %g, is above %s, %g. Change one of them.", origin, field->name,
                           lf_setting_value(field, s), field[1].name, lf_setting_value(field + 1, s));
    }
    return true;
}

bool lf_miqp_settings_load(lf_preset preset, const char *config, lf_miqp_settings *settings, lf_error *error) {
    *settings = presets[preset];
    return !config || (lf_settings_read(schema, config, settings, error) && is_consistent(settings, config, error));
}

json_t *lf_miqp_settings_json(const lf_miqp_settings *settings) { return lf_settings_to_json(schema, settings); }

bool lf_miqp_settings_from_json(const json_t *object, const char *origin, lf_miqp_settings *settings, lf_error *error) {
    *settings = presets[LF_PRESET_DEFAULT];
    return lf_settings_from_json(schema, object, origin, settings, error) && is_consistent(settings, origin, error);
}

bool lf_miqp_same_problem(const lf_miqp_settings *first, const char *first_name, const lf_miqp_settings *second,
                          const char *second_name, lf_error *error) {
    for (const lf_setting *field = fields; field->offset < offsetof(lf_miqp_settings, wide_share); field++)
        if (lf_setting_value(field, first) != lf_setting_value(field, second))
            return LF_FAIL(error,
                           "the settings differ: %s is %g in %s, but %g in %s. Use a dataset made with the same "
                           "--preset and --config, or another model folder.",
                           field->name, lf_setting_value(field, first), first_name, lf_setting_value(field, second),
                           second_name);
    return true;
}
