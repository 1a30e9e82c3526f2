#include "core/math/polynomial.h"

lf_polynomial lf_quintic(lf_motion from, lf_motion to, double duration) {
    double t = duration, d = to.x - from.x, t3 = t * t * t;
    if (t <= 0) return (lf_polynomial){{from.x, from.v, from.a / 2}, 0};
    return (lf_polynomial){{from.x, from.v, from.a / 2,
                            (20 * d - (12 * from.v + 8 * to.v) * t - (3 * from.a - to.a) * t * t) / (2 * t3),
                            (-30 * d + (16 * from.v + 14 * to.v) * t + (3 * from.a - 2 * to.a) * t * t) / (2 * t3 * t),
                            (12 * d - 6 * (from.v + to.v) * t - (from.a - to.a) * t * t) / (2 * t3 * t * t)},
                           t};
}

lf_polynomial lf_quartic(lf_motion from, double end_speed, double end_acceleration, double duration) {
    double t = duration, gain = end_speed - from.v;
    if (t <= 0) return (lf_polynomial){{from.x, from.v, from.a / 2}, 0};
    return (lf_polynomial){{from.x, from.v, from.a / 2, (3 * gain - (2 * from.a + end_acceleration) * t) / (3 * t * t),
                            ((from.a + end_acceleration) * t - 2 * gain) / (4 * t * t * t)},
                           t};
}

double lf_jerk_integral(const lf_polynomial *p) {
    double j0 = 6 * p->c[3], j1 = 24 * p->c[4], j2 = 60 * p->c[5], t = p->duration; /* jerk = j0 + j1*t + j2*t^2 */
    return t * (j0 * j0 + t * (j0 * j1 + t * ((j1 * j1 + 2 * j0 * j2) / 3 + t * (j1 * j2 / 2 + t * j2 * j2 / 5))));
}
