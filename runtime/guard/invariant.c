/* SPDX-License-Identifier: MIT-0
 * The guard's condition, measured on a backup. Each breach is a depth across the road times a lack along it, so that
 * the least of them can be chosen when no backup keeps the condition. */
#include "runtime/guard/invariant.h"

#define LF_EDGE_SHARE 0.3F /* of the room beside the vehicle in its lane, that stays clear at a road's edge */
#define LF_END_GAP 2.0F /* m before a lane's end, and before a car's rear bumper at the end of sight */
#define LF_EDGE_WEIGHT 10.0F /* m of lack, that each metre off the road weighs as */
#define LF_ASKEW_HEADING 0.7F /* rad; any steeper, and the vehicle is no longer driving along the road */
#define LF_TRACKING_LAG 0.15F /* s by which the estimate of a speed trails the onset of braking */
#define LF_ADMITTED_DEPTH 0.15F /* m; further in a lane or a path, the vehicle has entered it */
#define LF_RESERVE_SPEED 8.0F /* m/s; a slower vehicle gives a follower longer to react, as its headway is so short */
#define LF_PATH_SPARED_SHARE 0.4F /* of the critical distance's time gap, that may be gone once its path is reached */

/* The y that the body covers from `from` to `to` m ahead of its centre. */
static inline lf_interval lf_span_of(const lf_limits *limits, const lf_backup_point *point, float from, float to) {
    const float half_length = limits->car_length / 2;
    const float first = lf_bound(from, -half_length, half_length) * point->theta;
    const float second = lf_min(to, half_length) * point->theta;
    const lf_interval span = {point->y + lf_min(first, second) - limits->car_width / 2,
                              point->y + lf_max(first, second) + limits->car_width / 2};
    return span;
}

/* How far the two overlap; negative if they are apart. */
static inline float lf_depth_in(lf_interval span, lf_interval strip) {
    return lf_min(span.high - strip.low, strip.high - span.low);
}

static inline lf_interval lf_strip_around(float y, float half_width) {
    const lf_interval strip = {y - half_width, y + half_width};
    return strip;
}

LF_FUNCTION float lf_end_of_sight(const lf_perception *seen, float v) {
    /* A dropout may double the frames that confirming takes. */
    const float confirming_time = 2 * (LF_CONFIRMING_FRAMES - 1) * seen->dt;
    return seen->sensing_range - 2 * LF_END_GAP - confirming_time * v;
}

/* The first half of the condition: the backup stops on the road, within sight, and before its lane ends. */
LF_FUNCTION lf_breach lf_breach_of_road(const lf_perception *seen, const lf_backup *backup) {
    const lf_limits *limits = &seen->limits;
    const lf_interval edges = lf_road_edges(seen);
    const float margin = LF_EDGE_SHARE * lf_side_room(limits);

    float off_road = 0;
    float past_end = 0;
    for (int k = 1; k < backup->count; k++) {
        const lf_backup_point *point = &backup->points[k];
        const lf_interval span = lf_span_of(limits, point, -limits->car_length, limits->car_length);
        off_road = lf_max(off_road, margin + lf_max(edges.low - span.low, span.high - edges.high));
        off_road = lf_max(off_road, fabsf(point->theta) - LF_ASKEW_HEADING);

        for (int lane = -1; lane <= 1; lane++) {
            if (lf_end_of(seen, lane) <= 0) continue;

            const float depth =
                lf_depth_in(span, lf_strip_around(lf_centre_of(seen, lane), limits->lane_width / 2 + margin));
            const float lack = point->x + limits->car_length / 2 + LF_END_GAP - lf_end_of(seen, lane);
            past_end = lf_max(past_end, lf_bound(depth, 0, 1) * lack);
        }
    }

    const float nose = backup->points[backup->count - 1].x + limits->car_length / 2;
    const float past_sight = lf_max(nose - lf_end_of_sight(seen, seen->now.v), 0);
    const lf_breach breach = {LF_EDGE_WEIGHT * off_road + past_end, past_sight, past_end + past_sight > 0, off_road > 0,
                              LF_NOBODY};
    return breach;
}

/* The backup stays behind this vehicle, however hard it brakes. Once their paths have overlapped, a swerve past it
 * lessens the breach but cannot mend it. After a cut-in, doubt about the brakes is phased in, so that it alone causes
 * no emergency. */
