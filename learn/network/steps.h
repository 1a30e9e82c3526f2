/* The trainer's element-wise loops, built for each instruction set. */
#ifndef LF_TRAINER_STEPS_H
#define LF_TRAINER_STEPS_H
#include "core/base/simd.h"
#include "learn/network/trainer.h"

typedef struct {
    void (*forward)(lf_trainer *trainer);
    void (*update)(lf_trainer *trainer, double rate);
} lf_trainer_steps;

extern LF_SIMD_DECLARE(const lf_trainer_steps, lf_trainer_steps);
#endif
