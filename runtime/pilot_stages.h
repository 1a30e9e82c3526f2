/* SPDX-License-Identifier: MIT-0
 * The pilot's stages, and what they hand each other within a cycle. None of it is a stable interface. */
#ifndef LF_RUNTIME_PILOT_STAGES_H
#define LF_RUNTIME_PILOT_STAGES_H
#include "runtime/control/control.h"
#include "runtime/decide/decide.h"
#include "runtime/guard/invariant.h"
#include "runtime/pilot.h"
#include "runtime/plan/plan.h"

/* A vehicle as it is expected to be when the command has taken effect. The end of a lane is one that stands. */
typedef struct {
    int track; /* its index, or LF_NOBODY for the end of a lane */
    float x; /* m from the ego vehicle */
    float v; /* m/s */
    float a; /* m/s^2 that it is expected to keep: only braking for one ahead, and only speeding up for one behind */
    float y; /* m */
    float drift; /* m/s; 0 unless it is moving across */
    float y_goal; /* m at which that will end */
    float length; /* m */
    float width; /* m */
} lf_other;

/* The road at that same time, delay + lag after the input. From there the vehicle moves as if it had no lag. */
typedef struct {
    const lf_model *model;
    const lf_perception *seen;
    const lf_limits *limits; /* the model's, with the road's own lane width */
    lf_waypoint ego; /* where paths begin */

    int count;
    lf_other others[LF_TRACKS + LF_SEEN_LANES];
} lf_world_view;

/* An acceleration, and who causes it. */
typedef struct {
    float a; /* m/s^2 */
    int other;
} lf_pace;

/* Driving without the networks. */
typedef struct {
    int lane;
    float keenness; /* from 0, the IDM as calibrated, to 1, a driver who is passing and closes up */
    bool leaves_room; /* to get round a standing vehicle */
    lf_pace most;
} lf_lane_task;

/* A plan's path is in the pilot. This is the rest. */
typedef struct {
    lf_pilot_reason reason;
    int other; /* the vehicle behind it, or LF_NOBODY */
} lf_course;

#define LF_CALM_SHARE                                                                                                  \
    0.78F /* of a_min: the hardest braking to restore a gap, or in a change that is about to begin                     \
           */
#define LF_SIGNAL_TIME 1.0F /* s of signal before the vehicle moves, and of rest before the pilot chooses again */
#define LF_SPEED_GAIN 0.9F /* 1/s, towards a wanted speed */

static inline lf_manner lf_manner_of(const lf_pilot_memory *memory) {
    /* The rest of lat_accel_max is for errors of estimation. */
    const lf_manner gentle = {0.65F, 2.5F, 1.2F, 0.85F * memory->model.limits.lat_accel_max, 3.0F};
    return memory->swerves ? lf_backup_manner : gentle;
}

static inline bool lf_is_in_change(const lf_pilot *pilot) {
    return pilot->state != LF_PILOT_KEEPING && pilot->state != LF_PILOT_SEEKING;
}

static inline int lf_goal_of(const lf_pilot *pilot) {
    const bool goes_on = pilot->state == LF_PILOT_CHANGING || pilot->state == LF_PILOT_FINISHING;
    return pilot->memory.home + (goes_on ? pilot->memory.intention.side : 0);
}

static inline lf_pace lf_any_pace(const lf_world_view *world) {
    const lf_pace pace = {world->limits->a_max, LF_NOBODY};
    return pace;
}

static inline float lf_bumper_distance(const lf_world_view *world, const lf_other *other) {
    return (other->length + world->limits->car_length) / 2;
}

/* From the vehicle's front bumper at that point to the other's rear one. */
static inline float lf_gap_to(const lf_world_view *world, const lf_waypoint *point, const lf_other *other) {
    return other->x - point->x - lf_bumper_distance(world, other);
}

/* The y at which the vehicle would have lost its drift, if it turned back gently from that point. */
static inline float lf_turning_point(const lf_limits *limits, const lf_waypoint *point) {
    const float drift = point->v * point->theta;
    return point->y + drift * fabsf(drift) / limits->lat_accel_max;
}

/* Whether any corner is, or may be for all that the estimates know. */
static inline bool lf_body_is_in_lane(const lf_world_view *world, const lf_waypoint *point, int lane) {
    const lf_limits *limits = world->limits;
    const float reach =
        (limits->lane_width + limits->car_width + limits->car_length * fabsf(point->theta) + LF_SIDE_GAP / 2) / 2;
    return fabsf(point->y - lf_centre_of(world->seen, lane)) < reach;
}

/* The bumper gap that the road rules ask for. */
static inline float lf_rule_gap(const lf_limits *limits, float v) {
    return lf_max(limits->gap - limits->car_length + limits->headway * v, limits->following_time * v);
}

