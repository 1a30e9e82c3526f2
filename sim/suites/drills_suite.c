/* The suite `drills`: for each kind, a grid over speed and gap, scaled to the vehicle. Each cell holds a few cases. */
#include "sim/suites/drills.h"

#include "core/base/memory.h"
#include "sim/assess/suite.h"

#define KMH (1 / 3.6) /* m/s */

enum { SPEEDS = 9 }; /* in a grid */
static const double lowest_speed = 12 * KMH;
static const double highest_speed = 128 * KMH;
static const double highest_queue_speed = 60 * KMH;
static const double lowest_speed_share = 1.0 / 3; /* of the highest, at most, so that a slow vehicle has a range too */

static const double shortest_gap = 1.5; /* m to a leader; a case with less is left out */

static const double ordinary_reaction = 1.5; /* s before everyday braking begins */

enum { CUT_IN_DIFFERENCES = 5 };
static const double least_cut_in_difference = 10 * KMH;
static const double most_cut_in_difference = 50 * KMH;
static const double most_cut_in_share = 0.8; /* of the vehicle's speed, so that the other car still moves */

static const double least_bend_radius = 10; /* vehicle lengths; on a tighter bend, lanes are built wider */

typedef struct {
    const lf_subject *subject;
    lf_suite_result *result;
    const lf_case_kind *kind;
    double speed; /* m/s */
    double gap;
} cell;

typedef struct {
    const lf_case_kind *kind;
    void (*fill)(const cell *at);
    double top_speed; /* m/s, unless the vehicle's is less */
    const double *gaps;
    size_t gap_count;
} grid;

static double spread(double low, double high, int index, int count) { return low + (high - low) * index / (count - 1); }

static lf_case draw(const cell *at, double other_speed, double severity) {
    lf_case drawn = lf_draw_case(at->subject, LF_DRILLS_SUITE, at->result->count, at->kind, at->speed);
    drawn.speed = at->speed;
    drawn.gap = at->gap;
    drawn.other_speed = other_speed;
    drawn.severity = severity;
    return drawn;
}

static void add(const cell *at, lf_case drawn) { LF_APPEND(at->result->cases, at->result->count, drawn); }

static void fill_braking_leader(const cell *at) {
    static const double brakings[] = {1, 2, 3, 4, 5, 6, 7, 8}; /* m/s^2 */
    if (at->gap * lf_drill_steady_gap(at->subject, at->speed) < shortest_gap) return;

    for (size_t i = 0; i < LF_COUNT(brakings); i++) add(at, draw(at, at->speed, brakings[i]));
}

static void fill_stopped_car(const cell *at) {
    enum { REPEATS = 3 }; /* under other conditions */
    for (int i = 0; i < REPEATS; i++) add(at, draw(at, 0, 0));
}

static void fill_cut_out(const cell *at) {
    static const double lateral_speeds[] = {1, 2, 3}; /* m/s */
    for (size_t i = 0; i < LF_COUNT(lateral_speeds); i++) {
        const lf_case drawn = draw(at, at->speed, lateral_speeds[i]);
        if (lf_cut_out_leader_gap(at->subject, &drawn) >= shortest_gap) add(at, drawn);
    }
}

static void fill_cut_in(const cell *at) {
    static const double lateral_speeds[] = {0.5, 1.1, 1.7}; /* m/s */
    const double most = fmin(most_cut_in_difference, most_cut_in_share * at->speed);
    const double least = fmin(least_cut_in_difference, most / 2);

    for (int i = 0; i < CUT_IN_DIFFERENCES; i++)
        for (size_t k = 0; k < LF_COUNT(lateral_speeds); k++)
            add(at, draw(at, at->speed - spread(least, most, i, CUT_IN_DIFFERENCES), lateral_speeds[k]));
}

