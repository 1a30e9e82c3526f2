/* Minimum-jerk motion along one axis. */
#ifndef LF_POLYNOMIAL_H
#define LF_POLYNOMIAL_H

typedef struct {
    double x, v, a;
} lf_motion;

/* x(t) = sum of c[i] * t^i, for t in 0..duration. */
typedef struct {
    double c[6], duration;
} lf_polynomial;

lf_polynomial lf_quintic(lf_motion from, lf_motion to, double duration);
/* The end position is free. */
lf_polynomial lf_quartic(lf_motion from, double end_speed, double end_acceleration, double duration);
/* Of the squared jerk, over the duration. */
double lf_jerk_integral(const lf_polynomial *p);

/* Past its duration, the motion goes on at its end speed. */
static inline lf_motion lf_motion_at(const lf_polynomial *p, double time) {
    const double *c = p->c;
    double t = time < p->duration ? time : p->duration;
    lf_motion m = {c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5])))),
                   c[1] + t * (2 * c[2] + t * (3 * c[3] + t * (4 * c[4] + t * 5 * c[5]))),
                   2 * c[2] + t * (6 * c[3] + t * (12 * c[4] + t * 20 * c[5]))};
    return time > t ? (lf_motion){m.x + m.v * (time - t), m.v, 0} : m;
}

static inline double lf_jerk_at(const lf_polynomial *p, double t) {
    return t > p->duration ? 0 : 6 * p->c[3] + t * (24 * p->c[4] + t * 60 * p->c[5]);
}
#endif