/* perceive/world.c */
LF_FUNCTION void lf_view_world(const lf_pilot_memory *memory, lf_world_view *world);
LF_FUNCTION lf_other lf_other_after(const lf_other *other, float time);
/* Whether it reaches into this width of road, or will within that time. */
LF_FUNCTION bool lf_reaches_into(const lf_other *other, lf_interval strip, float time);
/* Whether it is in the lane, or on its way in. */
LF_FUNCTION bool lf_claims_lane(const lf_world_view *world, const lf_other *other, int lane);
/* The lane's nearest vehicle ahead (`direction` 1) or behind (-1) of the point x, at a later time; or LF_NOBODY. */
LF_FUNCTION int lf_nearest_in_lane(const lf_world_view *world, int lane, float time, float x, float direction);

/* decide/manoeuvre.c */
/* Sets the pilot's state and path. */
LF_FUNCTION lf_course lf_choose_course(lf_pilot *pilot, const lf_world_view *world);

/* decide/signal.c */
/* Runs the signal, and returns whether the change that has been drawn may begin. */
LF_FUNCTION bool lf_has_signalled(lf_pilot *pilot, const lf_world_view *world, bool has_gap);
LF_FUNCTION int lf_signal_of(const lf_pilot *pilot);

/* decide/fallback.c */
LF_FUNCTION bool lf_was_over_line(const lf_pilot *pilot);
LF_FUNCTION bool lf_has_rival(const lf_pilot_memory *memory, const lf_world_view *world);
/* Each sets the pilot's state and path: as the network's path is given up, and in the cycles after that. */
LF_FUNCTION lf_course lf_give_up_change(lf_pilot *pilot, const lf_world_view *world, lf_pilot_reason reason);
LF_FUNCTION lf_course lf_fall_back(lf_pilot *pilot, const lf_world_view *world);
/* The lane that the pilot would make for, if its path ended now. */
LF_FUNCTION int lf_fallback_lane(const lf_pilot *pilot, const lf_world_view *world);
/* After the guard has changed the command. That ends the network's path. */
LF_FUNCTION void lf_yield_to_guard(lf_pilot *pilot, lf_course *course);

/* decide/lane_choice.c */
/* The side whose lane is worth changing to, or 0. `current` is the one that it chose last. */
LF_FUNCTION int lf_better_side(const lf_world_view *world, int current);
/* Whether a lane beside has nothing standing ahead. In a queue none has, and room to get round would be wasted. */
LF_FUNCTION bool lf_has_open_lane(const lf_world_view *world);

/* decide/gap_seeking.c */
/* The most that the vehicle should accelerate, so as to come level with the lane's soonest usable gap. */
LF_FUNCTION lf_pace lf_seek_gap(const lf_world_view *world, int lane);

/* plan/change.c. Each leaves the network's path in the pilot, and gives LF_WHY_ON_PATH or why there is none. */
LF_FUNCTION lf_course lf_propose_change(lf_pilot *pilot, const lf_world_view *world);
LF_FUNCTION lf_course lf_continue_change(lf_pilot *pilot, const lf_world_view *world);

/* plan/path_check.c */
/* LF_WHY_ON_PATH, or the first reason against the pilot's path. Only the network's path, once
 * begun, goes without reserves. */
LF_FUNCTION lf_course lf_check_path(const lf_pilot *pilot, const lf_world_view *world, bool beginning);
/* In s along the pilot's path, until the vehicle's side reaches the line. */
LF_FUNCTION float lf_time_to_line(const lf_pilot *pilot, const lf_world_view *world);

/* plan/lane_path.c */
/* The most that the rules' gaps, and the safe gap in the new lane, allow the network just now. */
LF_FUNCTION float lf_pace_in_change(const lf_world_view *world, int new_lane);
/* Lays the pilot's path to the lane that its state makes for, at no more than that pace. */
LF_FUNCTION lf_course lf_drive_in_lane(lf_pilot *pilot, const lf_world_view *world, lf_pace most);

/* control/pace.c */
/* The bumper gap that the pilot keeps at the least: the guard's, with a reserve. */
LF_FUNCTION float lf_safe_gap(const lf_world_view *world, float v, float v_ahead);
/* The constant braking, 0 or more, that stops the vehicle short of one ahead. */
LF_FUNCTION float lf_needed_braking(const lf_world_view *world, const lf_waypoint *point, const lf_other *other);
/* The most that bends and the sensors' range allow, in m/s^2. */
LF_FUNCTION float lf_road_pace(const lf_world_view *world, const lf_waypoint *point);
LF_FUNCTION float lf_free_pace(const lf_world_view *world, const lf_waypoint *point);
/* What keeps the safe gap to it. */
LF_FUNCTION float lf_safe_pace(const lf_world_view *world, const lf_waypoint *point, const lf_other *other);
/* What keeps the rules' gap to it, as far as ordinary braking can. */
LF_FUNCTION float lf_rule_pace(const lf_world_view *world, const lf_waypoint *point, const lf_other *other);
/* `other` is as it will be at that point. */
LF_FUNCTION float lf_pace_behind(const lf_world_view *world, const lf_lane_task *task, const lf_waypoint *point,
                                 const lf_other *other);

/* control/command.c */
/* The command for the first step of the pilot's path, within the limits of comfort. */
LF_FUNCTION lf_controls lf_command_for(lf_pilot *pilot, const lf_world_view *world);
#endif
