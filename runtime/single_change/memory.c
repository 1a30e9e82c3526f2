/* SPDX-License-Identifier: MIT-0
 * Bridging bad values with the last good ones, so that a vehicle does not vanish or shrink because a sensor failed. */
#include "runtime/perceive/perceive.h"

LF_FUNCTION void lf_forget(lf_scene *memory) {
    memory->v = 0;
    memory->set_speed = lf_possible_speed.high;
    memory->y = 0;
    memory->theta = 0;

    memory->leader = lf_absent_vehicle;
    memory->target = lf_absent_vehicle;
    memory->follower = lf_absent_vehicle;
    memory->rear = lf_absent_vehicle;
}

/* A bad speed is left for lf_prepare_scene, which assumes worse than any memory. */
static inline void lf_recall_vehicle(const lf_vehicle *known, lf_vehicle *car) {
    if (!car->present || !known->present) return;

    if (!lf_contains(lf_possible_position, car->x)) car->x = known->x;
    if (!lf_contains(lf_possible_acceleration, car->a)) car->a = known->a;
    if (!lf_contains(lf_possible_length, car->length)) car->length = known->length;
    if (!lf_contains(lf_possible_width, car->width)) car->width = known->width;
    if (!lf_contains(lf_possible_offset, car->offset)) car->offset = known->offset;
}

LF_FUNCTION void lf_fill_from_memory(const lf_scene *memory, lf_scene *scene) {
    if (!lf_contains(lf_possible_speed, scene->v)) scene->v = memory->v;

    /* Without a set speed the car does not speed up, and one that was asked to stop still stops. */
    if (!lf_contains(lf_possible_set_speed, scene->set_speed)) scene->set_speed = lf_min(memory->set_speed, scene->v);

    lf_recall_vehicle(&memory->leader, &scene->leader);
    lf_recall_vehicle(&memory->target, &scene->target);
    lf_recall_vehicle(&memory->follower, &scene->follower);
    lf_recall_vehicle(&memory->rear, &scene->rear);
}

static inline lf_vehicle lf_expected(lf_vehicle car, float side, float dt, float driven) {
    lf_vehicle later = lf_vehicle_after(car, dt);
    later.x -= driven;
    later.offset *= side;
    return later;
}

LF_FUNCTION void lf_remember(const lf_scene *prepared, float side, float a, float dt, lf_scene *memory) {
    memory->v = lf_max(prepared->v + a * dt, 0);
    memory->set_speed = prepared->set_speed;

    const float driven = (prepared->v + memory->v) / 2 * dt;
    memory->leader = lf_expected(prepared->leader, side, dt, driven);
    memory->target = lf_expected(prepared->target, side, dt, driven);
    memory->follower = lf_expected(prepared->follower, side, dt, driven);
    memory->rear = lf_expected(prepared->rear, side, dt, driven);
}
