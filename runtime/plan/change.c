/* SPDX-License-Identifier: MIT-0
 * The pilot's lane changes: the classifier screens the gaps, and the action network draws the path.
 *
 * The models know one lane width and a change to the left. So a scene is mirrored and squeezed to fit on its way in,
 * and the path stretched on its way out. They know the road rules but not the guard, so they are shown each neighbour
 * as much nearer as the guard asks for more. */
#include "runtime/pilot_stages.h"

#define LF_SHOWN_RESERVE 1.7F /* m nearer still, for noise */
#define LF_CLOSING_RESERVE_TIME 0.4F /* s of a follower's closing, and half that of ours */
#define LF_KEPT_SHARE 0.6F /* of those, once the change has begun */

/* The gaps tried are those in which the vehicle would end at its speed, and at this acceleration either way. */
#define LF_GAP_REACH 0.7F /* m/s^2 */
enum { LF_GAPS_TRIED = 3 };

typedef struct {
    int target;
    int follower;
} lf_gap;

static inline lf_gap lf_gap_at(const lf_pilot_memory *memory, const lf_world_view *world, float time, float x) {
    const int lane = memory->home + memory->intention.side;
    const lf_gap gap = {lf_nearest_in_lane(world, lane, time, x, 1), lf_nearest_in_lane(world, lane, time, x, -1)};
    return gap;
}

/* In m forwards. The reserves are greater before a change begins, so that noise does not then end it. */
static inline float lf_shift_for_role(const lf_world_view *world, const lf_other *other, int role, bool beginning) {
    const lf_limits *limits = world->limits;
    const float v = world->ego.v;
    const float closing = lf_max(role == LF_FOLLOWER ? other->v - v : (v - other->v) / 2, 0);
    const float reserve = (beginning ? 1 : LF_KEPT_SHARE) * (LF_SHOWN_RESERVE + LF_CLOSING_RESERVE_TIME * closing);

    const float known = limits->gap - limits->car_length + limits->headway * v;
    const float wanted = lf_max(lf_stopping_gap(world->seen, v, lf_max(other->v, 0)), lf_rule_gap(limits, v));
    return role == LF_FOLLOWER ? LF_STOPPING_GAP + reserve : known - wanted - reserve;
}

/* Its acceleration is brought within what the models met in training. */
static inline lf_vehicle lf_vehicle_for_models(const lf_world_view *world, int index, int role, bool beginning) {
    if (index == LF_NOBODY) return lf_absent_vehicle;

    const lf_other *other = &world->others[index];
    const int range = LF_FIRST_NEIGHBOUR_RANGE + role * LF_NEIGHBOUR_RANGES + LF_RANGE_A;
    const lf_vehicle car = {1,
                            other->x + lf_shift_for_role(world, other, role, beginning),
                            lf_max(other->v, 0),
                            lf_bound(other->a, world->model->low[range], world->model->high[range]),
                            other->length,
                            other->width,
                            0};
    return car;
}

/* From a crawl, the network swings the tail and then the nose right out to the edges of the model's two lanes. The
 * guard wants room there, so the path is squeezed in from both sides by this much. */
static inline float lf_inset_for(const lf_world_view *world) {
    const lf_limits *trained = &world->model->limits;
    const float swing = lf_side_room(trained) * world->limits->lane_width / trained->lane_width;
    const float crawl = lf_bound(2 - world->ego.v / trained->v_ref_min, 0, 1);
    return crawl * lf_max(swing - lf_side_room(world->limits) / 2, 0);
}

/* The real y, from the old lane's centre, is stretch * (the models' y + inset). */
static inline float lf_stretch_of(const lf_world_view *world, const lf_intention *intention) {
    return (float)intention->side * world->limits->lane_width /
           (world->model->limits.lane_width + 2 * intention->inset);
}

/* The guard's gap grows with speed much faster than the rules' does. So the models are given a set speed no higher than
 * what that gap allows behind this vehicle, once `time` has passed. */
static inline float lf_top_speed_behind(const lf_world_view *world, int index, float time) {
    if (index == LF_NOBODY) return world->seen->set_speed;

    const float v = world->ego.v;
    const lf_other later = lf_other_after(&world->others[index], time);
    const float spare =
        lf_gap_to(world, &world->ego, &later) - v * time - lf_stopping_gap(world->seen, v, lf_max(later.v, 0));
    const float gain = spare / (lf_stopping_gap_slope(world->seen, v) + time / 2);
    return lf_min(lf_max(v + lf_max(gain, 0), world->limits->v_ref_min), world->seen->set_speed);
}

static inline lf_model_view lf_view_of_gap(const lf_pilot_memory *memory, const lf_world_view *world, lf_gap gap,
                                           bool beginning) {
    const float stretch = lf_stretch_of(world, &memory->intention);
    const float duration = LF_PLAN_STEPS * world->limits->step;
    const int leader = lf_nearest_in_lane(world, memory->home, 0, 0, 1);
    const float top_speed = lf_top_speed_behind(world, gap.target, duration);

    lf_scene scene;
    scene.v = world->ego.v;
    scene.set_speed = beginning ? top_speed : world->seen->set_speed;
    scene.y = (world->ego.y - lf_centre_of(world->seen, memory->home)) / stretch - memory->intention.inset;
    scene.theta = world->ego.theta / stretch;

    scene.leader = lf_vehicle_for_models(world, leader, LF_LEADER, beginning);
    scene.target = lf_vehicle_for_models(world, gap.target, LF_TARGET, beginning);
    scene.follower = lf_vehicle_for_models(world, gap.follower, LF_FOLLOWER, beginning);
    scene.rear = lf_absent_vehicle;
    return lf_model_view_of(&world->model->limits, &scene);
}

