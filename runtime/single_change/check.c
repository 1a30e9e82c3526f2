/* SPDX-License-Identifier: MIT-0
 * The safety check. It knows nothing of the networks, and judges only the path. */
#include "runtime/single_change/check.h"

/* Design choices for a stop behind a braking vehicle. Both leave a reserve. */
#define LF_REACTION_TIME 0.3F /* s before the braking begins */
#define LF_BRAKING_SHARE 0.75F /* of max_braking */

/* Two rectangles are apart only if one of the four edge directions separates them. */
LF_FUNCTION bool lf_overlaps(const lf_limits *limits, float theta, float dx, float dy, float half_length,
                             float half_width) {
    const float own_half_length = limits->car_length / 2;
    const float own_half_width = limits->car_width / 2;

    /* Most boxes are far away at any heading, and need no sine. */
    if (fabsf(dx) > half_length + own_half_length + own_half_width) return false;

    const float cosine = cosf(theta);
    const float sine = sinf(theta);
    const float along = fabsf(cosine);
    const float across = fabsf(sine);

    /* Along and across the road. */
    if (fabsf(dx) > half_length + own_half_length * along + own_half_width * across) return false;
    if (fabsf(dy) > half_width + own_half_length * across + own_half_width * along) return false;

    /* Along and across the ego car. */
    if (fabsf(dx * cosine + dy * sine) > own_half_length + half_length * along + half_width * across) return false;
    if (fabsf(dy * cosine - dx * sine) > own_half_width + half_length * across + half_width * along) return false;
    return true;
}

/* Each step is tested at its middle, with the box grown by all that moves in half a step, so nothing slips
 * between two samples. */
static inline int lf_contact_with(const lf_planner *planner, lf_vehicle car, float lane_centre) {
    const lf_limits *limits = &planner->model->limits;
    if (!car.present) return planner->waypoint_count;

    const float clearance = lf_clearance_of(planner);
    float dx_before = car.x;
    for (int k = 1; k < planner->waypoint_count; k++) {
        const lf_waypoint *from = &planner->path[k - 1];
        const lf_waypoint *to = &planner->path[k];
        const float dx_after = lf_vehicle_after(car, (float)k * limits->step).x - to->x;

        const float theta = (from->theta + to->theta) / 2;
        const float dx = (dx_before + dx_after) / 2;
        const float dy = lane_centre + car.offset - (from->y + to->y) / 2;

        /* A corner is at most (length + width) / 2 from the centre, and swings through half the step's turn. */
        const float swing = fabsf(to->theta - from->theta) * (limits->car_length + limits->car_width) / 4;
        const float room = clearance + swing;
        const float half_length = (car.length + fabsf(dx_after - dx_before)) / 2 + room;
        const float half_width = (car.width + fabsf(to->y - from->y)) / 2 + room;

        if (lf_overlaps(limits, theta, dx, dy, half_length, half_width)) return k;
        dx_before = dx_after;
    }
    return planner->waypoint_count;
}

static inline int lf_earlier(int first, int second) { return first < second ? first : second; }

LF_FUNCTION int lf_first_contact(const lf_planner *planner, const lf_scene *scene, bool with_rear) {
    const float own_lane = 0;
    const float other_lane = planner->model->limits.lane_width;

    int first = lf_contact_with(planner, scene->leader, own_lane);
    first = lf_earlier(first, lf_contact_with(planner, scene->target, other_lane));
    first = lf_earlier(first, lf_contact_with(planner, scene->follower, other_lane));
    if (with_rear) first = lf_earlier(first, lf_contact_with(planner, scene->rear, own_lane));
    return first;
}

LF_FUNCTION bool lf_stays_on_road(const lf_planner *planner) {
    const lf_limits *limits = &planner->model->limits;
    const float line = limits->lane_width / 2; /* between the two lanes */

    for (int k = 0; k < planner->waypoint_count; k++) {
        const lf_waypoint *point = &planner->path[k];
        const float reach = limits->lane_width - lf_half_span(limits, point->theta);
        if (!lf_within(point->y - line, -reach, reach)) return false;
    }
    return true;
}

/* Whether the gap to a vehicle in the new lane can still be held once the path has ended. */
static inline bool lf_can_hold_gap(const lf_planner *planner, lf_vehicle car) {
    if (!car.present) return true;

    const lf_limits *limits = &planner->model->limits;
    const int last = planner->waypoint_count - 1;
    const lf_waypoint *end = &planner->path[last];
    const lf_vehicle later = lf_vehicle_after(car, (float)last * limits->step);
    const bool ahead = later.x > end->x;
    const float gap = fabsf(later.x - end->x) - (car.length + limits->car_length) / 2;

    /* The ego car must be able to stop short of where a braking vehicle will stand. */
    if (ahead && car.a < 0) {
        const float braking = lf_braking_of(planner);
        const float own_distance = end->v * (LF_REACTION_TIME + end->v / (2 * LF_BRAKING_SHARE * braking));
        const float its_distance = later.v * later.v / (-2 * car.a);
        if (own_distance > gap + its_distance) return false;
    }

    /* Whichever is behind, braking as hard as a plan may, must match the other's speed before they meet. */
    const float closing = lf_max(ahead ? end->v - later.v : later.v - end->v, 0);
    return closing * closing <= -2 * limits->a_min * gap;
}

LF_FUNCTION lf_reason lf_check_change(const lf_planner *planner, const lf_scene *scene) {
    const lf_limits *limits = &planner->model->limits;
    const lf_waypoint *end = &planner->path[planner->waypoint_count - 1];

    if (lf_first_contact(planner, scene, false) < planner->waypoint_count) return LF_COLLISION;
    if (!lf_stays_on_road(planner)) return LF_OFF_ROAD;

    const float outer_corner = fabsf(end->y - limits->lane_width) + lf_half_span(limits, end->theta);
    if (outer_corner > limits->lane_width / 2) return LF_MISSES_LANE;

    if (!lf_can_hold_gap(planner, scene->target)) return LF_ENDS_TOO_FAST;
    if (!lf_can_hold_gap(planner, scene->follower)) return LF_ENDS_TOO_FAST;
    return LF_ACCEPTED;
}
