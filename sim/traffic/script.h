/* A scenario file: where the ego car starts, and Li's manoeuvres for other cars, which react to nothing. */
#ifndef LF_SCRIPT_H
#define LF_SCRIPT_H
#include "runtime/pilot.h"
#include "sim/manoeuvre/manoeuvre.h"
#include "sim/traffic/traffic.h"

typedef struct {
    double time; /* s, at which it begins */
    lf_manoeuvre manoeuvre;
} lf_script_move;

typedef struct {
    char *name;
    size_t line; /* of its start */
    double origin; /* m; the lane centre that an abort returns to */
    lf_script_move *moves; /* by time; the first is its start */
    size_t count;
} lf_script_car;

/* A wish for the ego car, from that time on. */
typedef struct {
    double time; /* s */
    double lane; /* or NaN */
    double set_speed; /* m/s, or NaN */
} lf_script_order;

typedef struct {
    lf_script_car *cars; /* the ego car first */
    size_t count;
    double stop_time; /* s, at which the ego car is asked to stop; INFINITY if never */
    double stop_at; /* m along the road; likewise */
    lf_script_order *orders; /* by time */
    size_t order_count;

    double last_time; /* s, of any row */
    int top_lane; /* the leftmost that a row names */
} lf_script;

/* Reads the user's metres. Refuses scripted cars that overlap within `duration`, and warns of impossible manoeuvres.
 * Free it even after a failure. */
bool lf_script_read(const char *path, const lf_road *road, double duration, lf_script *script, lf_warnings *warnings,
                    lf_error *error);
/* Refuses a car that the ego vehicle starts on. Where it goes from there is what the script tests. */
bool lf_script_check_start(const lf_script *script, const lf_road *road, const lf_ego *vehicle, const char *path,
                           lf_error *error);
void lf_script_free(lf_script *script);

/* A car with at least one move, at a time from 0 on. */
void lf_script_motion(const lf_script_car *car, double time, lf_motion *along, lf_motion *across);
lf_sim_car lf_script_car_at(const lf_script_car *car, const lf_road *road, double time);
/* The cars at time 0. */
lf_traffic lf_script_spawn(const lf_script *script, const lf_road *road, const lf_ego *vehicle, const lf_idm *idm);
/* Puts every car but the ego car where it is at this time. */
void lf_script_place(const lf_script *script, double time, lf_traffic *traffic);

/* For an ego car that is now in `lane`. It chooses its own unless the script gives it one at any time. */
lf_wish lf_script_wish(const lf_script *script, double time, int lane);
/* In m/s; the vehicle's own until the script gives another. */
double lf_script_set_speed(const lf_script *script, double time, const lf_ego *vehicle);
/* In m along the road, or INFINITY. */
double lf_script_stop(const lf_script *script, double time);
#endif
