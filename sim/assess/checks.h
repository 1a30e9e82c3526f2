/* What a drive is held to. Every check measures the true motion, and none asks the pilot's opinion. */
#ifndef LF_CHECKS_H
#define LF_CHECKS_H
#include "sim/assess/case.h"
#include "sim/assess/instant.h"

#define LF_BIT(number) (1U << (number))

typedef enum {
    LF_CHECK_COLLISION,
    LF_CHECK_ROAD,
    LF_CHECK_LATERAL, /* rule 1 */
    LF_CHECK_FOLLOWER, /* rule 2 */
    LF_CHECK_HEADWAY, /* rule 3 */
    LF_CHECK_SPEED, /* rule 4 */
    LF_CHECK_LATERAL_JERK,
    LF_CHECK_BRAKING,
    LF_CHECK_JERK,
    LF_CHECK_CENTRING,
    LF_CHECK_COMPLETION,
    LF_CHECK_CORNERING,
    LF_CHECK_FOLLOWING, /* only if following_time is set */
    LF_CHECK_SIGNAL, /* only if the signal's timing is */
    LF_CHECKS
} lf_check_id;

typedef struct {
    const char *name; /* its column in cases.csv */
    const char *title;
    const char *meaning; /* a sentence: what is measured, and when */
    const char *breach; /* what the vehicle did if it fails, as in "left the road" */
    const char *unit;
    double limit;
    bool at_least; /* else at most */
} lf_check;

lf_check lf_check_for(const lf_miqp_settings *rules, lf_check_id id);

static inline lf_check lf_check_of(const lf_subject *subject, lf_check_id id) {
    return lf_check_for(&subject->vehicle.problem, id);
}

/* False for one whose setting is off. */
bool lf_check_is_on(const lf_miqp_settings *rules, lf_check_id id);
/* A NaN passes: the check did not apply. */
bool lf_check_holds(const lf_check *check, double value);
/* The worse of two values, of which either may be NaN. */
double lf_worse_value(const lf_check *check, double first, double second);

typedef enum {
    LF_NO_COLLISION,
    LF_AT_FAULT, /* the only one that fails a check */
    LF_UNAVOIDABLE, /* by the stated reference */
    LF_STRUCK, /* by a vehicle that cannot react */
    LF_OVERTAXED, /* avoidable, but under conditions that `margins` has raised beyond the stated ones */
    LF_COLLISION_KINDS
} lf_collision;
extern const char *const lf_collision_names[LF_COLLISION_KINDS];

typedef struct {
    double worst[LF_CHECKS]; /* NaN where a check did not apply */
    lf_instant worst_at[LF_CHECKS];
    unsigned failed; /* a bit for each check */
    lf_collision collision;
    double clearance; /* m, the least to any vehicle; INFINITY with none near */
    double room; /* m, the least gap to one in the path ahead, less 0.5 s of closing on it */
    double impact_speed; /* m/s, relative; 0 without a collision */

    double waived_time; /* s in which any check was waived */
    lf_event cause; /* of the waiver in force at the collision, or else of the first */

    int changes_begun; /* by the driver's own account, like the next; no check reads them */
    int changes_given_up; /* they left the network's path */
    int lane_changes; /* that ended with the whole vehicle in another lane */
    double mean_speed; /* m/s */
    double duration; /* s; a collision ends a drive */
} lf_case_result;
#endif
