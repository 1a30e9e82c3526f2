/* The actuators between the pilot's command and the vehicle's motion. */
#ifndef LF_CHASSIS_H
#define LF_CHASSIS_H
#include "sim/run/vehicle.h"

/* At full size. */
typedef struct {
    double acceleration; /* m/s^2 */
    double curvature; /* 1/m */
} lf_actuation;

typedef struct {
    lf_actuation now; /* what the actuators deliver */
} lf_chassis;

/* It begins by following the road. */
lf_chassis lf_chassis_for(const lf_sim_view *view);
/* Returns the mean over the coming tick. */
lf_actuation lf_chassis_respond(lf_chassis *chassis, const lf_conditions *conditions, const lf_bicycle *bicycle,
                                lf_actuation command, double time);
#endif
