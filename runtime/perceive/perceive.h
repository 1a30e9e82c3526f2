/* SPDX-License-Identifier: MIT-0
 * Perceive: from the caller's scene to what the other stages work with.
 * A prepared scene shows a change to the left, has every size filled in, and holds only physical vehicles. */
#ifndef LF_RUNTIME_PERCEIVE_H
#define LF_RUNTIME_PERCEIVE_H
#include "runtime/perceive/limits.h"
#include "runtime/planner.h"

static const lf_vehicle lf_absent_vehicle = {0, 0, 0, 0, 0, 0, 0};

/* What the models see. They were trained among cars of the ego car's own size, so each neighbour becomes one of
 * those, with its near bumper where the real one is. */
typedef struct {
    float y; /* m */
    float v; /* m/s */
    float theta; /* rad */
    float last_a; /* m/s^2, held over the step before */
    float last_omega; /* rad/s, likewise */
    lf_change_terms terms;
    float time_left; /* s */
    lf_vehicle cars[LF_NEIGHBOURS];
} lf_model_view;

/* v_ref turns a yaw rate into a sideways acceleration. It stays above 0, so that one may divide by it. */
static inline float lf_reference_speed(const lf_limits *limits, float v) { return lf_max(v, limits->v_ref_min); }

static inline bool lf_obeys_road_rules(const lf_limits *limits) { return limits->road_rules > 0; }
static inline int lf_feature_count(const lf_limits *limits) {
    return lf_obeys_road_rules(limits) ? LF_MAX_FEATURES : LF_FEATURES;
}

/* In m; the models take a vehicle further away to be absent. */
static inline float lf_model_range(const lf_limits *limits) {
    return (lf_obeys_road_rules(limits) ? LF_ROAD_RULES_RANGE : LF_SENSING_RANGE) * limits->scale;
}

/* The stages read the caller's settings only through these two. */
static inline float lf_braking_of(const lf_planner *planner) {
    const bool valid = lf_contains(lf_possible_braking, planner->max_braking);
    return valid ? planner->max_braking : lf_default_braking(&planner->model->limits);
}

static inline float lf_clearance_of(const lf_planner *planner) {
    const bool valid = lf_contains(lf_possible_clearance, planner->clearance);
    return valid ? planner->clearance : LF_DEFAULT_CLEARANCE * planner->model->limits.scale;
}

/* scene.c */

/* True of an absent vehicle too. */
LF_FUNCTION bool lf_is_physical(const lf_vehicle *car);
LF_FUNCTION bool lf_ego_is_physical(const lf_scene *scene);
LF_FUNCTION bool lf_scene_is_physical(const lf_scene *scene);

/* Whether all that a change depends on is physical. The rear vehicle, and one known to be beyond the sensing range,
 * may be repaired without giving the change up. */
LF_FUNCTION bool lf_supports_change(const lf_limits *limits, const lf_scene *scene);

/* Prepares the scene for a change to `side`, 1 or -1. Returns false if anything in it was not physical. */
LF_FUNCTION bool lf_prepare_scene(const lf_limits *limits, float side, lf_scene *scene);

/* At the start of a change, from a prepared scene. */
LF_FUNCTION lf_model_view lf_model_view_of(const lf_limits *limits, const lf_scene *scene);

/* The one prediction that every stage uses: the vehicle keeps its acceleration until it stops. */
LF_FUNCTION lf_vehicle lf_vehicle_after(lf_vehicle car, float time);

/* memory.c. The memory is the scene that the planner expects the caller to pass next. */

LF_FUNCTION void lf_forget(lf_scene *memory);

/* Replaces bad values in the caller's scene with remembered ones, where there are any. */
LF_FUNCTION void lf_fill_from_memory(const lf_scene *memory, lf_scene *scene);

/* Predicts the next scene, after the car has accelerated at `a` for `dt`. */
LF_FUNCTION void lf_remember(const lf_scene *prepared, float side, float a, float dt, lf_scene *memory);

/* features.c */

/* Writes lf_feature_count values. */
LF_FUNCTION void lf_features(const lf_limits *limits, const lf_model_view *view, float *features);
#endif
