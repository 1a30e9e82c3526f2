/* What the drills share in setting their scenes. */
#include "sim/suites/drills.h"

/* The steady gap grows without bound towards the set speed, so it is taken no nearer to that than this share. */
static const double most_speed_share = 0.8;

double lf_drill_steady_gap(const lf_subject *subject, double speed) {
    const lf_following *driver = &subject->model->following;
    const lf_idm idm = {
        .v0 = fmax(subject->vehicle.top_speed, speed / most_speed_share),
        .s0 = driver->s0 / subject->model->limits.scale,
        .T = driver->T,
        .delta = driver->delta,
    };
    return lf_idm_steady_gap(&idm, speed);
}

void lf_begin_drill(lf_drive *drive, double set_speed, double duration) {
    drive->loop.wish = LF_WISH_KEEP;
    drive->loop.set_speed = set_speed;
    drive->duration = duration;
    lf_stage_vehicle(drive, LF_DRILL_LANE, drive->given->speed);
}

lf_sim_car *lf_stage_ahead(lf_drive *drive, int lane, double gap, double speed) {
    return lf_stage_car(drive, lane, lf_x_at_gap(drive, gap, LF_CAR_LENGTH), speed, LF_MOVED_FROM_OUTSIDE);
}

void lf_stage_following(lf_drive *drive, double duration) {
    const lf_case *given = drive->given;
    const double gap = given->gap * lf_drill_steady_gap(drive->subject, given->speed);

    lf_begin_drill(drive, drive->subject->vehicle.top_speed, duration);
    lf_stage_ahead(drive, LF_DRILL_LANE, gap, given->speed);
}