static inline void lf_draw_path(lf_pilot *pilot, const lf_world_view *world, const lf_model_view *view) {
    const float stretch = lf_stretch_of(world, &pilot->memory.intention);
    pilot->waypoint_count = lf_roll_out(world->model, view, pilot->path);

    for (int k = 0; k < pilot->waypoint_count; k++) {
        lf_waypoint *point = &pilot->path[k];
        point->y = stretch * (point->y + pilot->memory.intention.inset) + lf_centre_of(world->seen, pilot->memory.home);
        point->theta *= stretch;
        point->omega *= stretch;
        point->curvature *= stretch;
    }
    pilot->memory.intention.end_x = pilot->path[pilot->waypoint_count - 1].x;
}

/* Setting out before the target has passed leaves no room for error. At a low speed it means creeping at a steep angle.
 */
static inline bool lf_has_yet_to_pass(const lf_world_view *world, int target) {
    const bool is_slow = world->ego.v < 2 * world->limits->v_ref_min;
    return target != LF_NOBODY &&
           world->others[target].x < (is_slow ? lf_bumper_distance(world, &world->others[target]) / 2 : 0);
}

/* The gaps that the classifier lets through. */
typedef struct {
    int count;
    lf_gap gaps[LF_GAPS_TRIED];
    bool any_in_range;
} lf_screened_gaps;

static inline lf_screened_gaps lf_screen_gaps(const lf_pilot_memory *memory, const lf_world_view *world) {
    const float accelerations[LF_GAPS_TRIED] = {0, -LF_GAP_REACH, LF_GAP_REACH};
    const float duration = LF_PLAN_STEPS * world->limits->step;
    const lf_gap level = lf_gap_at(memory, world, duration, world->ego.v * duration);
    lf_screened_gaps screened;
    screened.count = 0;
    screened.any_in_range = false;

    for (int i = 0; i < LF_GAPS_TRIED; i++) {
        const lf_gap gap =
            lf_gap_at(memory, world, duration, (world->ego.v + accelerations[i] * duration / 2) * duration);
        const lf_model_view view = lf_view_of_gap(memory, world, gap, true);
        const bool is_repeat = i > 0 && gap.target == level.target && gap.follower == level.follower;
        if (is_repeat || !lf_is_in_range(world->model, &view)) continue;

        screened.any_in_range = true;
        screened.gaps[screened.count] = gap;
        screened.count +=
            !lf_has_yet_to_pass(world, gap.target) && lf_classify(world->model, &view) != LF_CLASS_FAIL ? 1 : 0;
    }
    return screened;
}

LF_FUNCTION lf_course lf_propose_change(lf_pilot *pilot, const lf_world_view *world) {
    lf_intention *intention = &pilot->memory.intention;
    intention->inset = lf_inset_for(world);
    const lf_screened_gaps screened = lf_screen_gaps(&pilot->memory, world);
    const lf_course refusal = {screened.any_in_range ? LF_WHY_NO_GAP : LF_WHY_OUT_OF_RANGE, LF_NOBODY};
    if (screened.count == 0) return refusal;

    /* A path is the dearest thing in a cycle, so the gaps take turns. */
    const lf_model_view view =
        lf_view_of_gap(&pilot->memory, world, screened.gaps[intention->tries % screened.count], true);
    intention->terms = view.terms;
    intention->time_left = view.time_left;
    intention->last_a = 0;
    intention->last_omega = 0;
    lf_draw_path(pilot, world, &view);

    const lf_course course = lf_check_path(pilot, world, true);
    intention->tries =
        (intention->tries + (course.reason == LF_WHY_ON_PATH ? 0 : 1)) % (LF_GAPS_TRIED * (LF_GAPS_TRIED - 1));
    return course;
}

LF_FUNCTION lf_course lf_continue_change(lf_pilot *pilot, const lf_world_view *world) {
    lf_intention *intention = &pilot->memory.intention;
    const float step = world->limits->step;
    const float dt = world->seen->dt;

    /* The gap is the one in which the last path ended, whoever bounds it now. */
    const float end_time = step * floorf(intention->time_left / step + 0.5F);
    const lf_gap gap = lf_gap_at(&pilot->memory, world, end_time, intention->end_x);

    lf_model_view view = lf_view_of_gap(&pilot->memory, world, gap, false);
    intention->terms.v_top = lf_min(intention->terms.v_top, view.terms.v_top);
    view.terms = intention->terms;
    view.time_left = intention->time_left;
    view.last_a = intention->last_a;
    view.last_omega = intention->last_omega;
    lf_draw_path(pilot, world, &view);

    /* The network expects the controls of one step ago, whatever the caller's rate. */
    const float blend = lf_min(dt / step, 1);
    intention->last_a += blend * (pilot->path[0].a - intention->last_a);
    intention->last_omega += blend * (pilot->path[0].omega / lf_stretch_of(world, intention) - intention->last_omega);
    intention->time_left -= dt;
    intention->end_x -= world->ego.v * dt;
    pilot->path[0].a = lf_min(pilot->path[0].a, lf_pace_in_change(world, pilot->memory.home + intention->side));
    return lf_check_path(pilot, world, false);
}
