/* How the sensors, the chassis and the road differ from the ideal. All is at full size. */
#ifndef LF_CONDITIONS_H
#define LF_CONDITIONS_H
#include "core/base/random.h"
#include "miqp/problem/vehicle.h"

#define LF_RANGE_BEHIND 100.0 /* m that the sensors see backwards */

typedef struct {
    double delay; /* s, up to 1; the pilot is told it */
    double lag; /* s, the actuators' true time constant */
    double stated_lag; /* s, which the pilot is told; up to 1 */
    double noise; /* times the usual deviations of the sensors */
    double lane_width; /* m */
    double curvature; /* 1/m, all along the road */
} lf_conditions;

/* The conditions under which the pilot is promised to work. */
extern const lf_range lf_stated_delay; /* s */
extern const lf_range lf_stated_lag; /* s */
extern const lf_range lf_told_share_of_lag;

static inline double lf_draw_within(lf_random *random, lf_range range) {
    return lf_uniform(random, range.min, range.max);
}
#endif
