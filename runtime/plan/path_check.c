/* SPDX-License-Identifier: MIT-0
 * Whether a lane change is worth driving: the guard would pass it all the way, and it keeps the road rules. Safety does
 * not rest on this check. It spares the vehicle changes that the guard would have to break off. */
#include "runtime/pilot_stages.h"

enum { LF_CHECKED_EVERY = 4 }; /* waypoints */

#define LF_BEGINNING_RESERVE 0.8F /* m nearer that each vehicle is taken to be, so that noise does not then end it */
#define LF_MENDING_TIME 1.7F /* s ahead, beyond which the network has time to mend a path that it has begun */
#define LF_UNWINDING_WAY 1.0F /* m driven before a heading begins to be lost, beyond what the network expects */
#define LF_MOST_RUN_UP 0.08F /* m by which a path may first move away from the new lane */
#define LF_LATEST_LINE 0.7F /* of its duration, by which a change reaches the line */

/* The other as the guard would know it at that point, seen from where the vehicle is now. */
static inline lf_tracked lf_track_at(const lf_world_view *world, const lf_other *other, const lf_waypoint *point,
                                     float time, float reserve) {
    const lf_perception *seen = world->seen;
    const lf_other later = lf_other_after(other, time);
    const float x = later.x - point->x;

    /* One that closes from behind may be at its worst between two of the waypoints that are checked. */
    const float closed = LF_CHECKED_EVERY * world->limits->step * lf_max(later.v - point->v, 0);
    const float from_behind = reserve > 0 ? reserve + closed / 2 : 0;

    lf_tracked track;
    (void)memset(&track, 0, sizeof track);
    track.a = later.a;
    track.x = x - lf_bound(x, -from_behind, reserve) + seen->now.x - later.v * seen->delay;
    track.v = later.v;
    track.y = later.y;
    track.drift = later.drift;
    track.y_goal = later.y_goal;
    track.length = later.length;
    track.width = later.width;
    return track;
}

/* Whether the backup to that lane would keep the condition from waypoint k. If not, `course` gets the cause. */
static inline bool lf_backup_holds(const lf_pilot *pilot, const lf_world_view *world, int k, int lane, float reserve,
                                   lf_course *course) {
    const lf_perception *seen = world->seen;
    const lf_waypoint *point = &pilot->path[k];
    const lf_controls controls = {lf_pedal_for(seen, point->a), lf_steering_for(seen, point->v, point->omega)};
    const lf_body body = {seen->now.time, seen->now.x, point->y, point->theta, point->v, controls, controls};

    lf_backup backup;
    lf_lay_backup(seen, &body, controls, lane, &backup);
    if (lf_breach_of_road(seen, &backup).leaves_road) return false;

    for (int i = 0; i < world->count; i++) {
        const lf_tracked track = lf_track_at(world, &world->others[i], point, (float)k * world->limits->step, reserve);
        if (lf_holds(lf_breach_with(seen, &backup, &track))) continue;

        course->other = i;
        return false;
    }
    return true;
}

static inline bool lf_keeps_condition(const lf_pilot *pilot, const lf_world_view *world, float reserve,
                                      lf_course *course) {
    const int home = pilot->memory.home;
    const int goal = home + pilot->memory.intention.side;

    const float horizon = pilot->state == LF_PILOT_CHANGING ? LF_MENDING_TIME / world->limits->step : LF_PLAN_STEPS + 1;
    const int end = (int)lf_min((float)pilot->waypoint_count, horizon);
    for (int k = 1; k < end; k += LF_CHECKED_EVERY) {
        const int nearer = lf_lane_of(world->seen, pilot->path[k].y) == home ? home : goal;
        if (!lf_backup_holds(pilot, world, k, nearer, reserve, course) &&
            !lf_backup_holds(pilot, world, k, home + goal - nearer, reserve, course))
            return false;
    }
    return true;
}

/* In m towards the new lane, from the old one's centre. */
static inline float lf_progress_at(const lf_pilot *pilot, const lf_world_view *world, float y) {
    return (float)pilot->memory.intention.side * (y - lf_centre_of(world->seen, pilot->memory.home));
}

/* The first waypoint at which the vehicle's side has reached the line, or else the last. */
static inline int lf_line_waypoint(const lf_pilot *pilot, const lf_world_view *world) {
    const int last = pilot->waypoint_count - 1;
    for (int k = 0; k < last; k++)
        if (lf_progress_at(pilot, world, pilot->path[k].y) >= lf_side_room(world->limits)) return k;
    return last;
}

LF_FUNCTION float lf_time_to_line(const lf_pilot *pilot, const lf_world_view *world) {
    return (float)lf_line_waypoint(pilot, world) * world->limits->step;
}

/* No corner leaves the two lanes, and the path ends in the new one with room to lose the drift that is left. Once
 * begun, it need only get across, since lane keeping does the rest, and the edge behind it is left to the guard. */
static inline bool lf_stays_in_lanes(const lf_pilot *pilot, const lf_world_view *world, bool beginning) {
    const lf_limits *limits = world->limits;
    bool stays = true;
    float room = 0;
    for (int k = 0; k < pilot->waypoint_count; k++) {
        room = lf_side_room(limits) - limits->car_length / 2 * fabsf(pilot->path[k].theta);
        const float progress = lf_progress_at(pilot, world, pilot->path[k].y);

        /* A steep heading is lost later than the network expects, so the nose needs more room. */
        const float late = pilot->state == LF_PILOT_CHANGING ? LF_UNWINDING_WAY * fabsf(pilot->path[k].theta) : 0;
        stays = stays && lf_within(progress, beginning ? -room : -limits->lane_width, limits->lane_width + room - late);
    }

    const float least = beginning ? limits->lane_width - room : limits->lane_width / 2;
    const float settled =
        lf_progress_at(pilot, world, lf_turning_point(limits, &pilot->path[pilot->waypoint_count - 1]));
    return stays && lf_within(settled, least, limits->lane_width + room);
}

