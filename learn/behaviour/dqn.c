#include "learn/behaviour/dqn.h"

#include "core/base/memory.h"
#include "runtime/internal.h"

#include <string.h>

enum { UPDATES_PER_TARGET = 100 };

void lf_dqn_learn(lf_trainer *trainer, const lf_transition *transitions, size_t count, lf_symmetry *mirror,
                  size_t updates, double rate, lf_random *random) {
    size_t batch = (size_t)trainer->batch, inputs = (size_t)trainer->network.inputs;
    lf_trainer *target = lf_trainer_create(trainer->network, trainer->batch, NULL);
    LF_SCOPED lf_transition *drawn = lf_alloc(batch, sizeof *drawn);
    LF_SCOPED float *states = lf_alloc(batch * inputs, sizeof *states);
    float *nexts = lf_trainer_inputs(target);
    for (size_t update = 0; update < updates && count; update++) {
        if (update % UPDATES_PER_TARGET == 0)
            memcpy(target->weights, trainer->weights, trainer->weight_count * sizeof(float));
        for (size_t i = 0; i < batch; i++) {
            drawn[i] = transitions[lf_random_below(random, count)];
            memcpy(states + i * inputs, drawn[i].state, inputs * sizeof(float));
            memcpy(nexts + i * inputs, drawn[i].next, inputs * sizeof(float));
            if (mirror && i % 2) mirror(&drawn[i], states + i * inputs, nexts + i * inputs);
        }
        /* The learning network picks the next action, and the lagging one values it. */
        memcpy(lf_trainer_inputs(trainer), nexts, batch * inputs * sizeof(float));
        const float *picks = lf_trainer_forward(trainer), *values = lf_trainer_forward(target);
        for (size_t i = 0; i < batch; i++)
            drawn[i].reward += drawn[i].discount *
                               lf_action_value(values + 3 * i, lf_best_side(picks + 3 * i, drawn[i].next_may_go_left,
                                                                            drawn[i].next_may_go_right));
        memcpy(lf_trainer_inputs(trainer), states, batch * inputs * sizeof(float));
        float *out = lf_trainer_forward(trainer);
        for (size_t i = 0; i < batch; i++, out += 3) {
            float slope = lf_huber_slope(lf_action_value(out, drawn[i].side) - drawn[i].reward, 3);
            for (int side = -1; side <= 1; side++) out[1 + side] = !side || side == drawn[i].side ? slope : 0;
        }
        lf_trainer_update(trainer, rate);
    }
    lf_trainer_destroy(target);
}
