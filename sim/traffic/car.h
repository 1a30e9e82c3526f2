/* One car in Frenet coordinates, and how IDM drives it behind its neighbours. */
#ifndef LF_CAR_H
#define LF_CAR_H
#include "core/following/idm_file.h"
#include "core/math/geometry.h"
#include "sim/road/road.h"

#define LF_CAR_LENGTH 4.5 /* m, of an ordinary car */
#define LF_CAR_WIDTH 1.8 /* m */
#define LF_MAX_BRAKING 9.0 /* m/s^2 */
#define LF_LEAST_CHANGE_SPEED 3.0 /* m/s; a slower car begins no change of lane */

typedef enum { LF_MOBIL_DRIVER, LF_LANE_KEEPER, LF_MOVED_FROM_OUTSIDE } lf_car_kind;

typedef struct lf_sim_car {
    double s; /* m along the road, of its centre */
    double v; /* m/s */
    double a; /* m/s^2 */
    double d; /* m to the left of the road's middle */
    double lateral_speed; /* m/s */
    double length; /* m */
    double width; /* m */

    int lane;
    int goal; /* differs from `lane` while it signals or makes a change */
    unsigned lanes; /* a bit for each lane that it is in or signals for */

    const char *name; /* borrowed from its script or recording; may be NULL */
    lf_car_kind kind;
    lf_idm idm;
    double politeness; /* MOBIL's weight on the gains of others */
    double change_time; /* s */
    double progress; /* from 0 to 1 through a change */

    const struct lf_sim_car *ahead[LF_MAX_LANES]; /* the nearest in each lane, or NULL */
    const struct lf_sim_car *behind[LF_MAX_LANES];
} lf_sim_car;

/* An ordinary car. */
lf_sim_car lf_car_in_lane(const lf_road *road, int lane, double s, double v, lf_car_kind kind);
lf_box lf_car_box(const lf_road *road, const lf_sim_car *car);

/* Puts a scripted car out of everybody's sight and way, until it is placed again. */
void lf_hide_car(lf_sim_car *car);
bool lf_is_hidden(const lf_sim_car *car);

static inline bool lf_is_changing_lane(const lf_sim_car *car) { return car->goal != car->lane; }

/* It is in the lane, or signals for it. */
static inline bool lf_occupies(const lf_sim_car *car, int lane) { return (car->lanes >> lane) & 1; }

/* The distances between two cars' centres at which they touch, end to end and side by side. */
static inline double lf_mean_length(const lf_sim_car *first, const lf_sim_car *second) {
    return (first->length + second->length) / 2;
}

static inline double lf_mean_width(const lf_sim_car *first, const lf_sim_car *second) {
    return (first->width + second->width) / 2;
}

/* Between bumpers. */
static inline double lf_gap_between(const lf_sim_car *behind, const lf_sim_car *ahead) {
    return ahead->s - behind->s - lf_mean_length(behind, ahead);
}

/* Uncapped. `leader` may be NULL. */
static inline double lf_following_acceleration(const lf_idm *idm, const lf_sim_car *car, const lf_sim_car *leader) {
    return lf_idm_acceleration(idm, car->v, leader ? lf_gap_between(car, leader) : INFINITY, leader ? leader->v : 0);
}

/* Behind the leaders of all the lanes that the car is in, and capped. */
double lf_car_acceleration(const lf_idm *idm, const lf_sim_car *car);
/* The most that a car may accelerate and still meet the speed limit and the bends ahead; never hard braking. */
double lf_bend_acceleration(const lf_road *road, double s, double v);
#endif
