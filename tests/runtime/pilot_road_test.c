/* What the pilot does about the road ahead, its sensors' range, the stricter driving rules and its guard. */
#include "tests/runtime/pilot_loop.h"

/* Drives on towards the end of the starting lane, which is at this x. */
static void approach_end(loop *run, float end, float duration) {
    while (time_of(run) < duration) {
        const float distance = end - (run->now.ego.x - run->pilot.delay * run->now.ego.v);
        const bool has_left = run->now.ego.y > run->limits.lane_width / 2;
        run->ahead = (lf_road_ahead){.ends_here = has_left ? 0 : distance, .ends_right = has_left ? distance : 0};
        cycle(run);
    }
}

Test(pilot_road, stops_before_its_lane_ends) {
    for (int preset = 0; preset < PRESETS; preset++) {
        loop run = cruising(preset, 1);
        const float end = 12 * run.set_speed;
        approach_end(&run, end, 60);

        const float left = end - run.now.ego.x - run.limits.car_length / 2;
        cr_expect(run.now.ego.v < 0.1F && left > 1 && left < 6, "%s has %g m left", preset_names[preset], left);
        cr_expect_eq(run.command.guard, LF_GUARD_PASSED);
        cr_expect_not(run.command.has_object);
    }
}

Test(pilot_road, leaves_a_lane_that_ends_if_it_may_choose) {
    loop run = cruising(CAR, 1);
    run.lanes_right = 0;
    run.now.wish = LF_WISH_AUTO;
    approach_end(&run, 500, 16);
    cr_expect(keeps_lane(&run, 1) && run.now.ego.v > 20, "y = %g at %g m/s", run.now.ego.y, run.now.ego.v);
}

Test(pilot_road, makes_the_change_that_the_route_needs) {
    loop run = cruising(CAR, 1);
    run.now.wish = LF_WISH_AUTO;
    run.ahead = (lf_road_ahead){.change_by = 500, .changes_to_go = -1};
    while (time_of(&run) < 10 && run.now.ego.y > -run.limits.lane_width / 2) cycle(&run);

    run.ahead = (lf_road_ahead){0};
    drive(&run, 8);
    cr_expect(keeps_lane(&run, -1), "y = %g", run.now.ego.y);
}

Test(pilot_road, is_down_to_the_speed_of_a_bend_when_it_gets_there) {
    const float radius = 100; /* m */
    const float bend = 350; /* m */
    loop run = cruising(CAR, 1);
    float hardest = 0;
    while (run.now.ego.x < bend - 1) {
        run.ahead = (lf_road_ahead){.bend_at = bend - run.now.ego.x, .bend_curvature = 1 / radius};
        cycle(&run);
        hardest = fminf(hardest, run.command.a);
    }

    const float cornering = run.now.ego.v * run.now.ego.v / radius;
    cr_expect(cornering > 1.5F && cornering < 2.5F, "%g m/s^2", cornering);
    cr_expect_gt(hardest, -2.5F);
}

Test(pilot_road, slows_until_it_could_stop_within_its_range) {
    const float range = 50; /* m */
    loop run = cruising(CAR, 1);
    drive(&run, 1);
    run.pilot.sensing_range = range;
    drive(&run, 20);

    const float v = run.now.ego.v;
    const float way = v * (run.pilot.delay + run.pilot.lag) + v * v / (2 * run.pilot.max_braking);
    cr_expect(way < range - run.limits.car_length && way > range / 3, "it needs %g m at %g m/s", way, v);
    cr_expect_eq(run.command.guard, LF_GUARD_PASSED);
}

Test(pilot_road, turns_back_from_a_lane_that_has_vanished) {
    loop run = cruising(CAR, 1);
    run.now.wish = LF_WISH_LEFT;
    while (time_of(&run) < 10 && run.now.ego.y < side_room(&run) + 0.1F) cycle(&run);
    cr_assert_eq(run.command.state, LF_PILOT_CHANGING);

    run.lanes_left = 0;
    cycle(&run);
    cr_expect_eq(run.command.state, LF_PILOT_RETURNING);

    drive(&run, 15);
    cr_expect(keeps_lane(&run, 0), "y = %g", run.now.ego.y);
}

Test(pilot_road, is_never_on_its_path_while_the_guard_refuses) {
    int refusals = 0;
    for (int seed = 0; seed < 10; seed++) {
        loop run = cruising(CAR, (uint64_t)seed);
        run.now.wish = LF_WISH_LEFT;
        drive(&run, 2 + 0.4F * (float)seed);

        run.pilot.sensing_range = 40;
        for (int k = 0; k < 20; k++) {
            cycle(&run);
            if (run.command.guard == LF_GUARD_PASSED) continue;
            refusals++;
            cr_expect(run.command.reason != LF_WHY_ON_PATH && run.command.state != LF_PILOT_CHANGING, "seed %d", seed);
        }
    }
    cr_expect_gt(refusals, 10);
}

Test(pilot_road, keeps_the_following_time_that_is_set) {
    lf_model model = *model_of(CAR);
    model.limits.following_time = 2.4F;
    loop run = loop_of(&model, 25, 1);
    run.lanes_left = 0;
    run.lanes_right = 0;
    const road_user *leader = add_car(&run, 0, 120, 15);

    float least = INFINITY;
    while (time_of(&run) < 60) {
        cycle(&run);
        least = fminf(least, (leader->x - run.now.ego.x - run.limits.car_length) / run.now.ego.v);
    }
    cr_expect(least > 2.4F && least < 3.2F, "%g s", least);
}

/* The wish comes while a car is passing, so a signal that was on from then would be on for too long. */
Test(pilot_road, reaches_the_line_within_the_signal_lead_that_is_set) {
    lf_model model = *model_of(CAR);
    model.limits.signal_lead_min = 4.2F;
    model.limits.signal_lead_max = 5.5F;
    loop run = loop_of(&model, 25, 1);
    add_car(&run, 1, -15, 28);
    run.now.wish = LF_WISH_LEFT;

    float lead = 0;
    while (time_of(&run) < 30 && run.now.ego.y < side_room(&run)) {
        cycle(&run);
        lead = run.command.signal == LF_LEFT ? lead + period_of(&run) : 0;
    }
    cr_expect(time_of(&run) > 7 && time_of(&run) < 30, "at %g s", time_of(&run));
    cr_expect(lead >= 4.2F && lead <= 5.5F, "%g s", lead);
}
