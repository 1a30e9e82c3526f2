/* SPDX-License-Identifier: MIT-0
 * Guard: the backups, and how far one breaks the condition of runtime/guard.h. */
#ifndef LF_RUNTIME_INVARIANT_H
#define LF_RUNTIME_INVARIANT_H
#include "runtime/control/steering.h"

#define LF_OTHERS_BRAKING 8.0F /* m/s^2; nobody is expected to brake harder */
#define LF_STOPPING_GAP 1.0F /* m between bumpers */
#define LF_SIDE_GAP 0.3F /* m between sides, within which two paths overlap */
#define LF_BLIND_TIME 0.5F /* s of blindness, after which the vehicle slows down */

/* Its jerk stays within the 5 m/s^3 that is allowed even in an emergency, also with eager steering. */
static const lf_manner lf_backup_manner = {0.85F, 3.5F, 2.0F, 3.0F, 4.0F};

enum { LF_BACKUP_POINTS = 64 };

typedef struct {
    float time; /* s */
    float x; /* m */
    float y; /* m */
    float theta; /* rad */
    float v; /* m/s */
} lf_backup_point;

/* One more cycle of a command, and then the backup. The last point is at rest. */
typedef struct {
    int count;
    float doubt; /* m of its length that are owed to doubt about the brakes */
    lf_interval sweep; /* the y that its centre covers */
    lf_backup_point points[LF_BACKUP_POINTS];
} lf_backup;

/* Each part is 0 if the condition holds, and grows with the breach. */
typedef struct {
    float own; /* of the vehicle's own making */
    float forced; /* by a vehicle that is in its path already, or is moving into it */
    bool overruns; /* some of it is ahead, where braking helps */
    bool leaves_road;
    int culprit; /* the track behind most of it, or LF_NOBODY */
} lf_breach;

static inline bool lf_holds(lf_breach breach) { return breach.own + breach.forced <= 0; }

/* backup.c */

/* The backup's own command, for the next `time` seconds. */
LF_FUNCTION lf_controls lf_backup_controls(const lf_perception *seen, const lf_body *body, int lane, float time);
LF_FUNCTION void lf_lay_backup(const lf_perception *seen, const lf_body *start, lf_controls command, int lane,
                               lf_backup *backup);

/* The condition in closed form, for a planner: the bumper gap that it needs behind a vehicle, where both speeds and the
 * gap are those of delay + lag after the input. Also how that gap grows with v, in s. */
LF_FUNCTION float lf_stopping_gap(const lf_perception *seen, float v, float v_ahead);
LF_FUNCTION float lf_stopping_gap_slope(const lf_perception *seen, float v);

/* invariant.c */

/* The first half of the condition; its second half for one vehicle; and both, for all that are confirmed. */
LF_FUNCTION lf_breach lf_breach_of_road(const lf_perception *seen, const lf_backup *backup);
LF_FUNCTION lf_breach lf_breach_with(const lf_perception *seen, const lf_backup *backup, const lf_tracked *track);
LF_FUNCTION lf_breach lf_breach_of(const lf_perception *seen, const lf_backup *backup);
/* The x before which the vehicle's nose must stop, since something may stand unconfirmed beyond it. */
LF_FUNCTION float lf_end_of_sight(const lf_perception *seen, float v);

/* guard.c */

/* The last stage of a cycle, after lf_perceive. The proposal is at full size, and may be anything. `planned_lane`
 * is the one whose backup the planner would prefer. */
LF_FUNCTION lf_guard_command lf_guard_proposal(lf_guard *guard, lf_controls proposal, int planned_lane);
#endif
