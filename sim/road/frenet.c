#include "sim/road/road.h"

/* The table row at or before s, with what is left of s. Past an open road's ends, that is negative or above a step. */
static size_t locate(const lf_road *road, double s, double *rest) {
    if (road->closed) s -= road->length * floor(s / road->length);
    double row = fmin(fmax(floor(s / road->step), 0), (double)road->count - 1);
    *rest = s - row * road->step;
    return (size_t)row;
}

lf_road_point lf_road_at(const lf_road *road, double s) {
    if (!road->count) return (lf_road_point){.x = s};
    double rest;
    size_t row = locate(road, s, &rest);
    lf_road_point p = road->points[row];
    if (rest < 0 || (row + 1 == road->count && !road->closed)) p.curvature = p.curvature_rate = 0;
    /* A short piece of clothoid, whose chord points along its mean heading. */
    double chord_heading = p.heading + rest * (p.curvature / 2 + rest * p.curvature_rate / 6);
    return (lf_road_point){p.x + rest * cos(chord_heading), p.y + rest * sin(chord_heading),
                           p.heading + rest * (p.curvature + rest * p.curvature_rate / 2),
                           p.curvature + rest * p.curvature_rate, p.curvature_rate};
}

double lf_road_speed(const lf_road *road, double s) {
    double rest;
    return road->count ? road->speeds[locate(road, s, &rest)] : LF_SPEED_LIMIT;
}

lf_pose lf_frenet_to_pose(lf_road_point at, lf_motion s, lf_motion d) {
    double k = at.curvature, q = 1 - k * d.x, along = q * s.v, speed = hypot(along, d.v);
    double along_rate = q * s.a - at.curvature_rate * d.x * s.v * s.v - 2 * k * s.v * d.v,
           across_rate = d.a + k * q * s.v * s.v;
    return (lf_pose){at.x - d.x * sin(at.heading), at.y + d.x * cos(at.heading), at.heading + atan2(d.v, along), speed,
                     speed > 1e-6 ? (along * across_rate - d.v * along_rate) / (speed * speed * speed) : 0};
}

double lf_road_project(const lf_road *road, double x, double y, double *s) {
    double d = 0, ahead = INFINITY;
    for (int iteration = 0; iteration < 30 && fabs(ahead) > 1e-7; iteration++) {
        lf_road_point p = lf_road_at(road, *s);
        ahead = (x - p.x) * cos(p.heading) + (y - p.y) * sin(p.heading);
        d = (y - p.y) * cos(p.heading) - (x - p.x) * sin(p.heading);
        *s += ahead / fmax(1 - p.curvature * d, 0.2);
    }
    return d;
}
