/* The judge of a drive: it keeps each check's worst value, and the moment of it. */
#ifndef LF_JUDGE_H
#define LF_JUDGE_H
#include "sim/assess/blame.h"
#include "sim/assess/waivers.h"

enum { LF_JUDGED_TICKS = 11 }; /* the present, and the second before it */

typedef struct {
    lf_case_result result;
    lf_check checks[LF_CHECKS];
    size_t ticks;
    double speed_sum; /* m/s */
    double top_speed; /* m/s, that rule 4 allows */

    /* The newest first. */
    double acceleration[LF_JUDGED_TICKS]; /* m/s^2 */
    double lateral_acceleration[LF_JUDGED_TICKS]; /* m/s^2 */

    lf_lane_state lanes;
    double leader_floor; /* m; the gap to a leader that was too near as the change began */
    double settled_time; /* s */
    int signal;
    double signal_began; /* s */

    /* One of each for every car of the traffic. */
    lf_waiver *waivers;
    lf_blame *blames;
    double *rest_floors; /* m; the gap to one that came too near while we stood in mid-change, or INFINITY */
    unsigned waived; /* a bit for each check that any of them waives in this tick */

    const lf_sim_car *collided_with; /* or NULL */
} lf_judge;

lf_judge lf_judge_begin(const lf_truth *truth);
/* After each tick's move. */
void lf_judge_tick(lf_judge *judge, const lf_truth *truth);

/* After a collision. */
bool lf_judge_blames_us(const lf_judge *judge, const lf_truth *truth);
/* The event behind the waiver in force, that of the vehicle hit if it has one. Its kind is LF_NO_EVENT without any. */
lf_event lf_cause_of_collision(const lf_judge *judge, const lf_truth *truth);

lf_case_result lf_judge_verdict(lf_judge *judge, const lf_truth *truth, lf_collision collision, bool must_change);
void lf_judge_free(lf_judge *judge);
#endif
