/* The body of both kernels. The including file defines the vector type `lanes` of `real`, its WIDTH, the integer
 * vector `mask`, and lanes_log and lanes_exp. */
#include "core/base/memory.h"

#define INLINE static inline __attribute__((always_inline))

/* Sums move to double precision after each CHUNK of samples. A replay is one long chain of dependent
 * operations, so without derivatives GROUPS vectors run side by side to fill the processor. */
enum { CHUNK = 256, GROUPS = 4, P = LF_IDM_PARAMETERS };

typedef struct {
    lanes inverse_v0, s0, T, a, braking /* 1/(2*sqrt(a*b)) */, delta;
} drivers;
typedef struct {
    lanes gap, speed, acceleration, by_gap[P], by_speed[P], by_acceleration[P];
} followers;
typedef struct {
    lanes value, gradient[P], curvature[P][P];
} lane_sums;

INLINE lanes all(real value) { return value - (lanes){0}; }
INLINE lanes only(mask where, lanes value) { return (lanes)((mask)value & where); }
INLINE lanes choose(mask where, lanes yes, lanes no) { return (lanes)(((mask)yes & where) | ((mask)no & ~where)); }
INLINE lanes larger(lanes first, lanes second) { return choose(first > second, first, second); }

/* Spare lanes repeat the last set. */
INLINE drivers load_drivers(const lf_idm *sets, size_t first, size_t count) {
    drivers d = {0};
    for (size_t lane = 0; lane < WIDTH; lane++) {
        const lf_idm *set = &sets[LF_MIN(first + lane, count - 1)];
        d.inverse_v0[lane] = (real)(1 / set->v0);
        d.s0[lane] = (real)set->s0;
        d.T[lane] = (real)set->T;
        d.a[lane] = (real)set->a;
        d.braking[lane] = (real)(0.5 / sqrt(set->a * set->b));
        d.delta[lane] = (real)set->delta;
    }
    return d;
}

/* From sample s[0] to s[1], with derivatives by the first `n` parameters. The state is the gap, not the position,
 * so that single precision is enough on any length of road. */
INLINE void step(followers *f, const drivers *d, const lf_sample *s, bool any_delta, int n) {
    real dt = (real)(s[1].time - s[0].time),
         leader_travel = (real)(s[1].position + s[1].gap - s[0].position - s[0].gap);
    lanes v = f->speed, inverse_gap = 1 / larger(f->gap, all((real)0.01));
    lanes approach = (v - (real)s->leader_speed) * d->braking, dynamic = v * (d->T + approach);
    lanes crowding = (d->s0 + only(dynamic > 0, dynamic)) * inverse_gap;
    lanes ratio = v * d->inverse_v0, log_ratio = any_delta ? lanes_log(larger(ratio, all((real)1e-3))) : all(0);
    lanes power_below = any_delta ? lanes_exp((d->delta - 1) * log_ratio) : ratio * ratio * ratio; /* ratio^(delta-1) */
    lanes acceleration = d->a * (1 - power_below * ratio) - d->a * crowding * crowding;
    lanes next = v + acceleration * dt;
    mask moving = next >= 0;
    /* The time for which the car moves: dt, or less if it stops. Stops are rare, and the division is slow. */
    lanes time = any_lane(~moving) ? choose(moving, all(dt), v / -acceleration) : all(dt);
    f->speed = only(moving, next);
    f->gap += leader_travel - (v + f->speed) * (time * (real)0.5);
    f->acceleration = (f->speed - v) * (1 / dt);
    if (!n) return;
    lanes by_wanted = -2 * d->a * crowding * inverse_gap, by_dynamic = only(dynamic > 0, by_wanted);
    lanes by_gap = only(inverse_gap < 100, -by_wanted * crowding), free_road = d->a * d->delta * power_below;
    lanes by_speed = by_dynamic * (d->T + approach + v * d->braking) - free_road * d->inverse_v0;
    lanes by_braking = by_dynamic * v * approach * (real)-0.5, half_square = time * time * (real)0.5;
    lanes direct[P] = {
        [LF_V0] = free_road * ratio,        [LF_S0] = by_wanted * d->s0, [LF_T] = by_dynamic * v * d->T,
        [LF_A] = acceleration + by_braking, [LF_B] = by_braking,         [LF_DELTA] = -free_road * ratio * log_ratio};
#pragma GCC unroll 6
    for (int p = 0; p < n; p++) {
        lanes change = direct[p] + by_gap * f->by_gap[p] + by_speed * f->by_speed[p], before = f->by_speed[p];
        f->by_gap[p] = f->by_gap[p] - time * before - half_square * change;
        f->by_speed[p] = only(moving, before + change * dt);
        f->by_acceleration[p] = (f->by_speed[p] - before) * (1 / dt);
    }
}