static inline float lf_breach_ahead(const lf_limits *limits, const lf_backup *backup, const lf_tracked *track) {
    const float v = lf_max(track->v + LF_TRACKING_LAG * lf_min(track->a, 0), 0);
    const float way_across = fabsf(track->y_goal - track->y);
    const float share = 1 - track->surprise * backup->doubt / lf_max(backup->points[backup->count - 1].x, 1);
    float deepest = 0;
    float breach = 0;

    for (int k = 0; k < backup->count; k++) {
        const lf_backup_point *point = &backup->points[k];
        const float moving = lf_min(point->time, v / LF_OTHERS_BRAKING);
        const float rear =
            track->x - track->length / 2 + (v - LF_OTHERS_BRAKING * moving / 2) * moving - share * point->x;

        const float drifted = lf_bound(track->drift * point->time, -way_across, way_across);
        const lf_interval strip =
            lf_strip_around(track->y + drifted / 2, (track->width + fabsf(drifted)) / 2 + LF_SIDE_GAP);
        const float depth = lf_bound(lf_depth_in(lf_span_of(limits, point, rear, limits->car_length), strip), 0, 1);
        deepest = lf_max(deepest, depth);

        const float nose = (limits->car_length + limits->car_width * fabsf(point->theta)) / 2;
        breach = lf_max(breach, (deepest + depth) / 2 * (nose + LF_STOPPING_GAP - rear));
    }
    return breach;
}

/* A strip of road that belongs to a vehicle behind or alongside. */
typedef struct {
    lf_interval strip;
    float admitted_depth; /* m */
    bool is_path; /* or else its lane */
    bool is_home; /* our centre is in its lane, and it is wholly behind */
} lf_right_of_way;

/* In m, by which the gap to that vehicle is short of the critical distance. A lane is judged at the speed before the
 * backup's braking. A path is judged as the backup drives it, with less headway. */
static inline float lf_lack_behind(const lf_limits *limits, const lf_backup *backup, int k, const lf_tracked *track,
                                   bool is_path) {
    const lf_backup_point *point = &backup->points[k];
    const lf_backup_point *own = is_path || k == 0 ? point : &backup->points[1];
    const float x = own->x + own->v * (point->time - own->time);
    const float gap = x - track->x - track->v * point->time - (track->length + limits->car_length) / 2;

    const float closing = lf_max(track->v - own->v, 0);
    const float reserve = limits->follower_reaction * closing * lf_max(1 - own->v / LF_RESERVE_SPEED, 0);
    const float for_path = reserve - LF_PATH_SPARED_SHARE * limits->follower_headway * own->v;
    return lf_max(lf_critical_distance(limits, own->v, track->v) + (is_path ? for_path : 0), LF_STOPPING_GAP) - gap;
}

/* The backup goes no deeper into the strip than it began, while that vehicle is inside the critical distance. */
static inline float lf_breach_entering(const lf_limits *limits, const lf_backup *backup, const lf_tracked *track,
                                       const lf_right_of_way *claim) {
    const float reach = claim->is_path ? limits->car_length : 0;
    float allowed_depth = lf_max(lf_depth_in(lf_span_of(limits, &backup->points[0], -reach, reach), claim->strip), 0);
    float breach = 0;
    bool admitted = claim->is_home && allowed_depth > LF_ADMITTED_DEPTH;

    for (int k = 0; k < backup->count; k++) {
        const float depth = lf_depth_in(lf_span_of(limits, &backup->points[k], -reach, reach), claim->strip);
        allowed_depth = depth > 0 ? allowed_depth : 0;
        if (!admitted && depth > allowed_depth) {
            const float lack =
                lf_bound(lf_lack_behind(limits, backup, k, track, claim->is_path), 0, limits->car_length);
            breach = lf_max(breach, (depth - allowed_depth) * lack);
        }
        admitted = (admitted && depth > 0) || (depth > claim->admitted_depth && breach <= 0);
    }
    return breach;
}

/* Its lane is entered as the middle of our side reaches the line, and its path as any corner does. That path counts
 * only within its lane. */
