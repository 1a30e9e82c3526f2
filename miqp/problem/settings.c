/* The name and meaning of each setting, and the values that it may take. */
#include "miqp/problem/settings.h"

#include "core/base/memory.h"
#include "miqp/problem/consistency.h"

#include <math.h>

#define OFFSET(member) offsetof(lf_miqp_settings, member)
#define SAMPLER_OFFSET(member) (OFFSET(sampler) + offsetof(lf_sampler, member))
#define FIELD(text, at, type, low, high, in, means)                                                                    \
    { .name = (text), .offset = (at), .kind = (type), .min = (low), .max = (high), .unit = (in), .meaning = (means) }

#define NUMBER(member, ...) FIELD(#member, OFFSET(member), LF_SETTING_NUMBER, __VA_ARGS__)
#define LIMIT(member, ...) FIELD(#member, OFFSET(member), LF_SETTING_LIMIT, __VA_ARGS__)
#define SWITCH(member, means) FIELD(#member, OFFSET(member), LF_SETTING_SWITCH, 0, 1, "", means)
#define SAMPLER(member, ...) FIELD(#member, SAMPLER_OFFSET(member), LF_SETTING_NUMBER, __VA_ARGS__)

/* A range is two settings in a row, NAME_min and NAME_max. */
#define RANGE_END(member, end, ...)                                                                                    \
    FIELD(#member "_" #end, SAMPLER_OFFSET(member) + offsetof(lf_range, end), LF_SETTING_NUMBER, __VA_ARGS__)
#define RANGE(member, low, high, in, means)                                                                            \
    RANGE_END(member, min, low, high, in, "Least " means), RANGE_END(member, max, low, high, in, "Greatest " means)

/* Each setting with its least and greatest value, unit and meaning, in the order in which manifests list them. */
static const lf_setting fields[] = {
    NUMBER(lane_width, 0.05, 10, "m", "Width of each lane"),
    NUMBER(car_width, 0.02, 5, "m", "The vehicle's width"),
    NUMBER(car_length, 0.05, 30, "m", "The vehicle's length"),
    NUMBER(margin, 0, 5, "m", "How far its centre may stray outside the two lanes' centre lines"),
    NUMBER(scale, 0.01, 2, "", "Of the whole scene: 1 on real roads, 0.1 for a 1:10 model"),
    NUMBER(duration, 1, 60, "s", "Of a lane change, which is planned in 50 steps"),

    NUMBER(v_max, 0.05, 100, "m/s", "Top speed"),
    NUMBER(a_min, -15, -0.005, "m/s²", "Hardest braking in a planned change"),
    NUMBER(a_max, 0.005, 15, "m/s²", "Hardest acceleration in a planned change"),
    NUMBER(emergency_braking, 0.01, 30, "m/s²", "What the brakes give in following and escapes"),
    NUMBER(omega_max, 0.01, 10, "rad/s", "Greatest yaw rate"),
    LIMIT(lat_accel_max, 0.005, 20, "m/s²", "Greatest sideways acceleration"),
    LIMIT(curvature_max, 0.001, 100, "1/m", "One over the tightest turning radius"),

    NUMBER(gap, 0, 100, "m", "Least distance to a neighbour at rest, between centres"),
    NUMBER(headway, 0, 10, "s", "Time gap kept on top of that distance"),
    NUMBER(end_tolerance, 0, 5, "m", "How far from the new lane's centre a change may end"),

    SWITCH(road_rules, "Whether plans obey the rules after UN R79 and R157"),
    NUMBER(min_gap, 0, 50, "m", "Least distance at rest, between bumpers"),
    NUMBER(follower_reaction, 0, 5, "s", "Time before the follower in the new lane brakes"),
    NUMBER(follower_braking, 0.005, 15, "m/s²", "Braking that may be asked of that follower"),
    NUMBER(follower_headway, 0, 10, "s", "Time gap that it must still have afterwards"),
    NUMBER(speed_pull, 0, 100, "m/s", "How far a change draws the speed towards the set speed"),
    NUMBER(lat_accel_share, 0.1, 0.99, "", "Share of `lat_accel_max` that a plan may use"),
    NUMBER(gap_margin, 0.0001, 10, "m", "What a plan adds to the rules' gaps"),
    NUMBER(line_margin, 0.0001, 1, "m", "What a plan keeps clear of the lanes' lines"),
    NUMBER(start_offset, 0, 5, "m", "How far off its lane's centre line a change may begin"),
    NUMBER(start_drift, 0, 5, "m/s", "Sideways speed at which a change may begin"),

    NUMBER(w_accel, 1e-4, 1e4, "", "Weight of acceleration"),
    NUMBER(w_jerk, 0, 1e4, "", "Weight of jerk"),
    NUMBER(w_offset, 0, 1e4, "", "Weight of the distance from the new lane's centre"),
    NUMBER(w_lat_accel, 1e-4, 1e4, "", "Weight of sideways acceleration"),
    NUMBER(w_lat_jerk, 0, 1e4, "", "Weight of sideways jerk"),
    NUMBER(w_end_offset, 0, 1e5, "", "Weight of the final distance from the new lane's centre"),
    NUMBER(w_end_heading, 0, 1e5, "", "Weight of the final sideways speed"),
    NUMBER(w_end_position, 0, 1e4, "", "Weight of the final distance from the target"),
    SWITCH(smooth_start, "Whether the first controls count as a jerk from zero"),
    NUMBER(w_speed, 0, 1e4, "", "Weight of the difference from the wanted speed"),
    NUMBER(v_ref_min, 0.01, 100, "m/s", "Least speed at which steering is weighed, so that it costs from rest"),

    NUMBER(bad_accel, 0, 100, "m/s²", "Acceleration or braking above this is bad"),
    NUMBER(bad_offset, 0, 10, "m", "Ending further from the new lane's centre is bad"),
    NUMBER(bad_heading, 0, 2, "rad", "Ending at a greater angle to the road is bad"),
    NUMBER(bad_closing_time, 0, 60, "s", "Ending with a gap that would close sooner is bad"),

    NUMBER(following_time, 0, 5, "s",
           "Least time gap to the vehicle ahead; after R157, 1.6 for a car and 2.4 for a truck"),
    NUMBER(signal_lead_min, 0, 10, "s", "Least time from the start of the signal to reaching the line; after R79, 3"),
    NUMBER(signal_lead_max, 0, 30, "s", "Greatest such time; after R79, 5"),

    NUMBER(wide_share, 0, 1, "", "Share of scenarios drawn as in real traffic, not from the ranges below"),
    NUMBER(traffic_speed_max, 0.05, 100, "m/s", "Top speed of the other vehicles"),
    SAMPLER(spacing, 0, 100, "m", "Distance between centres that the drawn gaps start from"),
    SAMPLER(absent, 0, 1, "", "Chance that a neighbour is missing"),
    RANGE(v_leader, 0, 100, "m/s", "speed of the leader"),
    RANGE(ego_ratio, 0, 10, "", "ratio of the ego's speed to the leader's"),
    RANGE(ego_offset, -100, 100, "m/s", "addition to the ego's speed"),
    RANGE(target_ratio, 0, 10, "", "ratio of the target's speed to the leader's"),
    RANGE(target_offset, -100, 100, "m/s", "addition to the target's speed"),
    RANGE(follower_ratio, 0, 10, "", "ratio of the follower's speed to the target's"),
    RANGE(follower_offset, -100, 100, "m/s", "addition to the follower's speed"),
    RANGE(leader_time, 0, 20, "s", "time gap to the leader"),
    RANGE(leader_extra, 0, 500, "m", "addition to the leader's distance"),
    RANGE(target_scale, -20, 20, "", "distance of the target, in spacings plus a second's travel"),
    RANGE(target_extra, -500, 500, "m", "addition to the target's distance"),
    RANGE(follower_time, 0, 20, "s", "time gap from the follower to the target"),
    RANGE(follower_extra, 0, 500, "m", "addition to that gap"),
    RANGE(acceleration, -15, 15, "m/s²", "acceleration of a neighbour"),
};

static const lf_setting_group groups[] = {
    {"lane_width", "Vehicle and road",
     "For your own vehicle, its size, top speed, acceleration and brakes are usually enough."},
    {"road_rules", "Road rules",
     "These set [the five rules](datasets.md#the-road-rules), and how far inside them a plan keeps."},
    {"w_accel", "Cost", "Each weight multiplies a square in [the cost of a path](mathematics.md#the-lane-change)."},
    {"bad_accel", "Labels", "These divide solved paths into [`good` and `bad`](datasets.md)."},
    {"following_time", "Stricter driving rules",
     "Each is off at 0. They [need no new training](assessing.md#where-the-rules-depart-from-the-regulations)."},
    {"wide_share", "Sampler",
     "These [choose a dataset's scenarios](datasets.md#the-sampler), and change no scenario's answer."},
};

const lf_schema lf_miqp_schema = {
    .fields = fields, .count = LF_COUNT(fields), .groups = groups, .group_count = LF_COUNT(groups)};

static bool changes_answers(const lf_setting *field) { return field->offset < OFFSET(following_time); }

static bool is_driving_rule(const lf_setting *field) {
    return !changes_answers(field) && field->offset < OFFSET(wide_share);
}

/* The sampler begins with its ranges, one after another. */
static bool begins_range(const lf_setting *field) {
    const size_t first = SAMPLER_OFFSET(v_leader);
    const size_t last = SAMPLER_OFFSET(acceleration);
    if (field->offset < first || field->offset > last) return false;
    return (field->offset - first) % sizeof(lf_range) == 0;
}

static bool check_ranges(const lf_miqp_settings *settings, const char *origin, lf_error *error) {
    for (size_t i = 0; i + 1 < LF_COUNT(fields); i++) {
        if (!begins_range(&fields[i])) continue;

        const double min = lf_setting_value(&fields[i], settings);
        const double max = lf_setting_value(&fields[i + 1], settings);
        if (min > max)
            return LF_FAIL(error, "%s: %s, %g, is above %s, %g. Change one of them.", origin, fields[i].name, min,
                           fields[i + 1].name, max);
    }
    return true;
}

static bool check_consistency(const lf_miqp_settings *settings, const char *origin, lf_error *error) {
    if (settings->signal_lead_max > 0 && settings->signal_lead_max < settings->signal_lead_min)
        return LF_FAIL(error, "%s: signal_lead_min, %g, is above signal_lead_max, %g. Change one of them.", origin,
                       settings->signal_lead_min, settings->signal_lead_max);
    return lf_check_vehicle(settings, origin, error) && check_ranges(settings, origin, error);
}

static double *place_of(const lf_setting *field, lf_miqp_settings *settings) {
    return (double *)((char *)settings + field->offset);
}

bool lf_miqp_changes_read(const char *config, lf_miqp_settings *changes, lf_error *error) {
    for (size_t i = 0; i < LF_COUNT(fields); i++) *place_of(&fields[i], changes) = NAN;
    return !config || lf_settings_read(lf_miqp_schema, config, changes, error);
}

static void apply(const lf_miqp_settings *changes, lf_miqp_settings *settings) {
    for (size_t i = 0; i < LF_COUNT(fields); i++) {
        const double value = lf_setting_value(&fields[i], changes);
        if (!isnan(value)) *place_of(&fields[i], settings) = value;
    }
}

static bool shapes_sampler(const lf_miqp_settings *changes) {
    for (size_t i = 0; i < LF_COUNT(fields); i++)
        if (fields[i].offset >= OFFSET(sampler) && !isnan(lf_setting_value(&fields[i], changes))) return true;
    return false;
}

/* What follows from a user's values must be storable too. */
static bool check_followed(const lf_miqp_settings *settings, const char *origin, lf_error *error) {
    LF_SCOPED_JSON *stored = lf_miqp_settings_json(settings);
    LF_SCOPED char *context = lf_format("%s, with the settings that follow from it", origin);
    lf_miqp_settings again;
    return lf_miqp_settings_from_json(stored, context, &again, error);
}

bool lf_miqp_settings_change(lf_preset preset, const lf_miqp_settings *changes, const char *origin,
                             lf_miqp_settings *settings, lf_error *error) {
    lf_miqp_settings base = lf_miqp_preset(preset);
    lf_scale_preset(changes, &base);

    *settings = base;
    apply(changes, settings);
    lf_follow_changes(&base, changes, settings);

    /* Whoever shapes the sampler wants all scenarios from it. */
    if (shapes_sampler(changes) && isnan(changes->wide_share)) settings->wide_share = 0;
    return !origin || (check_consistency(settings, origin, error) && check_followed(settings, origin, error));
}

lf_miqp_settings lf_miqp_settings_unfollowed(lf_preset preset, const lf_miqp_settings *changes) {
    lf_miqp_settings settings = lf_miqp_preset(preset);
    settings.wide_share = 0;
    apply(changes, &settings);
    return settings;
}

bool lf_miqp_settings_load(lf_preset preset, const char *config, lf_miqp_settings *settings, lf_error *error) {
    lf_miqp_settings changes;
    if (!lf_miqp_changes_read(config, &changes, error)) return false;
    return lf_miqp_settings_change(preset, &changes, config, settings, error);
}

bool lf_apply_driving_rules(const char *config, lf_miqp_settings *settings, lf_error *error) {
    lf_miqp_settings changes;
    if (!lf_miqp_changes_read(config, &changes, error)) return false;

    for (const lf_setting *field = fields; field < fields + LF_COUNT(fields); field++) {
        const double wanted = lf_setting_value(field, &changes);
        const double trained = lf_setting_value(field, settings);
        if (!is_driving_rule(field) && !isnan(wanted) && wanted != trained)
            return LF_FAIL(error,
                           "%s: %s is %g, but the model was trained with %g. Build a model with it, or give only "
                           "following_time, signal_lead_min and signal_lead_max here.",
                           config, field->name, wanted, trained);
    }

    apply(&changes, settings);
    return !config || check_consistency(settings, config, error);
}

json_t *lf_miqp_settings_json(const lf_miqp_settings *settings) {
    return lf_settings_to_json(lf_miqp_schema, settings);
}

bool lf_miqp_settings_from_json(const json_t *object, const char *origin, lf_miqp_settings *settings, lf_error *error) {
    *settings = lf_miqp_preset(LF_PRESET_DEFAULT);
    if (!lf_settings_from_json(lf_miqp_schema, object, origin, settings, error)) return false;
    return check_consistency(settings, origin, error);
}

bool lf_miqp_same_problem(const lf_miqp_settings *first, const char *first_name, const lf_miqp_settings *second,
                          const char *second_name, lf_error *error) {
    for (const lf_setting *field = fields; changes_answers(field); field++) {
        const double first_value = lf_setting_value(field, first);
        const double second_value = lf_setting_value(field, second);
        if (first_value != second_value)
            return LF_FAIL(error,
                           "the settings differ: %s is %g in %s, but %g in %s. Use a dataset made with the same "
                           "--preset and --config, or another model folder.",
                           field->name, first_value, first_name, second_value, second_name);
    }
    return true;
}
