/* Driving one case: the exported pilot, between the simulator's own sensors and chassis. */
#ifndef LF_DRIVE_H
#define LF_DRIVE_H
#include "sim/assess/checks.h"
#include "sim/assess/lane_state.h"
#include "sim/run/loop.h"

enum { LF_USUAL_LANES = 3 };
#define LF_START_S 400.0 /* m along the road, where the vehicle usually starts */

typedef struct lf_drive {
    const lf_subject *subject;
    const lf_case *given;
    void *script; /* the kind's own */
    lf_random random; /* likewise */

    /* `stage` sets these. The road comes with three lanes and the case's conditions. */
    lf_road road;
    lf_loop loop; /* its traffic, set speed and wish; one to a side is withdrawn as the centre crosses the line */
    double duration; /* s; `direct` may change it */
    bool must_change; /* the gap is open, so failing to change lanes fails a check */

    /* `direct` may read these. */
    const lf_lane_state *lanes; /* as the judge sees them */
    double change_began; /* s, at which it first set out; INFINITY until then */

    double hazard_began; /* s, for `direct` to keep; INFINITY at first */
} lf_drive;

/* For `stage`. The road runs straight up to `from`, which may be -INFINITY, and then eases into an arc. Nobody slows
 * for it, since a case is meant to run at its own speeds. */
void lf_lay_bend(lf_road *road, double curvature, double from);

/* For `stage`. The vehicle comes first. A car's pointer lasts until the next is added, and its index for good. */
lf_sim_car *lf_stage_vehicle(lf_drive *drive, int lane, double speed);
/* An ordinary car whose centre is x m ahead of the vehicle's. An IDM driver wants to keep this speed. */
lf_sim_car *lf_stage_car(lf_drive *drive, int lane, double x, double speed, lf_car_kind kind);
/* The x of a car of that length, with this gap between the bumpers; a negative gap puts it behind. */
double lf_x_at_gap(const lf_drive *drive, double gap, double length);

/* For `direct`, on a car that is LF_MOVED_FROM_OUTSIDE. Call once in each tick: it moves the car on from the last tick
 * at the `a` and `lateral_speed` that it had, and stops it at rest and at the centre of its `goal`. */
void lf_move_scripted(const lf_drive *drive, lf_sim_car *car);

/* The same case always gives the same result. The watcher sees the pilot's drive, not the reference driver's. */
lf_case_result lf_drive_case(const lf_subject *subject, const lf_case *given, lf_watcher watcher);
#endif