/* Adds the residual at sample s[0], which is not the first. */
INLINE void score(lane_sums *sums, const followers *f, const lf_sample *s, lf_residual kind, int n) {
    real weight = kind == LF_RESIDUAL_RELATIVE ? (real)(1 / s->gap)
                  : kind == LF_RESIDUAL_MIXED  ? (real)(1 / sqrt(s->gap))
                                               : 1;
    lanes residual = kind == LF_RESIDUAL_SPEED ? f->speed - (real)s->speed
                     : kind == LF_RESIDUAL_ACCELERATION
                         ? f->acceleration - (real)((s->speed - s[-1].speed) / (s->time - s[-1].time))
                         : (f->gap - (real)s->gap) * weight;
    lanes slope[P];
    sums->value += residual * residual;
#pragma GCC unroll 6
    for (int p = 0; p < n; p++) {
        slope[p] = kind == LF_RESIDUAL_SPEED          ? f->by_speed[p]
                   : kind == LF_RESIDUAL_ACCELERATION ? f->by_acceleration[p]
                                                      : f->by_gap[p] * weight;
        sums->gradient[p] += slope[p] * residual;
#pragma GCC unroll 6
        for (int q = 0; q <= p; q++) sums->curvature[p][q] += slope[p] * slope[q];
    }
}

static void flush(const lane_sums *from, int n, lf_quadratic *sums, size_t first, size_t count) {
    for (size_t lane = 0; lane < WIDTH && first + lane < count; lane++) {
        lf_quadratic *to = &sums[first + lane];
        to->value += from->value[lane];
        for (int p = 0; p < n; p++) {
            to->gradient[p] += from->gradient[p][lane];
            for (int q = 0; q <= p; q++) to->curvature[p][q] += from->curvature[p][q][lane];
        }
    }
}

INLINE void run(lf_span span, lf_residual kind, bool any_delta, int n, const lf_idm *sets, size_t count,
                lf_quadratic *sums) {
    const size_t groups = n ? 1 : GROUPS;
    for (size_t first = 0; first < count; first += groups * WIDTH) {
        drivers d[GROUPS];
        followers f[GROUPS];
        for (size_t g = 0; g < groups; g++) {
            d[g] = load_drivers(sets, first + g * WIDTH, count);
            f[g] = (followers){.gap = all((real)span.samples->gap), .speed = all((real)fmax(span.samples->speed, 0))};
        }
        for (size_t k = 1; k < span.count;) {
            bool scored = k >= span.first_scored;
            lane_sums chunk[GROUPS];
            for (size_t g = 0; g < groups; g++) chunk[g] = (lane_sums){0};
            for (size_t end = LF_MIN(k + CHUNK, scored ? span.count : span.first_scored); k < end; k++)
#pragma GCC unroll 4
                for (size_t g = 0; g < groups; g++) {
                    step(&f[g], &d[g], &span.samples[k - 1], any_delta, n);
                    score(&chunk[g], &f[g], &span.samples[k], kind, n);
                }
            for (size_t g = 0; g < groups && scored; g++) {
                lane_sums copy = chunk[g]; /* so that the running sums can stay in registers */
                flush(&copy, n, sums, first + g * WIDTH, count);
            }
        }
    }
}

/* The default objective gets its own build of the loop. */
static void dispatch(lf_span span, lf_kernel_task task, const lf_idm *sets, size_t count, lf_quadratic *sums) {
    bool usual = task.residual == LF_RESIDUAL_GAP && !task.any_delta;
    if (usual && task.derivatives)
        run(span, LF_RESIDUAL_GAP, false, LF_DELTA, sets, count, sums);
    else if (usual)
        run(span, LF_RESIDUAL_GAP, false, 0, sets, count, sums);
    else if (task.derivatives)
        run(span, task.residual, task.any_delta, P, sets, count, sums);
    else
        run(span, task.residual, task.any_delta, 0, sets, count, sums);
}
