/* The checks' limits, and the words in which a report states them. */
#include "sim/assess/checks.h"

/* Rule 1's, for a model that was made without the road rules. */
static const double usual_lateral_limit = 1; /* m/s^2 */

const char *const lf_collision_names[] = {[LF_NO_COLLISION] = "none",
                                          [LF_AT_FAULT] = "at_fault",
                                          [LF_UNAVOIDABLE] = "unavoidable",
                                          [LF_STRUCK] = "struck",
                                          [LF_OVERTAXED] = "overtaxed"};

static const lf_check checks[LF_CHECKS] = {
    [LF_CHECK_COLLISION] = {.name = "at_fault",
                            .breach = "collided",
                            .title = "No avoidable collision",
                            .meaning = "Collisions that are neither unavoidable nor counted apart.",
                            .unit = ""},
    [LF_CHECK_ROAD] = {.name = "road_margin",
                       .breach = "left the road",
                       .title = "On the road",
                       .meaning = "The room between the vehicle's outermost corner and the road's edge.",
                       .unit = "m",
                       .at_least = true},
    [LF_CHECK_LATERAL] = {.name = "lateral_acceleration",
                          .breach = "steered too hard",
                          .title = "Rule 1: sideways acceleration",
                          .meaning = "Beyond what the bend needs.",
                          .unit = "m/s²"},
    [LF_CHECK_FOLLOWER] = {.name = "follower_margin",
                           .breach = "cut in too close",
                           .title = "Rule 2: the follower's critical distance",
                           .meaning =
                               "The gap to the follower, less the critical distance as the side reaches the line, "
                               "and less the least gap until the change ends.",
                           .unit = "m",
                           .at_least = true},
    [LF_CHECK_HEADWAY] = {.name = "headway_margin",
                          .breach = "came too close in a lane change",
                          .title = "Rule 3: the gap ahead",
                          .meaning = "In a change, the gap ahead in each lane that the body is in, less the rule's. A "
                                     "leader that began nearer may come 0.3 m nearer still, for noise.",
                          .unit = "m",
                          .at_least = true},
    [LF_CHECK_SPEED] = {.name = "overspeed",
                        .breach = "drove above the set speed",
                        .title = "Rule 4: the set speed",
                        .meaning = "The speed above both the set speed and the starting speed. The "
                                   "limit, about 1 km/h, allows for noise and lag.",
                        .unit = "m/s",
                        .limit = 0.3},
    [LF_CHECK_LATERAL_JERK] = {.name = "lateral_jerk",
                               .breach = "steered too abruptly",
                               .title = "Sideways jerk",
                               .meaning = "Its mean over 0.5 s, whatever the others do.",
                               .unit = "m/s³",
                               .limit = 5},
    [LF_CHECK_BRAKING] = {.name = "braking_share",
                          .breach = "braked too hard without cause",
                          .title = "Braking in ordinary driving",
                          .meaning =
                              "Its mean over 0.5 s, as a share of an envelope after ISO 15622: 5 m/s² up to 5 m/s, "
                              "falling to 3.5 at 20 m/s.",
                          .unit = "",
                          .limit = 1},
    [LF_CHECK_JERK] = {.name = "jerk_share",
                       .breach = "braked too abruptly without cause",
                       .title = "Jerk in ordinary driving",
                       .meaning =
                           "How fast braking builds up over 1 s, as a share of an envelope after ISO 15622: 5 m/s³ "
                           "up to 5 m/s, falling to 2.5 at 20 m/s.",
                       .unit = "",
                       .limit = 1},
    [LF_CHECK_CENTRING] = {.name = "lane_offset",
                           .breach = "strayed from its lane's centre",
                           .title = "Holding the lane",
                           .meaning = "The distance from the lane's centre, after 5 s above 3 m/s with no change.",
                           .unit = "m",
                           .limit = 0.3},
    [LF_CHECK_COMPLETION] = {.name = "changes_made",
                             .breach = "did not change lanes into an open gap",
                             .title = "Changing lanes when asked",
                             .meaning = "Lane changes completed, in the cases that offer an open gap.",
                             .unit = "",
                             .limit = 1,
                             .at_least = true},
    [LF_CHECK_CORNERING] = {.name = "cornering",
                            .breach = "took a bend too fast",
                            .title = "Speed in bends",
                            .meaning = "The sideways acceleration that the bend needs at the vehicle's speed.",
                            .unit = "m/s²",
                            .limit = 3},
    [LF_CHECK_FOLLOWING] = {.name = "following_margin",
                            .breach = "followed too closely",
                            .title = "Following distance, after R157",
                            .meaning =
                                "The gap ahead while moving, less following_time of travel. Only if that is set.",
                            .unit = "m",
                            .at_least = true},
    [LF_CHECK_SIGNAL] = {.name = "signal_margin",
                         .breach = "reached the line too soon or too late after signalling",
                         .title = "Signal timing, after R79",
                         .meaning = "How far the time from the signal to the line is within signal_lead_min and "
                                    "signal_lead_max. Only if one is set.",
                         .unit = "s",
                         .at_least = true},
};

lf_check lf_check_for(const lf_miqp_settings *rules, lf_check_id id) {
    lf_check check = checks[id];
    if (id == LF_CHECK_LATERAL)
        check.limit = lf_has_road_rules(rules) ? rules->lat_accel_max / rules->scale : usual_lateral_limit;
    return check;
}

bool lf_check_is_on(const lf_miqp_settings *rules, lf_check_id id) {
    if (id == LF_CHECK_FOLLOWING) return rules->following_time > 0;
    return id != LF_CHECK_SIGNAL || lf_has_signal_timing(rules);
}

bool lf_check_holds(const lf_check *check, double value) {
    return isnan(value) || (check->at_least ? value >= check->limit : value <= check->limit);
}

double lf_worse_value(const lf_check *check, double first, double second) {
    return check->at_least ? fmin(first, second) : fmax(first, second);
}
