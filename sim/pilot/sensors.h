/* What a perception stack would tell the pilot of the simulated world. */
#ifndef LF_SENSORS_H
#define LF_SENSORS_H
#include "runtime/pilot.h"
#include "sim/planners/planner.h"

enum { LF_REMEMBERED_TICKS = 12 }; /* they span a delay of 1 s */

/* A car's true state, at full size. */
typedef struct {
    double s; /* m */
    double d; /* m */
    double v; /* m/s along the road */
    double lateral_speed; /* m/s */
    double heading; /* rad against the road; only the ego car's is kept */
} lf_true_state;

typedef struct {
    lf_true_state past[LF_REMEMBERED_TICKS]; /* the newest first */
    int hidden_ticks; /* left of a dropout */
} lf_sensed_car;

typedef struct {
    lf_sensing sensing;
    const lf_conditions *conditions; /* borrowed; the delay is fixed from the first tick on */
    lf_random random;
    lf_sensed_car *cars; /* in the traffic's order */
    lf_object *objects;
    lf_true_state ego; /* the truth behind the last input */
    int lane; /* that its y is measured from */
} lf_sensors;

lf_sensors lf_sensors_for(const lf_sim_view *view, lf_sensing sensing);
/* Call once in each tick. The input is in the vehicle's own metres, and holds until the next call. A car's id is its
 * place in the traffic. A requested stop is a standing object in each lane, `stop_gap` m past the vehicle's place of
 * rest, with a negative id. */
lf_pilot_input lf_sense(lf_sensors *sensors, const lf_sim_view *view, double stop_gap);
/* What a map would add to the last input: the tightest bend ahead. */
lf_road_ahead lf_read_map(const lf_sensors *sensors, const lf_road *road);
/* In the vehicle's own metres. */
double lf_sensed_range(const lf_sensors *sensors, const lf_road *road);
void lf_sensors_free(lf_sensors *sensors);
#endif
