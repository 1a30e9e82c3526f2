/* The kinds of case in the suite `drills`. In each, the vehicle wishes to keep the middle one of three lanes. */
#ifndef LF_DRILLS_H
#define LF_DRILLS_H
#include "sim/assess/drive.h"

enum { LF_DRILL_LANE = 1 };
#define LF_DRILL_LEAD_IN 1.5 /* s of steady driving before anything happens */
#define LF_DRILL_RUN_OUT 3.0 /* s that a drill goes on after all should be over */

/* drills_emergency.c */
extern const lf_case_kind lf_braking_leader_drill;
extern const lf_case_kind lf_stopped_car_drill;
extern const lf_case_kind lf_cut_out_drill;
extern const lf_case_kind lf_cut_in_drill;

/* The gap to a leader that cuts out, in m. It is negative if none fits before the stopped car. */
double lf_cut_out_leader_gap(const lf_subject *subject, const lf_case *given);

/* drills_ordinary.c */
extern const lf_case_kind lf_approach_drill;
extern const lf_case_kind lf_slowing_leader_drill;
extern const lf_case_kind lf_stop_and_go_drill;
extern const lf_case_kind lf_bend_drill;

/* drills_staging.c */

/* The gap, in m, at which the subject's driver follows at this speed when set to the vehicle's top speed. */
double lf_drill_steady_gap(const lf_subject *subject, double speed);
/* Places the vehicle at the case's speed. */
void lf_begin_drill(lf_drive *drive, double set_speed, double duration);
/* A scripted car, `gap` m ahead between the bumpers. */
lf_sim_car *lf_stage_ahead(lf_drive *drive, int lane, double gap, double speed);
/* The vehicle behind a leader at its own speed. The case's `gap` is a share of the steady one. */
void lf_stage_following(lf_drive *drive, double duration);

static inline bool lf_has_reached(const lf_drive *drive, double time) { return drive->loop.time > time - LF_DT / 2; }
#endif
