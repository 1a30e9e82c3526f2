/* SPDX-License-Identifier: MIT-0
 * The road rules, after UN R79 and R157. This is no claim of compliance with either. Their numbers are in lf_limits.
 *
 *  1. The sideways acceleration v * omega stays within lat_accel_max.
 *  2. As the car's side reaches the line, the follower is at least the critical distance behind. Afterwards it stays
 *     `gap` behind.
 *  3. A vehicle ahead, in a lane that the body is in, is at least gap + headway * v ahead. A leader that began nearer
 *     gets no nearer.
 *  4. The speed stays within the set speed, or the starting speed if that is higher.
 *
 * Rule 5, that no corner leaves the two lanes, is lf_stays_on_road. */
#include "runtime/single_change/check.h"

#define LF_INTERPOLATION_ERROR 0.03F /* m at full scale */
#define LF_ROUNDING 1e-3F /* m, m/s or m/s^2 at full scale, by which a path at a limit may seem to pass it */

/* How far a turned car's corner sticks out past its bumper. */
static inline float lf_protrusion(const lf_limits *limits, float theta) {
    return lf_max(limits->car_length * (cosf(theta) - 1) + limits->car_width * fabsf(sinf(theta)), 0) / 2;
}

/* From the ego car's centre to that of a car of its own length with the same near bumper, less that protrusion.
 * `direction` is 1 ahead. */
static inline float lf_distance_to(const lf_limits *limits, lf_vehicle later, const lf_waypoint *point,
                                   float direction) {
    return direction * (later.x - point->x) - (later.length - limits->car_length) / 2 -
           lf_protrusion(limits, point->theta);
}

static inline bool lf_exceeds_limits(const lf_limits *limits, const lf_change_terms *terms, const lf_waypoint *point) {
    const float rounding = LF_ROUNDING * limits->scale;
    if (fabsf(point->v * point->omega) > limits->lat_accel_max + rounding) return true;
    return point->v > terms->v_top + rounding;
}

static inline bool lf_crowds_ahead(const lf_limits *limits, lf_vehicle car, float floor, const lf_waypoint *point,
                                   float time) {
    if (!car.present) return false;

    const float least = floor > 0 ? floor - LF_ROUNDING * limits->scale : limits->gap + limits->headway * point->v;
    return lf_distance_to(limits, lf_vehicle_after(car, time), point, 1) < least;
}

static inline bool lf_crowds_follower(const lf_limits *limits, lf_vehicle car, bool crossing, const lf_waypoint *point,
                                      float time) {
    if (!car.present) return false;

    const lf_vehicle later = lf_vehicle_after(car, time);
    const float distance = lf_distance_to(limits, later, point, -1);
    if (crossing && distance < limits->car_length + lf_critical_distance(limits, point->v, later.v)) return true;
    return distance < limits->gap;
}

/* How far the car's outermost corner on one side is past the line; `side` is 1 for its left. */
static inline float lf_corner_past_line(const lf_limits *limits, const lf_waypoint *point, float side) {
    return point->y + side * lf_half_span(limits, point->theta) - limits->lane_width / 2;
}

/* A waypoint, and what applies there. */
typedef struct {
    lf_waypoint point;
    float time; /* s */
    float left_corner; /* m past the line */
    float right_corner;
} lf_moment;

static inline lf_moment lf_moment_at(const lf_limits *limits, const lf_waypoint *path, int k, float side) {
    lf_moment moment;
    moment.point = path[k];
    moment.point.y *= side;
    moment.time = (float)k * limits->step;
    moment.left_corner = lf_corner_past_line(limits, &moment.point, 1);
    moment.right_corner = lf_corner_past_line(limits, &moment.point, -1);
    return moment;
}

/* The moment within a step at which a corner, `before` and `after` past the line, is on it. The car is shifted by the
 * interpolation's error: forwards if `direction` is 1, and backwards if it is -1. */
static inline lf_moment lf_moment_on_line(const lf_limits *limits, lf_moment from, const lf_waypoint *to, float before,
                                          float after, float direction) {
    const float share = before / (before - after);
    from.point.x += share * (to->x - from.point.x) + direction * LF_INTERPOLATION_ERROR * limits->scale;
    from.point.v += share * (to->v - from.point.v);
    from.point.theta += share * (to->theta - from.point.theta);
    from.time += share * limits->step;
    return from;
}

static inline bool lf_breaks_rule_within_step(const lf_limits *limits, const lf_scene *scene,
                                              const lf_change_terms *terms, bool side_has_crossed,
                                              const lf_moment *from, const lf_moment *to) {
    if ((from->right_corner <= 0) != (to->right_corner <= 0)) {
        const lf_moment leaving = lf_moment_on_line(limits, *from, &to->point, from->right_corner, to->right_corner, 1);
        if (lf_crowds_ahead(limits, scene->leader, terms->leader_floor, &leaving.point, leaving.time)) return true;
    }
    if ((from->left_corner >= 0) == (to->left_corner >= 0)) return false;

    const lf_moment foremost = lf_moment_on_line(limits, *from, &to->point, from->left_corner, to->left_corner, 1);
    const lf_moment hindmost = lf_moment_on_line(limits, *from, &to->point, from->left_corner, to->left_corner, -1);
    return lf_crowds_ahead(limits, scene->target, 0, &foremost.point, foremost.time) ||
           lf_crowds_follower(limits, scene->follower, !side_has_crossed, &hindmost.point, hindmost.time);
}

static inline bool lf_breaks_rule_at(const lf_limits *limits, const lf_scene *scene, const lf_change_terms *terms,
                                     bool side_has_crossed, const lf_moment *now) {
    const bool in_own_lane = now->right_corner <= 0;
    const bool in_other_lane = now->left_corner >= 0;

    if (lf_exceeds_limits(limits, terms, &now->point)) return true;
    if (in_own_lane && lf_crowds_ahead(limits, scene->leader, terms->leader_floor, &now->point, now->time)) return true;
    if (!in_other_lane) return false;
    return lf_crowds_ahead(limits, scene->target, 0, &now->point, now->time) ||
           lf_crowds_follower(limits, scene->follower, !side_has_crossed, &now->point, now->time);
}

LF_FUNCTION bool lf_path_breaks_rule(const lf_limits *limits, const lf_waypoint *path, int count, float side,
                                     const lf_scene *scene, const lf_change_terms *terms) {
    if (!lf_obeys_road_rules(limits)) return false;

    /* A turned car reaches the line over a short time. Rule 2 holds from when a corner does, until the first waypoint
     * at which the middle of its side has. */
    bool side_has_crossed = false;
    const float first_protrusion = lf_protrusion(limits, path[0].theta);
    lf_moment before = lf_moment_at(limits, path, 0, side);
    for (int k = 0; k < count; k++) {
        const lf_moment now = lf_moment_at(limits, path, k, side);

        /* What stuck out at the start does not count against a leader that began too near. */
        lf_change_terms held = *terms;
        if (terms->leader_floor > 0)
            held.leader_floor -= lf_min(first_protrusion, lf_protrusion(limits, now.point.theta));

        if (lf_breaks_rule_within_step(limits, scene, &held, side_has_crossed, &before, &now)) return true;
        if (lf_breaks_rule_at(limits, scene, &held, side_has_crossed, &now)) return true;

        side_has_crossed = side_has_crossed || now.point.y >= lf_side_room(limits);
        before = now;
    }
    return false;
}