/* As the vehicle's side reaches the line, the new lane's follower has its critical distance. */
static inline bool lf_spares_follower(const lf_pilot *pilot, const lf_world_view *world, bool beginning,
                                      lf_course *course) {
    const lf_limits *limits = world->limits;
    const float time = lf_time_to_line(pilot, world);
    const lf_waypoint *point = &pilot->path[lf_line_waypoint(pilot, world)];
    course->other = lf_nearest_in_lane(world, pilot->memory.home + pilot->memory.intention.side, time, point->x, -1);
    if (course->other == LF_NOBODY || (time <= 0 && !beginning)) return true;

    const lf_other follower = lf_other_after(&world->others[course->other], time);
    const float critical = lf_max(lf_critical_distance(limits, point->v, follower.v), lf_rule_gap(limits, 0));
    return point->x - follower.x - lf_bumper_distance(world, &follower) >
           critical + (pilot->state == LF_PILOT_CHANGING ? 1.0F : 2.0F) * LF_BEGINNING_RESERVE;
}

/* While the body is in this lane, it keeps the rules' gap to the vehicle ahead there. If that one is too near at the
 * start, it gets no nearer. Once in a lane, the pace sees to that. */
static inline bool lf_keeps_headway(const lf_pilot *pilot, const lf_world_view *world, int lane, bool beginning,
                                    lf_course *course) {
    const lf_limits *limits = world->limits;
    const bool is_home = lane == pilot->memory.home;
    const float time = is_home ? 0 : lf_time_to_line(pilot, world);
    course->other =
        lf_nearest_in_lane(world, lane, time, is_home ? 0 : pilot->path[lf_line_waypoint(pilot, world)].x, 1);
    if (course->other == LF_NOBODY || (!beginning && time <= 0 && (!is_home || pilot->state == LF_PILOT_CHANGING)))
        return true;

    const lf_other *other = &world->others[course->other];
    const float floor = is_home ? lf_gap_to(world, &world->ego, other) - LF_SIDE_GAP / 2 : lf_possible_position.high;
    bool keeps = true;
    for (int k = 0; k < pilot->waypoint_count; k++) {
        const lf_waypoint *point = &pilot->path[k];
        const lf_other later = lf_other_after(other, (float)k * limits->step);
        const float least =
            lf_min(lf_rule_gap(limits, point->v) + LF_BEGINNING_RESERVE * (beginning ? 1.0F : 0.25F), floor);
        keeps = keeps && (!lf_body_is_in_lane(world, point, lane) || lf_gap_to(world, point, &later) > least);
    }
    return keeps;
}

static inline bool lf_keeps_rules(const lf_pilot *pilot, const lf_world_view *world, bool beginning,
                                  lf_course *course) {
    const int home = pilot->memory.home;
    const bool has_time = pilot->state == LF_PILOT_CHANGING && lf_time_to_line(pilot, world) > LF_MENDING_TIME;
    return world->limits->road_rules <= 0 || has_time ||
           (lf_spares_follower(pilot, world, beginning, course) &&
            lf_keeps_headway(pilot, world, home, beginning, course) &&
            lf_keeps_headway(pilot, world, home + pilot->memory.intention.side, beginning, course));
}

/* It brakes gently, and leaves little braking for afterwards. Nor does it wait long for its gap, which leaves too
 * little time for any error, or use the wait for a run-up from the far side of its lane. */
static inline bool lf_is_comfortable(const lf_pilot *pilot, const lf_world_view *world) {
    const lf_limits *limits = world->limits;
    const float hardest = LF_CALM_SHARE * limits->a_min;
    bool is_gentle = lf_time_to_line(pilot, world) < LF_LATEST_LINE * LF_PLAN_STEPS * limits->step;
    const float least_progress = lf_min(lf_progress_at(pilot, world, world->ego.y), 0) - LF_MOST_RUN_UP;
    for (int k = 0; k < pilot->waypoint_count; k++)
        is_gentle =
            is_gentle && pilot->path[k].a >= hardest && lf_progress_at(pilot, world, pilot->path[k].y) > least_progress;

    const lf_waypoint *end = &pilot->path[pilot->waypoint_count - 1];
    const float time = ((float)pilot->waypoint_count - 1) * world->limits->step;
    const int ahead = lf_nearest_in_lane(world, pilot->memory.home + pilot->memory.intention.side, time, end->x, 1);
    if (!is_gentle || ahead == LF_NOBODY) return is_gentle;

    const lf_other later = lf_other_after(&world->others[ahead], time);
    return lf_needed_braking(world, end, &later) < -hardest / 2;
}

LF_FUNCTION lf_course lf_check_path(const lf_pilot *pilot, const lf_world_view *world, bool beginning) {
    const float reserve = pilot->state == LF_PILOT_CHANGING ? 0 : LF_BEGINNING_RESERVE;
    lf_course course = {LF_WHY_UNSAFE_PATH, LF_NOBODY};
    if (!lf_stays_in_lanes(pilot, world, beginning)) return course;

    course.reason = LF_WHY_ROAD_RULE;
    if (beginning && !lf_is_comfortable(pilot, world)) return course;
    if (!lf_keeps_rules(pilot, world, beginning, &course)) return course;

    lf_course refusal = {LF_WHY_UNSAFE_PATH, LF_NOBODY};
    course.reason = LF_WHY_ON_PATH;
    return lf_keeps_condition(pilot, world, reserve, &refusal) ? course : refusal;
}
