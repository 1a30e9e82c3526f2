#include "sim/manoeuvre/manoeuvre.h"

#include "sim/road/road.h"

#include <gsl/gsl_poly.h>

const char *const lf_manoeuvre_names[] = {[LF_LANE_CHANGE] = "lane-change",
                                          [LF_ABORT] = "abort",
                                          [LF_STOP] = "stop",
                                          [LF_EMERGENCY_STOP] = "emergency-stop",
                                          [LF_SPEED_CHANGE] = "speed-change",
                                          [LF_HEADWAY] = "headway",
                                          [LF_YIELD] = "yield",
                                          [LF_HOLD] = "hold"};
const char *const lf_flag_names[] = {[LF_REVERSES] = "reverses",
                                     [LF_BRAKES_TOO_HARD] = "brakes_too_hard",
                                     [LF_EXCEEDS_GRIP] = "exceeds_grip",
                                     [LF_BEND_TOO_TIGHT] = "bend_too_tight"};
const char *const lf_flag_meanings[] = {
    [LF_REVERSES] = "the car would reverse",
    [LF_BRAKES_TOO_HARD] = "it needs braking above 9 m/s^2",
    [LF_EXCEEDS_GRIP] = "it needs a total acceleration above 9 m/s^2, or a turn sharper than a car can steer",
    [LF_BEND_TOO_TIGHT] = "the bend is too tight for it at any speed"};

const lf_preference lf_preference_default = {.change_time = 3.6, .time_to_100 = 10, .stop_from_50 = 19, .comfort = NAN};

enum { SAMPLES = 2000 };
static const double grip = 9; /* m/s^2 */

static bool is_lateral(lf_manoeuvre_kind kind) { return kind == LF_LANE_CHANGE || kind == LF_ABORT; }

double lf_haste(const lf_preference *p, const lf_manoeuvre_request *request) {
    double width = request->kind == LF_ABORT ? 3.5 : fmax(fabs(request->end_offset - request->across.x), 0.01);
    if (is_lateral(request->kind)) return 1800 * width * width / pow(p->change_time, 6);
    bool speeding_up = request->kind == LF_SPEED_CHANGE && request->end_speed > request->along.v;
    double comfort = isnan(p->comfort) ? request->kind == LF_STOP : p->comfort;
    return (speeding_up ? 13888.9 / pow(p->time_to_100, 4) : 8.07528e6 / pow(p->stop_from_50, 4)) * exp(-comfort);
}

double lf_draw_change_time(lf_random *random) {
    for (;;) {
        double time = 3.6 + 1.8 * lf_normal(random);
        if (time >= 2 && time <= 8) return time;
    }
}

/* A larger root can cost less, but it overshoots and reverses. */
static double least_positive(const double *roots, int count, double least) {
    for (int i = 0; i < count; i++)
        if (roots[i] > 1e-6 && roots[i] < least) least = roots[i];
    return least;
}

/* +-(sqrt(2k)/3) T^3 + a0 T^2 + 8 v0 T - 20 D = 0 */
static double time_to_rest(lf_motion from, double distance, double k) {
    double least = distance == 0 && from.v == 0 && from.a == 0 ? 0 : INFINITY, roots[3];
    for (int sign = -1; sign <= 1; sign += 2) {
        double lead = sign * sqrt(2 * k) / 3;
        least = least_positive(
            roots,
            gsl_poly_solve_cubic(from.a / lead, 8 * from.v / lead, -20 * distance / lead, roots, roots + 1, roots + 2),
            least);
    }
    return least;
}

/* +-sqrt(k/2) T^2 + a0 T + 3 (v0 - vf) = 0 */
static double time_to_speed(lf_motion from, double speed, double k) {
    double least = from.v == speed && from.a == 0 ? 0 : INFINITY, roots[2];
    for (int sign = -1; sign <= 1; sign += 2)
        least = least_positive(
            roots, gsl_poly_solve_quadratic(sign * sqrt(k / 2), from.a, 3 * (from.v - speed), roots, roots + 1), least);
    return least;
}

void lf_slow_through(lf_motion start, double middle_speed, double end_speed, double t1, double t2,
                     lf_polynomial parts[2]) {
    double middle =
        (3 * (middle_speed - start.v) / (t1 * t1) + 3 * (end_speed - middle_speed) / (t2 * t2) - start.a / t1) /
        (2 / t1 + 2 / t2);
    parts[0] = lf_quartic(start, middle_speed, middle, t1);
    parts[1] = lf_quartic(lf_motion_at(&parts[0], t1), end_speed, 0, t2);
}

