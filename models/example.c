/* SPDX-License-Identifier: MIT-0
 * Drives one lane change with an exported header, and is refused another:
 *     laneforge export MODEL -o planner.h && cc -I. example.c -lm && ./a.out */
#include "planner.h"

#include <stdio.h>

static const float dt = 0.1F;

static lf_vehicle car(float x, float v) { return (lf_vehicle){.present = 1, .x = x, .v = v}; }

/* Stands in for the car and its sensors. Positions are relative to the ego car. */
static void advance(lf_scene *scene, lf_command command) {
    scene->v += command.a * dt;
    scene->theta += command.omega * dt;
    scene->y += scene->v * sinf(scene->theta) * dt;
    scene->leader.x += (scene->leader.v - scene->v) * dt;
    scene->target.x += (scene->target.v - scene->v) * dt;
    scene->follower.x += (scene->follower.v - scene->v) * dt;
}

static lf_mode drive(lf_planner *planner, lf_scene *scene) {
    lf_command command = {.mode = LF_CHANGING};
    for (int step = 0; command.mode == LF_CHANGING; step++) {
        command = lf_step(planner, scene, dt);
        if (step % 10 == 0)
            printf("  t=%d s  y=%.2f m  v=%.2f m/s  a=%+.2f m/s^2\n", step / 10, scene->y, scene->v, command.a);
        advance(scene, command);
    }
    return command.mode;
}

int main(void) {
    lf_planner planner;
    lf_init(&planner, lf_trained_model());

    lf_scene open = {.v = 20, .set_speed = 25, .leader = car(45, 19), .target = car(35, 22), .follower = car(-40, 21)};
    lf_reason answer = lf_decide(&planner, &open, LF_LEFT);
    printf("A wide gap on the left: %s\n", lf_reason_text(answer));
    if (answer != LF_ACCEPTED || drive(&planner, &open) != LF_COMPLETED) return 1;
    printf("  completed\n");

    lf_scene blocked = {
        .v = 20, .set_speed = 25, .leader = car(30, 19), .target = car(-2, 17), .follower = car(-27, 18.5F)};
    blocked.target.a = -0.9F;
    blocked.follower.a = 0.9F;
    answer = lf_decide(&planner, &blocked, LF_LEFT);
    printf("A car alongside, and its gap closing: %s\n", lf_reason_text(answer));
    printf("  following the leader instead, a=%+.2f m/s^2\n", lf_step(&planner, &blocked, dt).a);
    return answer == LF_ACCEPTED;
}
