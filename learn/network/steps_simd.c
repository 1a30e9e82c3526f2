#include "learn/network/steps.h"

#include <cblas.h>
#include <string.h>

static const float first_decay = 0.9F, second_decay = 0.995F;

static int inputs_of(const lf_network *network, int layer) { return layer ? network->width : network->inputs; }
static int outputs_of(const lf_network *network, int layer) {
    return layer < network->layers ? network->width : network->outputs;
}

static void forward(lf_trainer *t) {
    const float *weights = t->weights;
    for (int layer = 0; layer <= t->network.layers; layer++) {
        int in = inputs_of(&t->network, layer), out = outputs_of(&t->network, layer);
        const float *restrict bias = weights + (long)in * out;
        float *restrict row = t->activations[layer + 1], floor = layer < t->network.layers ? 0 : -INFINITY;
        cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, t->batch, out, in, 1, t->activations[layer], in, weights,
                    out, 0, row, out);
        for (int i = 0; i < t->batch; i++, row += out)
#pragma omp simd
            for (int j = 0; j < out; j++) row[j] = row[j] + bias[j] < floor ? floor : row[j] + bias[j];
        weights = bias + out;
    }
}

static void backward(lf_trainer *t) {
    const float *error = t->activations[t->network.layers + 1];
    size_t offset = t->weight_count;
    for (int layer = t->network.layers; layer >= 0; layer--) {
        int in = inputs_of(&t->network, layer), out = outputs_of(&t->network, layer);
        offset -= (size_t)(in + 1) * (size_t)out;
        float *restrict bias = t->gradient + offset + (long)in * out, *restrict below = t->errors[layer % 2];
        const float *restrict input = t->activations[layer];
        cblas_sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, in, out, t->batch, 1, input, in, error, out, 0,
                    t->gradient + offset, out);
        memset(bias, 0, (size_t)out * sizeof *bias);
        for (long i = 0; i < t->batch; i++)
#pragma omp simd
            for (int j = 0; j < out; j++) bias[j] += error[i * out + j];
        if (!layer) return;
        cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, t->batch, in, out, 1, error, out, t->weights + offset, out,
                    0, below, in);
#pragma omp simd
        for (int i = 0; i < t->batch * in; i++) below[i] = input[i] > 0 ? below[i] : 0;
        error = below;
    }
}

static void update(lf_trainer *t, double rate) {
    backward(t);
    double steps = (double)++t->steps;
    float step = (float)(rate * sqrt(1 - pow(second_decay, steps)) / (1 - pow(first_decay, steps))),
          mean = 1 / (float)t->batch;
    float *restrict weights = t->weights, *restrict momentum = t->momentum, *restrict variance = t->variance;
    const float *restrict gradient = t->gradient;
    /* The tiny terms keep a dead unit's averages from decaying into slow denormal numbers. */
#pragma omp simd
    for (size_t i = 0; i < t->weight_count; i++) {
        float slope = gradient[i] * mean;
        momentum[i] = first_decay * momentum[i] + (1 - first_decay) * slope + 1e-25F;
        variance[i] = second_decay * variance[i] + (1 - second_decay) * slope * slope + 1e-25F;
        weights[i] -= step * momentum[i] / (sqrtf(variance[i]) + 1e-8F);
    }
}

const lf_trainer_steps LF_SIMD_NAME(lf_trainer_steps) = {forward, update};
