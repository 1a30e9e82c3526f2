/* The judge's geometry. It shares no code with the pilot's guard, or with the solver's rules. */
#include "sim/assess/truth.h"

static const double stopping_gap = 1; /* m */

/* Everyday braking is the lesser of these. */
static const double ordinary_braking = 2; /* m/s^2 */
static const double ordinary_braking_share = 1.0 / 3; /* of the vehicle's hardest */

double lf_true_half_span(const lf_truth *truth) {
    const lf_bicycle *bicycle = truth->bicycle;
    const double heading = bicycle->relative_heading;
    return (bicycle->vehicle->length * fabs(sin(heading)) + bicycle->vehicle->width * fabs(cos(heading))) / 2;
}

bool lf_body_is_in(const lf_truth *truth, int lane) {
    const double offset = lf_ours(truth)->d - lf_lane_centre(truth->road, lane);
    return fabs(offset) < truth->road->lane_width / 2 + lf_true_half_span(truth);
}

double lf_true_gap(const lf_truth *truth, const lf_sim_car *car) {
    const lf_sim_car *ours = lf_ours(truth);
    const double stretch = 1 - truth->conditions->curvature * ours->d;
    return fabs(car->s - ours->s) * stretch - lf_mean_length(ours, car);
}

const lf_sim_car *lf_true_neighbour(const lf_truth *truth, int lane, int direction) {
    const lf_sim_car *ours = lf_ours(truth);
    const lf_sim_car *nearest = NULL;
    for (const lf_sim_car *car = ours + 1; car < ours + truth->traffic->count; car++) {
        if ((car->s >= ours->s) != (direction > 0) || lf_is_hidden(car)) continue;
        if (fabs(car->d - lf_lane_centre(truth->road, lane)) > truth->road->lane_width / 2) continue;
        if (!nearest || lf_true_gap(truth, car) < lf_true_gap(truth, nearest)) nearest = car;
    }
    return nearest;
}

double lf_drift_towards(const lf_truth *truth, const lf_sim_car *car, int lane) {
    return copysign(1, lf_lane_centre(truth->road, lane) - car->d) * car->lateral_speed;
}

double lf_intrusion_into(const lf_truth *truth, const lf_sim_car *car, int lane) {
    return (truth->road->lane_width + car->width) / 2 - fabs(lf_lane_centre(truth->road, lane) - car->d);
}

double lf_true_braking(const lf_truth *truth) {
    const lf_chassis_faults *faults = &truth->conditions->faults;
    return truth->bicycle->vehicle->braking * (1 + faults->pedal_error) - lf_grade_at(truth->conditions, truth->time);
}

bool lf_has_room_to_stop(const lf_truth *truth, const lf_sim_car *car, double reaction) {
    const double v = truth->bicycle->speed;
    const double our_way = v * reaction + v * v / (2 * lf_true_braking(truth));
    const double its_way = car->v * car->v / (2 * LF_ASSUMED_BRAKING);
    return car->s > lf_ours(truth)->s && lf_true_gap(truth, car) > stopping_gap + fmax(our_way - its_way, 0);
}

double lf_headway_distance(const lf_miqp_settings *rules, double speed) {
    return rules->min_gap / rules->scale + rules->headway * speed;
}

double lf_follower_distance(const lf_miqp_settings *rules, double speed, double follower_speed) {
    const double closing = fmax(follower_speed - speed, 0);
    const double braking = rules->follower_braking / rules->scale;
    return rules->follower_reaction * closing + closing * closing / (2 * braking) + rules->follower_headway * speed;
}

double lf_ordinary_braking_of(const lf_ego *vehicle) {
    return fmin(ordinary_braking, ordinary_braking_share * vehicle->braking);
}
