/* Uses the guard alone, behind a planner that speeds towards a stopped car, to measure its flash and RAM. */
#include "guard.h"

enum { CYCLES = 200 };

static lf_guard guard;

/* Volatile, so that the compiler can leave out no part of the guard. */
static volatile lf_pilot_input sensed = {.v = 7, .object_count = 1};
static volatile lf_road_ahead mapped;
static volatile float throttle = 1; /* m/s^2 */
static volatile float steering; /* rad/s */
static volatile float dt = 0.1F; /* s */

int main(void) {
    const lf_model *volatile model = lf_trained_model();
    lf_guard_init(&guard, model);
    lf_object stopped = {.id = 1, .x = 60};
    lf_guard_command safe = {0};

    for (int cycle = 0; cycle < CYCLES; cycle++) {
        sensed.objects = &stopped;
        const lf_pilot_input input = sensed;
        const lf_road_ahead ahead = mapped;
        safe = lf_guard_filter(&guard, &input, &ahead, throttle, steering, dt);

        sensed.v = lf_max(input.v + safe.a * dt, 0);
        stopped.x -= sensed.v * dt;
    }

    const bool stayed_behind = stopped.x > model->limits.car_length / 2 + 2;
    return !stayed_behind || lf_guard_outcome_text(safe.guard)[0] == 'p';
}
