/* Draws the conditions under which the pilot is promised to work. */
#include "sim/assess/case.h"

static const lf_range lane_width_change = {-0.2, 0.2}; /* m */
static const lf_range bend_acceleration = {-1, 1}; /* m/s^2 */
static const double least_bend_speed = 10; /* m/s; so no bend's radius is under 100 m */
enum { BEND_ONE_IN = 3 };

/* The suites up to `margins` share their numbering, which stored commands rely on. Later ones have a block each. */
static uint64_t stream_of(lf_suite_id suite, size_t number) {
    enum { FIRST_SUITES = LF_MARGINS_SUITE + 1, BLOCK_BITS = 40 };
    return suite < (int)FIRST_SUITES ? number * FIRST_SUITES + suite : ((uint64_t)suite << BLOCK_BITS) + number;
}

lf_case lf_draw_case(const lf_subject *subject, lf_suite_id suite, size_t number, const lf_case_kind *kind,
                     double top_speed) {
    const lf_miqp_settings *problem = &subject->vehicle.problem;
    lf_case drawn = {.kind = kind, .random = lf_random_stream(subject->seed, LF_FOR_CASE, stream_of(suite, number))};
    lf_random *random = &drawn.random;

    lf_conditions *conditions = &drawn.conditions;
    conditions->noise = 1;
    conditions->delay = lf_draw_within(random, lf_stated_delay);
    conditions->lag = lf_draw_within(random, lf_stated_lag);
    conditions->stated_lag = conditions->lag * lf_draw_within(random, lf_told_share_of_lag);
    conditions->lane_width = problem->lane_width / problem->scale + lf_draw_within(random, lane_width_change);

    const double bend_speed = fmax(top_speed, least_bend_speed);
    const double bend = lf_draw_within(random, bend_acceleration) / (bend_speed * bend_speed);
    conditions->curvature = lf_random_below(random, BEND_ONE_IN) == 0 ? bend : 0;

    drawn.side = lf_random_below(random, 2) == 0 ? 1 : -1;
    return drawn;
}
