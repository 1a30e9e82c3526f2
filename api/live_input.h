/* What a host tells the pilot and the guard alike: their settings, and each cycle's input. */
#ifndef LF_API_LIVE_INPUT_H
#define LF_API_LIVE_INPUT_H
#include "api/options.h"
#include "include/laneforge/jobs.h"
#include "runtime/input.h"

#include <math.h>

typedef struct {
    double delay; /* s */
    double lag; /* s */
    double max_braking; /* m/s^2; NaN for the model's */
    double sensing_range; /* m; likewise */
} lf_live_settings;

static inline lf_live_settings lf_live_settings_unset(void) {
    return (lf_live_settings){.max_braking = NAN, .sensing_range = NAN};
}

// clang-format off
#define LF_LIVE_OPTIONS(settings) \
    {"delay", .number = &(settings)->delay, .max = 1}, \
    {"lag", .number = &(settings)->lag, .max = 1}, \
    {"max_braking", .number = &(settings)->max_braking, .min = 0.01, .max = 20}, \
    {"sensing_range", .number = &(settings)->sensing_range, .max = 1e4}
// clang-format on

/* One cycle's input in the runtime's types. Start from {0}. */
typedef struct {
    lf_pilot_input input;
    lf_road_ahead ahead;
    lf_object *objects; /* owned; `input` points to them */
} lf_live_cycle;

/* `ahead` may be NULL. Impossible measurements pass, since the runtime deals with those. */
bool lf_live_cycle_read(const lf_live_input *input, const lf_live_road_ahead *ahead, lf_live_cycle *cycle,
                        lf_error *error);
void lf_live_cycle_free(lf_live_cycle *cycle);
#define LF_SCOPED_CYCLE __attribute__((cleanup(lf_live_cycle_free))) lf_live_cycle
#endif
