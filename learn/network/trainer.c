#include "core/base/memory.h"
#include "learn/network/steps.h"

#include <string.h>

size_t lf_network_size(const lf_network *n) {
    return n->layers ? (size_t)((n->inputs + 1) * n->width + (n->layers - 1) * (n->width + 1) * n->width +
                                (n->width + 1) * n->outputs)
                     : 0;
}

lf_network lf_network_copy(const lf_network *network) {
    lf_network copy = *network;
    size_t count = lf_network_size(network);
    copy.weights = memcpy(lf_alloc(count, sizeof(float)), network->weights, count * sizeof(float));
    return copy;
}

bool lf_network_is_finite(const lf_network *network) {
    for (size_t i = 0; i < lf_network_size(network); i++)
        if (!isfinite(network->weights[i])) return false;
    return true;
}

/* He's scale keeps a ReLU layer's variance; the output layer starts small. */
static void draw_weights(lf_trainer *trainer, lf_random *random) {
    const lf_network *n = &trainer->network;
    float *weight = trainer->weights;
    for (int layer = 0; layer <= n->layers; layer++) {
        int in = layer ? n->width : n->inputs, out = layer < n->layers ? n->width : n->outputs;
        for (int i = 0; i < in * out; i++)
            *weight++ = (float)(lf_normal(random) * sqrt((layer < n->layers ? 2.0 : 0.1) / in));
        weight += out;
    }
}

static float *floats(size_t count) { return lf_alloc_aligned(count, sizeof(float)); }

lf_trainer *lf_trainer_create(lf_network shape, int batch, lf_random *random) {
    lf_trainer *trainer = lf_alloc(1, sizeof *trainer);
    size_t count = lf_network_size(&shape), layer_size = (size_t)batch * (size_t)LF_MAX(shape.width, shape.inputs);
    *trainer = (lf_trainer){.network = shape,
                            .weight_count = count,
                            .batch = batch,
                            .weights = floats(count),
                            .gradient = floats(count),
                            .momentum = floats(count),
                            .variance = floats(count),
                            .errors = {floats(layer_size), floats(layer_size)}};
    for (int layer = 0; layer <= shape.layers + 1; layer++) trainer->activations[layer] = floats(layer_size);
    if (shape.weights)
        memcpy(trainer->weights, shape.weights, count * sizeof(float));
    else
        draw_weights(trainer, random);
    trainer->network.weights = trainer->weights;
    return trainer;
}

void lf_trainer_destroy(lf_trainer *trainer) {
    if (!trainer) return;
    for (size_t i = 0; i < LF_COUNT(trainer->activations); i++) free(trainer->activations[i]);
    void *blocks[] = {trainer->weights,
                      trainer->gradient,
                      trainer->momentum,
                      trainer->variance,
                      trainer->errors[0],
                      trainer->errors[1],
                      trainer};
    for (size_t i = 0; i < LF_COUNT(blocks); i++) free(blocks[i]);
}

float *lf_trainer_forward(lf_trainer *trainer) {
    LF_SIMD_PICK(lf_trainer_steps).forward(trainer);
    return trainer->activations[trainer->network.layers + 1];
}

void lf_trainer_update(lf_trainer *trainer, double rate) { LF_SIMD_PICK(lf_trainer_steps).update(trainer, rate); }

double lf_learning_rate(double done) {
    const double peak = 8e-3;

    return peak * fmin(0.05 + done / 0.02, 1) * pow(fmax(1 - done, 0), 1.5);
}

lf_scaler lf_scaler_fit(const float *rows, size_t count, int columns) {
    float *mean = lf_alloc((size_t)columns, sizeof *mean), *scale = lf_alloc((size_t)columns, sizeof *scale);
    for (size_t column = 0; column < (size_t)columns; column++) {
        double sum = 0, squares = 0;
        for (size_t i = 0; i < count; i++) sum += rows[i * (size_t)columns + column];
        mean[column] = (float)(sum / (double)count);
        for (size_t i = 0; i < count; i++) squares += pow(rows[i * (size_t)columns + column] - mean[column], 2);
        /* A column that hardly varied in training must not be blown up when it does later. */
        scale[column] = (float)(1 / fmax(sqrt(squares / (double)count), 0.05));
    }
    return (lf_scaler){mean, scale};
}