static inline float lf_breach_behind(const lf_perception *seen, const lf_backup *backup, const lf_tracked *track,
                                     bool is_home) {
    const lf_limits *limits = &seen->limits;
    const float centre = lf_centre_of(seen, lf_lane_of(seen, track->y));
    const lf_interval lane = lf_strip_around(centre, limits->lane_width / 2 + LF_ADMITTED_DEPTH / 2);
    const lf_interval body = lf_strip_around(track->y, track->width / 2 + LF_SIDE_GAP);
    const lf_interval path = {lf_max(body.low, lane.low), lf_min(body.high, lane.high)};

    const lf_right_of_way of_lane = {{lane.low, lane.high}, LF_ADMITTED_DEPTH, false, is_home};
    const lf_right_of_way of_path = {{path.low, path.high}, LF_SIDE_GAP + LF_ADMITTED_DEPTH, true, is_home};
    return lf_breach_entering(limits, backup, track, &of_lane) + lf_breach_entering(limits, backup, track, &of_path);
}

/* Whether it stays a lane and a half aside, or begins beyond where the backup ends. That spares a closer look. */
static inline bool lf_is_out_of_reach(const lf_limits *limits, const lf_backup *backup, const lf_tracked *track) {
    const float reach = 1.5F * limits->lane_width + fabsf(track->y_goal - track->y);
    const float beyond = track->x - track->length / 2 - backup->points[backup->count - 1].x;
    return lf_max(-lf_depth_in(backup->sweep, lf_strip_around(track->y, reach)),
                  beyond - limits->car_length - LF_STOPPING_GAP) > 0;
}

/* The second half of the condition, for one vehicle. */
LF_FUNCTION lf_breach lf_breach_with(const lf_perception *seen, const lf_backup *backup, const lf_tracked *track) {
    const lf_breach none = {0, 0, false, false, LF_NOBODY};
    if (lf_is_out_of_reach(&seen->limits, backup, track)) return none;

    const lf_limits *limits = &seen->limits;
    const lf_backup_point *start = &backup->points[0];
    const float touching = (track->length + limits->car_length) / 2;
    const bool comes_over = track->drift * (start->y - track->y) > 0;
    const bool is_in_path = fabsf(track->y - start->y) < (track->width + limits->car_width) / 2;

    /* One that comes over alongside counts as ahead, so that braking lets it pass, unless we will have passed it
     * first. From the line, steering back is better. */
    const bool is_in_lane = fabsf(start->y - lf_centre_of(seen, lf_lane_of(seen, start->y))) < lf_side_room(limits);
    const float time_to_meet =
        (fabsf(track->y - start->y) - (track->width + limits->car_width) / 2) / lf_max(fabsf(track->drift), 1);
    const bool is_passed =
        track->x < touching && track->x + lf_min(track->v - start->v, 0) * lf_max(time_to_meet, 0) < -touching;
    const bool is_ahead = comes_over && is_in_lane ? !is_passed : track->x > 0;
    const float ahead = is_ahead ? lf_breach_ahead(limits, backup, track) : 0;

    /* One that is changing lanes behind us, with its centre in ours, is not ours to avoid. */
    const bool is_home = track->x < -touching && lf_lane_of(seen, track->y) == lf_lane_of(seen, start->y);
    const bool has_claim = track->x < touching && !(is_home && fabsf(track->drift) > 0);
    const float behind = has_claim ? lf_breach_behind(seen, backup, track, is_home) : 0;

    const float forced = comes_over || is_in_path ? ahead : 0;
    const lf_breach breach = {ahead - forced + behind, forced, ahead > 0, false, LF_NOBODY};
    return breach;
}

LF_FUNCTION lf_breach lf_breach_of(const lf_perception *seen, const lf_backup *backup) {
    lf_breach total = lf_breach_of_road(seen, backup);

    float worst = 0;
    for (int i = 0; i < seen->track_count; i++) {
        const lf_tracked *track = &seen->tracks[i];
        if (!lf_is_confirmed(track)) continue;

        const lf_breach breach = lf_breach_with(seen, backup, track);
        total.own += breach.own;
        total.forced += breach.forced;
        total.overruns = total.overruns || breach.overruns;
        total.culprit = breach.own + breach.forced > worst ? i : total.culprit;
        worst = lf_max(worst, breach.own + breach.forced);
    }
    return total;
}
