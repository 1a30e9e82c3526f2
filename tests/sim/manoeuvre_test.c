/* Li's reference values. */
#include "sim/manoeuvre/manoeuvre.h"

#include "tests/support.h"

static lf_manoeuvre planned(lf_manoeuvre_request request) {
    lf_manoeuvre m;
    lf_error error;
    cr_assert(lf_manoeuvre_plan(&request, &m, &error));
    lf_manoeuvre_assess(&request, &m);
    return m;
}

static double distance(lf_manoeuvre m) { return lf_manoeuvre_along(&m, m.duration).x; }

Test(manoeuvre, lane_change_and_abort) {
    lf_manoeuvre change = planned(
        (lf_manoeuvre_request){LF_LANE_CHANGE, {0, 8}, .end_offset = 3.5, .k = 1.44, .road_curvature = 1.429e-3});
    EXPECT_PRINTED(change.duration, 4.98319);
    EXPECT_PRINTED(change.cost, 8.61096);
    EXPECT_PRINTED(change.peak_lateral_speed, 1.31693);
    EXPECT_PRINTED(change.bend_speed, 37.3878);
    EXPECT_PRINTED(distance(change), 8 * change.duration);
    lf_motion state = lf_motion_at(&change.across, 1);
    EXPECT_PRINTED(state.x, 0.204538);
    EXPECT_PRINTED(state.v, 0.542143);
    EXPECT_PRINTED(state.a, 0.812070);
    lf_manoeuvre back = planned((lf_manoeuvre_request){LF_ABORT, {0, 8}, state, .k = 1.44});
    EXPECT_PRINTED(back.duration, 3.88681);
    EXPECT_PRINTED(back.cost, 8.25175);
    EXPECT_PRINTED(back.peak_offset, 0.779793);
}

Test(manoeuvre, stops) {
    lf_manoeuvre stop = planned((lf_manoeuvre_request){LF_STOP, {0, 10}, .distance = 30, .k = 62 / M_E});
    EXPECT_PRINTED(stop.duration, 4.65724);
    EXPECT_PRINTED(stop.cost, 119.571);
    EXPECT_PRINTED(stop.peak_speed, 10.0956);
    lf_manoeuvre gentle = planned((lf_manoeuvre_request){LF_STOP, {0, 10}, .distance = 30, .k = 0.1});
    EXPECT_PRINTED(gentle.duration, 6.89041);
    cr_expect_not(gentle.flags[LF_REVERSES]);
    const double other_roots[] = {8.74707, 17.5188};
    for (int i = 0; i < 2; i++)
        cr_expect(planned((lf_manoeuvre_request){LF_YIELD, {0, 10}, .distance = 30, .duration = other_roots[i]})
                      .flags[LF_REVERSES]);
    lf_manoeuvre emergency = planned((lf_manoeuvre_request){LF_EMERGENCY_STOP, {0, 10}, .k = 62});
    EXPECT_PRINTED(emergency.duration, 2.32124);
    EXPECT_PRINTED(distance(emergency), 11.6062);
    EXPECT_PRINTED(emergency.peak_braking, 6.46206);
    lf_manoeuvre too_fast = planned((lf_manoeuvre_request){LF_EMERGENCY_STOP, {0, 30}, .k = 62});
    EXPECT_PRINTED(too_fast.duration, 4.02051);
    EXPECT_PRINTED(too_fast.peak_braking, 11.1926);
    cr_expect(too_fast.flags[LF_BRAKES_TOO_HARD] && !emergency.flags[LF_BRAKES_TOO_HARD]);
}

Test(manoeuvre, speeds) {
    lf_manoeuvre start = planned((lf_manoeuvre_request){LF_SPEED_CHANGE, .end_speed = 10, .k = 1.39});
    EXPECT_PRINTED(start.duration, 5.99880);
    EXPECT_PRINTED(distance(start), 29.9940);
    EXPECT_PRINTED(
        planned((lf_manoeuvre_request){LF_HEADWAY, {0, 10}, .distance = 22, .end_speed = 10, .duration = 2}).peak_speed,
        11.875);
    cr_expect_eq(planned((lf_manoeuvre_request){LF_SPEED_CHANGE, {0, 10}, .end_speed = 10, .k = 1}).duration, 0);
    lf_polynomial parts[2];
    lf_slow_through((lf_motion){0, 20}, 18, 20, 2, 3, parts);
    EXPECT_PRINTED(lf_motion_at(&parts[1], 0).a, -0.5);
    cr_expect(
        planned((lf_manoeuvre_request){LF_LANE_CHANGE, {0, 8}, .end_offset = 3.5, .k = 1.44, .road_curvature = 1.5})
            .flags[LF_BEND_TOO_TIGHT]);
}

Test(manoeuvre, preferences) {
    EXPECT_NEAR(lf_haste(&lf_preference_default, &(lf_manoeuvre_request){LF_SPEED_CHANGE, .end_speed = 10}), 1.39,
                0.005);
    EXPECT_NEAR(lf_haste(&lf_preference_default, &(lf_manoeuvre_request){LF_STOP}), 62 / M_E, 0.05);
    lf_random random = test_random(12);
    for (int i = 0; i < 200; i++) {
        lf_preference driver = {.change_time = lf_draw_change_time(&random)};
        lf_manoeuvre_request request = {LF_LANE_CHANGE, {0, 20}, .end_offset = -3.5};
        request.k = lf_haste(&driver, &request);
        EXPECT_PRINTED(planned(request).duration, driver.change_time);
        cr_expect(driver.change_time >= 2 && driver.change_time <= 8);
    }
}

Test(manoeuvre, free_durations_are_stationary_points_of_the_cost) {
    lf_random random = test_random(13);
    for (int i = 0; i < 200; i++) {
        lf_manoeuvre_request r = {i % 2 ? LF_STOP : LF_SPEED_CHANGE,
                                  {0, lf_uniform(&random, 1, 30), lf_normal(&random)},
                                  .distance = lf_uniform(&random, 20, 200),
                                  .end_speed = lf_uniform(&random, 0, 30),
                                  .k = lf_uniform(&random, 0.5, 30)};
        double best = planned(r).duration, costs[2];
        for (int side = 0; side < 2; side++) {
            double duration = best * (side ? 1.00001 : 0.99999);
            lf_polynomial p = i % 2 ? lf_quintic(r.along, (lf_motion){r.distance}, duration)
                                    : lf_quartic(r.along, r.end_speed, 0, duration);
            costs[side] = r.k * duration + lf_jerk_integral(&p) / 2;
        }
        EXPECT_NEAR((costs[1] - costs[0]) / (2e-5 * best), 0, 1e-3 * r.k);
    }
}