/* Only those that gentle braking can meet, from where the car is first seen. `severity` is that braking. */
static void fill_approach(const cell *at) {
    static const double speed_shares[] = {0, 0.3, 0.6};
    const double range = LF_SENSING_RANGE - (at->subject->vehicle.length + LF_CAR_LENGTH) / 2;

    for (size_t i = 0; i < LF_COUNT(speed_shares); i++) {
        const double closing = (1 - speed_shares[i]) * at->speed;
        const double room = fmin(at->gap * at->speed, range) - ordinary_reaction * closing - shortest_gap;
        const double needed = closing * closing / (2 * room);
        if (room > 0 && needed <= lf_ordinary_braking_of(&at->subject->vehicle))
            add(at, draw(at, at->speed - closing, needed));
    }
}

static void fill_gentle_leader(const cell *at) {
    static const double braking_shares[] = {0.5, 0.75, 1};
    for (size_t i = 0; i < LF_COUNT(braking_shares); i++)
        add(at, draw(at, at->speed, braking_shares[i] * lf_ordinary_braking_of(&at->subject->vehicle)));
}

static void fill_bend(const cell *at) {
    const double curvature = at->gap / (at->speed * at->speed);
    if (curvature * least_bend_radius * at->subject->vehicle.length > 1) return;

    for (int side = -1; side <= 1; side += 2) {
        lf_case drawn = draw(at, at->speed / 2, 0);
        drawn.side = side;
        drawn.conditions.curvature = side * curvature;
        add(at, drawn);
    }
}

static void list_grid(const lf_subject *subject, const grid *of, lf_suite_result *result) {
    const double high = fmin(of->top_speed, subject->vehicle.top_speed);
    const double low = fmin(lowest_speed, lowest_speed_share * high);

    for (int i = 0; i < SPEEDS; i++)
        for (size_t k = 0; k < of->gap_count; k++)
            of->fill(&(cell){.subject = subject,
                             .result = result,
                             .kind = of->kind,
                             .speed = spread(low, high, i, SPEEDS),
                             .gap = of->gaps[k]});
}

static void list_drills(const lf_subject *subject, lf_suite_result *result) {
    static const double short_shares[] = {0.15, 0.25, 0.35, 0.5, 0.65, 0.8, 1};
    static const double usual_shares[] = {0.8, 1, 1.5};
    static const double stopping_times[] = {0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 5}; /* s */
    static const double cut_in_times[] = {0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.6, 2, 3}; /* s */
    static const double approach_times[] = {4, 6, 9, 13}; /* s */
    static const double bends[] = {0.1, 0.25, 0.5, 0.75, 1}; /* m/s^2 */

    const grid grids[] = {
        {&lf_braking_leader_drill, fill_braking_leader, highest_speed, short_shares, LF_COUNT(short_shares)},
        {&lf_stopped_car_drill, fill_stopped_car, highest_speed, stopping_times, LF_COUNT(stopping_times)},
        {&lf_cut_out_drill, fill_cut_out, highest_speed, stopping_times, LF_COUNT(stopping_times)},
        {&lf_cut_in_drill, fill_cut_in, highest_speed, cut_in_times, LF_COUNT(cut_in_times)},
        {&lf_approach_drill, fill_approach, highest_speed, approach_times, LF_COUNT(approach_times)},
        {&lf_slowing_leader_drill, fill_gentle_leader, highest_speed, usual_shares, LF_COUNT(usual_shares)},
        {&lf_stop_and_go_drill, fill_gentle_leader, highest_queue_speed, usual_shares, LF_COUNT(usual_shares)},
        {&lf_bend_drill, fill_bend, highest_speed, bends, LF_COUNT(bends)},
    };
    for (size_t i = 0; i < LF_COUNT(grids); i++) list_grid(subject, &grids[i], result);
}

const lf_suite lf_drills_suite = {
    .name = "drills",
    .description = "Keeping the lane: emergencies after the annex of UN R157, everyday following, and bends.",
    .list = list_drills,
    .tests = LF_BIT(LF_CHECK_BRAKING) | LF_BIT(LF_CHECK_JERK) | LF_BIT(LF_CHECK_CENTRING) | LF_BIT(LF_CHECK_FOLLOWING),
};
