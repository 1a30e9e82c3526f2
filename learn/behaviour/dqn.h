/* Double DQN (van Hasselt, Guez and Silver 2016) over three actions: right (-1), keep (0) and left (1). The
 * network's middle output is the value of keeping, and the outer two are each side's advantage over that. */
#ifndef LF_DQN_H
#define LF_DQN_H
#include "learn/network/trainer.h"

typedef struct {
    const float *state, *next; /* borrowed */
    int side;
    float reward;
    float discount; /* of the next state's value; 0 at a terminal state */
    bool next_may_go_left, next_may_go_right;
} lf_transition;

/* Changes a copy of a transition and its two states into an equally valid one. */
typedef void lf_symmetry(lf_transition *transition, float *state, float *next);

static inline float lf_action_value(const float *outputs, int side) {
    return outputs[1] + (side ? outputs[1 + side] : 0);
}

/* Does `updates` minibatches. `mirror`, unless NULL, is applied to half of the transitions drawn. */
void lf_dqn_learn(lf_trainer *trainer, const lf_transition *transitions, size_t count, lf_symmetry *mirror,
                  size_t updates, double rate, lf_random *random);
#endif
