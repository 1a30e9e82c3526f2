/* SPDX-License-Identifier: MIT-0
 * Drives the pilot through a lane change with one cycle of delay, at the model's own scale. */
#ifndef LF_PILOT_PROBE_H
#define LF_PILOT_PROBE_H
#include "runtime/pilot_stages.h"

enum {
    LF_PILOT_CALM,
    LF_PILOT_TARGET_BRAKES,
    LF_PILOT_WITHDRAWN,
    LF_PILOT_THIRD_LANE,
    LF_PILOT_LANE_ENDS, /* the new one, which the pilot hears of once it is there */
    LF_PILOT_FOG, /* so sudden that the guard must step in */
    LF_PILOT_EVENTS
};

enum {
    LF_PILOT_STATES_MET, /* a bit for each lf_pilot_state */
    LF_PILOT_OUTCOMES_MET, /* and for each lf_guard_outcome */
    LF_PILOT_MIDDLE_Y,
    LF_PILOT_END_Y,
    LF_PILOT_END_V,
    LF_PILOT_RESULTS
};

static inline void lf_probe_pilot(const lf_model *model, int event, float v, float *results) {
    const float dt = 0.2F;
    const float scale = model->limits.scale;
    const float width = model->limits.lane_width;
    const float ahead = model->limits.gap + 2 * v;
    lf_object cars[3] = {{1, ahead, 0, v, 0, 0, 0}, {2, ahead, width, v, 0, 0, 0}, {3, 0, 2 * width, v, 0, 0, 0}};
    lf_pilot_input input = {v, v, 0, 0, 0, 0, 2, 0, LF_WISH_LEFT, 3, cars};
    lf_road_ahead road = {0, 0, 0, 0, 0, 0, 0};

    lf_pilot pilot;
    lf_pilot_init(&pilot, model);
    pilot.delay = dt;
    lf_pilot_command held = lf_pilot_step(&pilot, &input, dt);
    unsigned states = 0;
    unsigned outcomes = 0;
    float y = 0;

    for (int k = 0; k < 50; k++) {
        if (k >= 20 && event == LF_PILOT_TARGET_BRAKES) cars[1].vx = lf_max(cars[1].vx - 4 * scale * dt, 0);
        if (event == LF_PILOT_THIRD_LANE) cars[2].vy = k >= 7 && k < 27 ? -width / 4 : 0;
        if (y > width / 2 || (k == 8 && event == LF_PILOT_WITHDRAWN)) input.wish = LF_WISH_KEEP;
        if (k == 35 && event == LF_PILOT_LANE_ENDS) road.ends_here = 3 * v;
        if (k == 35 && event == LF_PILOT_FOG) pilot.sensing_range = ahead / 2;

        const lf_pilot_command command = lf_pilot_drive(&pilot, &input, &road, dt);
        states |= 1U << (unsigned)command.state;
        outcomes |= 1U << (unsigned)command.guard;

        input.v = lf_max(input.v + held.a * dt, 0);
        input.theta += held.omega * dt;
        const float sideways = input.v * input.theta;
        y += sideways * dt;

        const int lane = y > width / 2 ? 1 : 0;
        input.y = y - (float)lane * width;
        input.lanes_left = 2 - lane;
        input.lanes_right = lane;

        if (road.ends_here > 0) road.ends_here -= input.v * dt;
        for (int i = 0; i < 3; i++) {
            cars[i].x += (cars[i].vx - input.v) * dt;
            cars[i].y += (cars[i].vy - sideways) * dt;
        }

        held = command;
        if (k == 20) results[LF_PILOT_MIDDLE_Y] = y / scale;
    }

    results[LF_PILOT_STATES_MET] = (float)states;
    results[LF_PILOT_OUTCOMES_MET] = (float)outcomes;
    results[LF_PILOT_END_Y] = y / scale;
    results[LF_PILOT_END_V] = input.v / scale;
}
#endif
