/* All that the judge sees: the world's true motion and the turn signal. So it can judge any driver. */
#ifndef LF_TRUTH_H
#define LF_TRUTH_H
#include "sim/run/vehicle.h"

typedef struct {
    const lf_road *road;
    const lf_traffic *traffic; /* car 0 is our vehicle */
    const lf_bicycle *bicycle;
    const lf_conditions *conditions;
    double time; /* s */
    double set_speed; /* m/s */
    int signal; /* LF_LEFT, LF_RIGHT, or 0 */
} lf_truth;

/* The hardest that others are assumed to brake, in m/s^2. */
#define LF_ASSUMED_BRAKING 8.0

static inline const lf_sim_car *lf_ours(const lf_truth *truth) { return &truth->traffic->cars[0]; }
static inline const lf_miqp_settings *lf_rules_of(const lf_truth *truth) { return &truth->bicycle->vehicle->problem; }

/* In m from our centre to our outermost corner, across the road. */
double lf_true_half_span(const lf_truth *truth);
bool lf_body_is_in(const lf_truth *truth, int lane);
/* In m between bumpers, along our own line; negative alongside. */
double lf_true_gap(const lf_truth *truth, const lf_sim_car *car);
/* The nearest whose centre is in the lane, ahead (`direction` 1) or behind (-1). May be NULL. */
const lf_sim_car *lf_true_neighbour(const lf_truth *truth, int lane, int direction);
/* In m/s towards the centre of that lane. */
double lf_drift_towards(const lf_truth *truth, const lf_sim_car *car, int lane);
/* In m that its side is over that lane's line; negative while it is outside. */
double lf_intrusion_into(const lf_truth *truth, const lf_sim_car *car, int lane);

/* In m/s^2: what our brakes really give. */
double lf_true_braking(const lf_truth *truth);
/* Whether full braking after `reaction` s stops us 1 m behind it, should it brake as hard as is assumed. */
bool lf_has_room_to_stop(const lf_truth *truth, const lf_sim_car *car, double reaction);

/* In m between bumpers: what rule 3 asks ahead, and R79's critical distance behind, 0.4 dv + dv^2 / 6 + v. */
double lf_headway_distance(const lf_miqp_settings *rules, double speed);
double lf_follower_distance(const lf_miqp_settings *rules, double speed, double follower_speed);
/* In m/s^2: everyday driving calls for no more. */
double lf_ordinary_braking_of(const lf_ego *vehicle);
#endif
