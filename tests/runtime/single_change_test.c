/* The road rules and the escapes of the planner of single changes, on paths that are made by hand. */
#include "miqp/problem/online.h"
#include "runtime/internal.h"
#include "tests/support.h"

#define SPEED 20.0F /* m/s */
#define LENGTH 4.5F /* m */
#define LANE 3.6F /* m */

static lf_model model;
static lf_planner planner;

/* At a steady speed, along half a cosine between two values of y. */
static void lay_path(float start, float end) {
    const float duration = LF_PLAN_STEPS * model.limits.step;
    planner.waypoint_count = LF_PLAN_STEPS + 1;
    for (int k = 0; k <= LF_PLAN_STEPS; k++) {
        const float phase = (float)(M_PI * k / LF_PLAN_STEPS);
        planner.path[k] = (lf_waypoint){
            .x = SPEED * model.limits.step * (float)k,
            .y = start + (end - start) * (1 - cosf(phase)) / 2,
            .v = SPEED,
            .theta = (end - start) * sinf(phase) * (float)M_PI / (2 * duration * SPEED),
        };
    }
}

static void prepare(void) {
    const lf_miqp_settings settings = lf_miqp_preset(LF_PRESET_CAR);
    model.limits = lf_limits_of(&settings);
    model.limits.step = 0.12F;
    model.following = (lf_following){.s0 = 2, .T = 1.2F, .a = 1.2F, .b = 2, .delta = 4};

    lf_init(&planner, &model);
    planner.side = 1;
    planner.terms.v_top = SPEED;
    lay_path(0, LANE);
}

TestSuite(check_rules, .init = prepare);
TestSuite(check_escape, .init = prepare);

/* With this gap between the bumpers; a negative one puts it behind. */
static lf_vehicle car(float gap, float v) {
    return (lf_vehicle){.present = 1, .x = gap + copysignf(LENGTH, gap), .v = v, .length = LENGTH, .width = 1.8F};
}

static bool breaks_rule(lf_scene scene) {
    return lf_path_breaks_rule(&model.limits, planner.path, planner.waypoint_count, planner.side, &scene,
                               &planner.terms);
}

Test(check_rules, limit_the_speed_and_the_sideways_acceleration) {
    planner.path[9].omega = -0.98F / SPEED;
    cr_expect_not(breaks_rule((lf_scene){0}));
    planner.path[9].omega = -1.02F / SPEED;
    cr_expect(breaks_rule((lf_scene){0}));

    lay_path(0, LANE);
    planner.path[30].v += 0.05F;
    cr_expect(breaks_rule((lf_scene){0}));

    model.limits.road_rules = 0;
    cr_expect_not(breaks_rule((lf_scene){0}));
}

/* The rules' own numbers: 2 m + 0.6 s ahead, and 1 s behind. */
Test(check_rules, keep_each_gap_to_either_side) {
    for (int side = -1; side <= 1; side += 2) {
        planner.side = (float)side;
        lay_path(0, (float)side * LANE);
        for (int sign = -1; sign <= 1; sign += 2) {
            const float spare = 0.2F * (float)sign;
            cr_expect_eq(breaks_rule((lf_scene){.leader = car(14 + spare, SPEED)}), spare < 0);
            cr_expect_eq(breaks_rule((lf_scene){.target = car(14 + spare, SPEED)}), spare < 0);
            cr_expect_eq(breaks_rule((lf_scene){.follower = car(-20 - spare, SPEED)}), spare < 0);
        }
    }
}

Test(check_rules, keep_the_gap_to_the_target_to_the_end) {
    cr_expect_not(breaks_rule((lf_scene){.target = car(20.2F, SPEED - 1)}));
    cr_expect(breaks_rule((lf_scene){.target = car(19.8F, SPEED - 1)}));
}

Test(check_rules, a_leader_that_began_near_may_stay_so_but_get_no_nearer) {
    planner.terms.leader_floor = 8 + LENGTH;
    cr_expect_not(breaks_rule((lf_scene){.leader = car(8.2F, SPEED)}));
    cr_expect(breaks_rule((lf_scene){.leader = car(8.2F, SPEED - 0.2F)}));
}

