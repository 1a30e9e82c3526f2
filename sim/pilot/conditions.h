/* How the sensors, the chassis and the road differ from the ideal. All is at full size. */
#ifndef LF_CONDITIONS_H
#define LF_CONDITIONS_H
#include "core/base/random.h"
#include "miqp/problem/vehicle.h"

#define LF_RANGE_BEHIND 100.0 /* m that the sensors see backwards */

/* The pilot is told of none of these. All zeros is a sound chassis on a level road. */
typedef struct {
    double camber; /* m/s^2 to the left */
    double grade; /* m/s^2 forwards */
    double heading_bias; /* rad, added to the measured heading */
    double steering_error; /* the steering's gain, less 1 */
    double pedal_error; /* likewise, of the engine and the brakes */
} lf_chassis_faults;

typedef struct {
    double delay; /* s, up to 1; the pilot is told it */
    double lag; /* s, the actuators' true time constant */
    double stated_lag; /* s, which the pilot is told; up to 1 */
    double noise; /* times the usual deviations of the sensors */
    double lane_width; /* m */
    double curvature; /* 1/m, all along the road */

    lf_chassis_faults faults;
    double short_range; /* m that the sensors see ahead, which the pilot is told; 0 for the usual range */
    bool has_false_objects;
} lf_conditions;

/* The conditions under which the pilot is promised to work. */
extern const lf_range lf_stated_delay; /* s */
extern const lf_range lf_stated_lag; /* s */
extern const lf_range lf_told_share_of_lag;

static inline double lf_range_ahead(const lf_conditions *conditions) {
    return conditions->short_range > 0 ? conditions->short_range : LF_SENSING_RANGE;
}

/* A drive begins on the level with a steady pedal, so its grade is eased in, as on a road's vertical curve. */
static inline double lf_grade_at(const lf_conditions *conditions, double time) {
    const double easing_time = 5; /* s */
    return conditions->faults.grade * fmin(time / easing_time, 1);
}

/* `share` runs from 0 to 1. */
static inline double lf_share_within(lf_range range, double share) {
    return range.min + share * (range.max - range.min);
}

static inline double lf_draw_within(lf_random *random, lf_range range) {
    return lf_uniform(random, range.min, range.max);
}
#endif
