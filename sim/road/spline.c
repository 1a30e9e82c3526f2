/* Cubic splines through waypoints by chord length, resampled by true arc length. */
#include "core/base/memory.h"
#include "sim/road/road.h"

#include <gsl/gsl_spline.h>

enum { MAX_METRES = 1000000 };
static const double table_step = 0.5; /* m */
static const double gentle_braking = 1; /* m/s^2 */
static const double tightest_turn = 6; /* m; what a car can steer, in the inner lane */

typedef struct {
    gsl_spline *x, *y;
    double end;
} curve;

/* GSL refuses a parameter even a rounding error past the end. */
static double within(const curve *c, double u) { return fmin(fmax(u, 0), c->end); }

static double stretch(const curve *c, double u) {
    return fmax(hypot(gsl_spline_eval_deriv(c->x, within(c, u), NULL), gsl_spline_eval_deriv(c->y, within(c, u), NULL)),
                1e-3);
}

/* The parameter a given arc length further on, by the midpoint rule. */
static double advance(const curve *c, double u, double length) {
    return u + length / stretch(c, u + length / 2 / stretch(c, u));
}

static lf_road_point point_at(const curve *c, double u) {
    u = within(c, u);
    double dx = gsl_spline_eval_deriv(c->x, u, NULL), dy = gsl_spline_eval_deriv(c->y, u, NULL);
    double turn = dx * gsl_spline_eval_deriv2(c->y, u, NULL) - dy * gsl_spline_eval_deriv2(c->x, u, NULL);
    return (lf_road_point){gsl_spline_eval(c->x, u, NULL), gsl_spline_eval(c->y, u, NULL), atan2(dy, dx),
                           turn / pow(stretch(c, u), 3), 0};
}

static double arc_length(const curve *c) {
    double length = 0;
    size_t pieces = (size_t)(c->end / table_step) + 1;
    for (size_t i = 0; i < pieces; i++)
        length += stretch(c, c->end * ((double)i + 0.5) / (double)pieces) * c->end / (double)pieces;
    return length;
}

static void limit_speeds(lf_road *road) {
    road->speeds = lf_alloc(road->count, sizeof *road->speeds);
    double ahead = LF_SPEED_LIMIT;
    for (int lap = 0; lap <= road->closed; lap++)
        for (size_t i = road->count; i-- > 0;) {
            double k = fabs(road->points[i].curvature), outer = k * (1 + k * lf_road_edge(road));
            road->speeds[i] = ahead = fmin(fmin(LF_SPEED_LIMIT, sqrt(LF_BEND_ACCELERATION / outer)),
                                           sqrt(ahead * ahead + 2 * gentle_braking * road->step));
        }
}

/* Returns the parameter of the first place that bends too tightly, or NaN. */
static double tabulate(lf_road *road, const curve *c, double least_radius) {
    road->length = arc_length(c);
    road->count = (size_t)(road->length / table_step) + 2;
    road->step = road->length / (double)(road->count - 1);
    road->points = lf_alloc(road->count, sizeof *road->points);
    double u = 0;
    for (size_t i = 0; i < road->count; i++) {
        lf_road_point *p = &road->points[i];
        *p = point_at(c, u);
        if (i) p[-1].curvature_rate = (p->curvature - p[-1].curvature) / road->step;
        /* A road that doubles back on a line has a cusp, but no curvature. */
        if (!(fabs(p->curvature) * least_radius <= 1) || (i && cos(p->heading - p[-1].heading) < 0.9)) return u;
        u = advance(c, u, road->step);
    }
    limit_speeds(road);
    return NAN;
}

bool lf_road_through(lf_road *road, const double *x, const double *y, const size_t *lines, size_t count,
                     const char *origin, lf_error *error) {
    if (count < 3)
        return LF_FAIL(error, "%s: too few points: %zu different ones, and a road needs 3. Add waypoints.", origin,
                       count);
    LF_SCOPED double *table = lf_alloc(3 * (count + 1), sizeof *table);
    double *chord = table, *xs = chord + count + 1, *ys = xs + count + 1;
    for (size_t i = 0; i <= count; i++) {
        xs[i] = x[i % count];
        ys[i] = y[i % count];
        chord[i] = i ? chord[i - 1] + hypot(xs[i] - xs[i - 1], ys[i] - ys[i - 1]) : 0;
    }
    double spacing = chord[count - 1] / (double)(count - 1), opening = chord[count] - chord[count - 1];
    if (!(chord[count - 1] <= MAX_METRES) || chord[count - 1] < 20)
        return LF_FAIL(
            error,
            "%s: the road is %.3g m long, outside the limits of 20 m and %d km. Give waypoints in metres, not degrees.",
            origin, chord[count - 1], MAX_METRES / 1000);
    road->closed = count >= 4 && opening < 2 * spacing && opening < chord[count - 1] / 5;
    /* A last waypoint on or just past the first is replaced by the first. */
    size_t knots = count + road->closed;
    bool overshoots = (xs[0] - xs[count - 1]) * (xs[1] - xs[0]) + (ys[0] - ys[count - 1]) * (ys[1] - ys[0]) < 0;
    if (road->closed && (opening < spacing / 4 || overshoots)) {
        knots = count;
        xs[count - 1] = xs[0];
        ys[count - 1] = ys[0];
        chord[count - 1] = chord[count - 2] + fmax(hypot(xs[0] - xs[count - 2], ys[0] - ys[count - 2]), 1e-3);
    }
    const gsl_interp_type *type = road->closed ? gsl_interp_cspline_periodic : gsl_interp_cspline;
    curve c = {gsl_spline_alloc(type, knots), gsl_spline_alloc(type, knots), chord[knots - 1]};
    gsl_spline_init(c.x, chord, xs, knots);
    gsl_spline_init(c.y, chord, ys, knots);
    double least_radius = lf_road_edge(road) + tightest_turn, tight = tabulate(road, &c, least_radius);
    gsl_spline_free(c.x);
    gsl_spline_free(c.y);
    if (isnan(tight)) return true;
    size_t near = 0;
    for (size_t i = 0; i < count; i++)
        if (fabs(chord[i] - tight) < fabs(chord[near] - tight)) near = i;
    lf_road_free(road);
    return LF_FAIL(error,
                   "%s:%zu: the bend near (%.1f, %.1f) is too tight for %d lanes, which need a radius of %.1f m. "
                   "Smooth or thin the waypoints, or use fewer --lanes.",
                   origin, lines[near], x[near], y[near], road->lanes, least_radius);
}

void lf_road_free(lf_road *road) {
    free(road->points);
    free(road->speeds);
    *road = (lf_road){.lanes = road->lanes, .lane_width = road->lane_width};
}