Test(check_rules, after_the_line_the_follower_need_only_stay_two_metres_behind) {
    lf_scene scene = {.follower = car(-36, SPEED)};
    scene.follower.a = 1.8F; /* which gains 32.4 m in the path's 6 s */
    cr_expect_not(breaks_rule(scene));

    scene.follower.a = 1.95F; /* 35.1 m */
    cr_expect(breaks_rule(scene));
}

/* Three straight waypoints a second apart, so that a corner meets the line in the middle of a step. */
Test(check_rules, hold_between_waypoints) {
    model.limits.step = 1;
    planner.waypoint_count = 3;
    for (int k = 0; k < 3; k++)
        planner.path[k] = (lf_waypoint){.x = SPEED * (float)k, .y = 1.8F * (float)k, .v = SPEED};

    /* It enters the new lane at 0.5 s, and leaves the old one at 1.5 s. */
    cr_expect(breaks_rule((lf_scene){.target = car(11, SPEED + 4)}));
    cr_expect_not(breaks_rule((lf_scene){.target = car(13, SPEED + 4)}));
    cr_expect(breaks_rule((lf_scene){.follower = car(-17, SPEED - 4)}));
    cr_expect_not(breaks_rule((lf_scene){.follower = car(-19, SPEED - 4)}));
    cr_expect(breaks_rule((lf_scene){.leader = car(19, SPEED - 4)}));
    cr_expect_not(breaks_rule((lf_scene){.leader = car(21, SPEED - 4)}));
}

static bool escapes(lf_scene scene, lf_escape_lane in_force) {
    lf_init(&planner, &model);
    planner.escape.lane = in_force;
    scene.v = SPEED;
    scene.set_speed = SPEED;
    return lf_plan_escape(&planner, &scene);
}

static lf_vehicle alongside(float offset) {
    return (lf_vehicle){.present = 1, .x = -1, .v = SPEED, .length = LENGTH, .width = 1.8F, .offset = offset};
}

Test(check_escape, takes_the_gentlest_clear_way) {
    cr_expect(escapes((lf_scene){.y = 1.2F}, LF_GO_ON));
    cr_expect(planner.escape.lane == LF_GO_ON && planner.escape.pace == LF_PACE_FOLLOW);

    cr_expect(escapes((lf_scene){.y = 1.2F, .follower = alongside(0)}, LF_GO_ON));
    cr_expect(planner.escape.lane == LF_GO_BACK && planner.escape.pace == LF_PACE_FOLLOW);

    cr_expect(escapes((lf_scene){.y = 2.4F, .rear = alongside(0)}, LF_GO_BACK));
    cr_expect(planner.escape.lane == LF_GO_ON && planner.escape.pace == LF_PACE_FOLLOW);
}

Test(check_escape, minds_the_vehicle_behind_only_once_the_side_has_crossed) {
    cr_expect(escapes((lf_scene){.y = 0.5F, .rear = car(-3, SPEED + 8)}, LF_GO_BACK));
    cr_expect(planner.escape.lane == LF_GO_BACK && planner.escape.pace == LF_PACE_FOLLOW);
}

Test(check_escape, brakes_when_nothing_is_clear) {
    cr_expect_not(escapes((lf_scene){.y = 1.8F, .leader = car(0.1F, 0), .target = car(0.1F, 0)}, LF_GO_ON));
    cr_expect_eq(planner.escape.pace, LF_PACE_BRAKE);
    EXPECT_NEAR(planner.path[0].a, -planner.max_braking, 1e-4);
}

Test(check_escape, leaving_the_road_is_not_clear) { cr_expect_not(escapes((lf_scene){.y = -1.2F}, LF_GO_BACK)); }

Test(check_escape, may_pass_the_sideways_limit_only_where_that_is_one_of_comfort) {
    escapes((lf_scene){.y = 1.8F}, LF_GO_BACK);
    cr_expect_gt(-planner.path[0].omega * SPEED, 1.5F * model.limits.lat_accel_max);

    model.limits.road_rules = 0;
    escapes((lf_scene){.y = 1.8F}, LF_GO_BACK);
    cr_expect_lt(-planner.path[0].omega * SPEED, 1.01F * model.limits.lat_accel_max);
}