/* The inner time at which the speed across is greatest: a root of the acceleration, or else half-way. */
static double time_of_peak(const lf_polynomial *p) {
    double roots[3], best = p->duration / 2, lead = 20 * p->c[5];
    int count = lead != 0 ? gsl_poly_solve_cubic(12 * p->c[4] / lead, 6 * p->c[3] / lead, 2 * p->c[2] / lead, roots,
                                                 roots + 1, roots + 2)
                          : 0;
    for (int i = 0; i < count; i++)
        if (roots[i] > 0.1 * p->duration && roots[i] < 0.9 * p->duration &&
            fabs(lf_motion_at(p, roots[i]).v) > fabs(lf_motion_at(p, best).v))
            best = roots[i];
    return best;
}

static void slow_for_bend(const lf_manoeuvre_request *r, lf_manoeuvre *m) {
    double peak = time_of_peak(&m->across),
           squared = LF_BEND_ACCELERATION / fabs(r->road_curvature) - pow(lf_motion_at(&m->across, peak).v, 2);
    m->flags[LF_BEND_TOO_TIGHT] = squared < 0;
    m->bend_speed = sqrt(fmax(squared, 0));
    if (m->duration > 0)
        lf_slow_through(r->along, fmin(r->along.v, m->bend_speed), r->along.v, peak, m->duration - peak, m->along);
    else
        m->along[0] = lf_quartic(r->along, r->along.v, 0, 0);
}

bool lf_manoeuvre_plan(const lf_manoeuvre_request *r, lf_manoeuvre *m, lf_error *error) {
    double end_speed = r->kind == LF_STOP || r->kind == LF_EMERGENCY_STOP ? 0 : r->end_speed;
    bool fixed = r->kind >= LF_HEADWAY,
         ends_at_a_place = r->kind == LF_STOP || r->kind == LF_HEADWAY || r->kind == LF_YIELD;
    double duration = fixed                 ? r->duration
                      : is_lateral(r->kind) ? time_to_rest(r->across, r->end_offset - r->across.x, r->k)
                      : r->kind == LF_STOP  ? time_to_rest(r->along, r->distance, r->k)
                                            : time_to_speed(r->along, end_speed, r->k);
    if (!(duration <= 3600))
        return LF_FAIL(error, "no %s of up to an hour exists from this state. Check the speed, the distance and k.",
                       lf_manoeuvre_names[r->kind]);
    *m = (lf_manoeuvre){.duration = duration,
                        .across = lf_quintic(r->across, (lf_motion){r->end_offset}, duration),
                        .bend_speed = INFINITY};
    if (is_lateral(r->kind))
        slow_for_bend(r, m);
    else
        m->along[0] = ends_at_a_place ? lf_quintic(r->along, (lf_motion){r->along.x + r->distance, end_speed}, duration)
                                      : lf_quartic(r->along, end_speed, 0, duration);
    m->cost = fixed ? NAN : r->k * duration + lf_jerk_integral(is_lateral(r->kind) ? &m->across : &m->along[0]) / 2;
    return true;
}

lf_motion lf_manoeuvre_along(const lf_manoeuvre *m, double time) {
    return m->along[1].duration > 0 && time > m->along[0].duration
               ? lf_motion_at(&m->along[1], time - m->along[0].duration)
               : lf_motion_at(&m->along[0], time);
}

void lf_manoeuvre_assess(const lf_manoeuvre_request *r, lf_manoeuvre *m) {
    const double sharpest_turn = 0.25; /* 1/m */
    for (int i = 0; i <= SAMPLES; i++) {
        lf_motion along = lf_manoeuvre_along(m, m->duration * i / SAMPLES),
                  across = lf_motion_at(&m->across, m->duration * i / SAMPLES);
        double sideways = across.a + r->road_curvature * along.v * along.v;
        m->peak_speed = fmax(m->peak_speed, along.v);
        if (-along.a > m->peak_braking) m->peak_braking = -along.a;
        m->peak_acceleration = fmax(m->peak_acceleration, hypot(along.a, sideways));
        m->peak_lateral_speed = fmax(m->peak_lateral_speed, fabs(across.v));
        m->peak_offset = fmax(m->peak_offset, fabs(across.x));
        m->flags[LF_REVERSES] |= along.v < -1e-6;
        m->flags[LF_EXCEEDS_GRIP] |=
            fabs(across.v) > 0.05 &&
            (along.v < 0.5 || fabs(sideways) > sharpest_turn * (along.v * along.v + across.v * across.v));
    }
    m->flags[LF_BRAKES_TOO_HARD] = m->peak_braking > grip;
    m->flags[LF_EXCEEDS_GRIP] |= m->peak_acceleration > grip && !m->flags[LF_BRAKES_TOO_HARD];
}
