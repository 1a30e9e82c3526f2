/* What the guard makes of a proposal, on the road and in traffic. */
#include "runtime/guard/invariant.h"
#include "tests/runtime/guard_loop.h"

enum { RIGHT, MIDDLE, LEFT };

static guard_loop loop;

static void prepare(void) { begin(&loop, LF_PRESET_CAR, 20); }

TestSuite(guard_road, .init = prepare);
TestSuite(guard_traffic, .init = prepare);

/* In m between the vehicle's side and the nearer edge of the road. */
static double room_to_edge(void) {
    return (LANES * loop.limits.lane_width - loop.limits.car_width) / 2 - fabs(loop.y - centre_of(&loop, MIDDLE));
}

static double nose(void) { return loop.x + loop.limits.car_length / 2; }

Test(guard_road, names_each_outcome) {
    cr_expect_str_eq(lf_guard_outcome_text(LF_GUARD_PASSED), "passed");
    cr_expect_str_eq(lf_guard_outcome_text(LF_GUARD_CHANGED), "changed");
    cr_expect_str_eq(lf_guard_outcome_text(LF_GUARD_LOST), "lost");
    cr_expect_str_eq(lf_guard_outcome_text((lf_guard_outcome)(LF_GUARD_LOST + 1)), "unknown");
}

Test(guard_road, passes_a_safe_command_bit_for_bit) {
    lf_random random = test_random(1);
    add_car(&loop, MIDDLE, 80, 20);

    for (int cycle = 0; cycle < 50; cycle++) {
        const float a = (float)lf_uniform(&random, -1, 1);
        const float omega = (float)lf_uniform(&random, -0.005, 0.005);
        const lf_guard_command command = step(&loop, a, omega);
        cr_assert_eq(command.guard, LF_GUARD_PASSED);
        cr_assert(command.a == a && command.omega == omega);
        cr_assert_not(command.has_object);
    }
}

Test(guard_road, passes_a_lane_change_to_either_side) {
    cr_expect_eq(drive(&loop, 0, LEFT, 10), LF_GUARD_PASSED);
    cr_expect_eq(lane_at(&loop, loop.y), LEFT);

    cr_expect_eq(drive(&loop, 0, MIDDLE, 10), LF_GUARD_PASSED);
    cr_expect_eq(drive(&loop, 0, RIGHT, 10), LF_GUARD_PASSED);
    cr_expect_eq(lane_at(&loop, loop.y), RIGHT);
}

Test(guard_road, changes_what_the_chassis_cannot_do) {
    const lf_guard_command braking = step(&loop, -50, 0);
    cr_expect_eq(braking.guard, LF_GUARD_CHANGED);
    cr_expect_eq(braking.a, -loop.guard.max_braking);

    const lf_guard_command turning = step(&loop, 0, 5);
    cr_expect_eq(turning.guard, LF_GUARD_CHANGED);
    cr_expect(turning.omega > 0 && turning.omega * loop.v < 6);
}

Test(guard_road, brakes_by_default_at_least_as_hard_as_a_plan) {
    lf_miqp_settings settings = lf_miqp_preset(LF_PRESET_CAR);
    settings.emergency_braking = -settings.a_min / 2;
    begin_with(&loop, settings, 10);
    cr_expect_eq(loop.guard.max_braking, -loop.limits.a_min);
}

Test(guard_road, allows_little_steering_after_a_long_rest) {
    loop.v = 0;
    drive(&loop, -1, MIDDLE, 900);
    drive(&loop, 2, MIDDLE, 5);

    const double sideways = step(&loop, 0, 5).omega * loop.v; /* m/s^2 */
    cr_expect(sideways > 1 && sideways < 3, "%g m/s^2", sideways);
}

Test(guard_road, steers_back_from_either_edge_without_stopping) {
    for (int side = -1; side <= 1; side += 2) {
        prepare();
        loop.y = centre_of(&loop, MIDDLE + side);

        while (loop.time < 10) {
            const lf_guard_command command = step(&loop, 0, side * 0.3);
            cr_assert_neq(command.guard, LF_GUARD_PASSED);
            cr_assert_not(command.has_object);
            cr_assert_gt(room_to_edge(), 0);
        }
        cr_expect_gt(loop.v, 15);
    }
}

Test(guard_road, is_lost_beyond_either_edge_and_steers_for_the_road) {
    const double offsets[] = {-7, -1.2, 1.2, 7}; /* m from the outer lane's centre */
    for (size_t i = 0; i < LF_COUNT(offsets); i++) {
        const int side = offsets[i] > 0 ? 1 : -1;
        prepare();
        loop.y = centre_of(&loop, MIDDLE + side) + offsets[i];
        loop.theta = side * 0.02;

        const lf_guard_command command = step(&loop, 1, side * 0.1);
        cr_expect_eq(command.guard, LF_GUARD_LOST);
        cr_expect(side * command.omega < 0 && command.a <= 0);
    }
}

Test(guard_road, is_lost_when_it_heads_across_the_road) {
    loop.v = 2;
    loop.theta = 0.9;
    const lf_guard_command command = step(&loop, 1, 0);
    cr_expect_eq(command.guard, LF_GUARD_LOST);
    cr_expect(command.omega < 0 && command.a <= 0);
}

Test(guard_road, brakes_fully_on_a_slope_that_its_brakes_can_hardly_hold) {
    loop.guard.max_braking = 1;
    loop.chassis.grade = 0.9;
    drive(&loop, 0, MIDDLE, 5);

    const lf_guard_command command = step(&loop, 0, 0);
    cr_expect_eq(command.guard, LF_GUARD_LOST);
    cr_expect_lt(command.a, -0.9);
}

Test(guard_road, slows_to_what_the_sensors_can_see) {
    loop.guard.sensing_range = 25;
    drive(&loop, 2, MIDDLE, 10);
    cr_expect_lt(loop.v * loop.v / (2 * loop.guard.max_braking), 25 - CAR_LENGTH);
    cr_expect_gt(loop.v, 7);
}

Test(guard_road, stops_before_its_lane_ends) {
    loop.lane_ends[MIDDLE] = 100;
    cr_expect_neq(drive(&loop, 1, MIDDLE, 15), LF_GUARD_PASSED);
    cr_expect(nose() > 85 && nose() < 100, "the nose is at %g m", nose());
    cr_expect_lt(loop.v, 0.5);
}

Test(guard_road, drives_past_the_end_of_other_lanes_but_enters_neither) {
    loop.lane_ends[RIGHT] = 30;
    loop.lane_ends[LEFT] = 30;
    cr_expect_eq(drive(&loop, 0, MIDDLE, 3), LF_GUARD_PASSED);

    for (int lane = RIGHT; lane <= LEFT; lane += LEFT) {
        cr_expect_neq(drive(&loop, 0, lane, 5), LF_GUARD_PASSED);
        cr_expect_lt(fabs(loop.y - centre_of(&loop, MIDDLE)), (loop.limits.lane_width - loop.limits.car_width) / 2);
    }
}

Test(guard_road, learns_the_faults_of_the_chassis) {
    loop.chassis = (chassis){
        .pedal_gain = 0.8,
        .steering_gain = 1.15,
        .grade = -0.4,
        .camber = 0.25,
        .heading_bias = 0.008,
    };
    set_latency(&loop, 1, 0.2);
    loop.chassis.lag = 0.3;

    /* A gain shows only while its command varies. */
    while (loop.time < 60)
        step(&loop, 0.5 + 1.4 * sin(loop.time),
             steering_to(&loop, centre_of(&loop, MIDDLE)) + 0.04 * sin(2 * loop.time));

    const float *learned = loop.guard.seen.ego.state;
    EXPECT_NEAR(learned[LF_PEDAL_GAIN], 0.8, 0.05);
    EXPECT_NEAR(learned[LF_STEERING_GAIN], 1.15, 0.05);
    EXPECT_NEAR(learned[LF_GRADE], -0.4, 0.1);
    EXPECT_NEAR(learned[LF_CAMBER], 0.25, 0.08);
    EXPECT_NEAR(learned[LF_HEADING_BIAS], 0.008, 0.002);
    EXPECT_NEAR(learned[LF_PEDAL_LAG_ERROR], 0.1, 0.05);
    EXPECT_NEAR(learned[LF_STEERING_LAG_ERROR], 0.1, 0.05);
}

Test(guard_traffic, brakes_for_a_standing_car_and_names_it) {
    add_car(&loop, LEFT, 40, 20);
    const other_car *standing = add_car(&loop, MIDDLE, 100, 0);

    lf_guard_command command = step(&loop, 1, 0);
    while (command.guard == LF_GUARD_PASSED && loop.x < standing->x) command = step(&loop, 1, 0);
    cr_expect_eq(command.guard, LF_GUARD_CHANGED);
    cr_expect_lt(command.a, 1);
    cr_expect(command.has_object);
    cr_expect_eq(command.object_id, standing - loop.cars);

    drive(&loop, 1, MIDDLE, 15);
    cr_expect_lt(loop.x, standing->x);
    cr_expect(gap_to(&loop, standing) > 0.8 && gap_to(&loop, standing) < 5, "%g m", gap_to(&loop, standing));
}

Test(guard_traffic, stops_behind_a_leader_that_brakes_its_hardest) {
    set_latency(&loop, 2, 0.25);
    other_car *leader = add_car(&loop, MIDDLE, 50, 20);
    drive(&loop, 1, MIDDLE, 20);
    cr_assert_lt(gap_to(&loop, leader), 35);

    leader->braking = 8;
    drive(&loop, 1, MIDDLE, 8);
    cr_expect(loop.x < leader->x && gap_to(&loop, leader) > 0.5, "%g m", gap_to(&loop, leader));
}

/* The leader is that far ahead in the frame that confirms it. */
static lf_guard_outcome outcome_behind(double gap, double v_ahead) {
    const double unconfirmed = 2 * CYCLE; /* s */
    prepare();
    step(&loop, 0, 0);

    add_car(&loop, MIDDLE, gap + CAR_LENGTH + (loop.v - v_ahead) * unconfirmed, v_ahead);
    drive(&loop, 0, MIDDLE, unconfirmed);
    return step(&loop, 0, 0).guard;
}

Test(guard_traffic, the_gap_in_closed_form_is_the_one_that_it_keeps) {
    const float speeds[] = {0, 10, 20}; /* m/s, of the leader */
    step(&loop, 0, 0);
    const lf_perception seen = loop.guard.seen;

    for (size_t i = 0; i < LF_COUNT(speeds); i++) {
        const double gap = lf_stopping_gap(&seen, 20, speeds[i]);
        cr_expect_eq(outcome_behind(gap + 2, speeds[i]), LF_GUARD_PASSED);
        cr_expect_neq(outcome_behind(gap - 2, speeds[i]), LF_GUARD_PASSED);
    }

    cr_expect_eq(lf_stopping_gap(&seen, 5, 30), LF_STOPPING_GAP);
    EXPECT_NEAR(lf_stopping_gap_slope(&seen, 20), (lf_stopping_gap(&seen, 21, 0) - lf_stopping_gap(&seen, 19, 0)) / 2,
                1e-3);
}

/* The stop then outlasts the backup's points. */
Test(guard_traffic, stops_in_time_with_very_weak_brakes) {
    loop.guard.max_braking = 1;
    loop.guard.sensing_range = 500;
    const other_car *standing = add_car(&loop, MIDDLE, 350, 0);

    drive(&loop, 0.5, MIDDLE, 50);
    cr_expect(loop.x < standing->x && gap_to(&loop, standing) > 0.5);
    cr_expect_lt(gap_to(&loop, standing), 20);
}

Test(guard_traffic, is_lost_after_a_late_cut_in_and_brakes_fully) {
    other_car *intruder = add_car(&loop, LEFT, 25, 10);
    cr_assert_eq(drive(&loop, 0, MIDDLE, 1), LF_GUARD_PASSED);

    intruder->vy = -2;
    drive(&loop, 0, MIDDLE, 0.3);
    const lf_guard_command command = step(&loop, 1, 0);
    cr_expect_eq(command.guard, LF_GUARD_LOST);
    cr_expect_lt(command.a, -0.9 * loop.guard.max_braking);
    cr_expect(command.has_object);
}

Test(guard_traffic, holds_the_brake_at_rest_too_near_a_car) {
    loop.v = 0;
    add_car(&loop, MIDDLE, CAR_LENGTH + 0.3, 0);
    cr_expect_eq(drive(&loop, 1, MIDDLE, 3), LF_GUARD_LOST);
    cr_expect_lt(loop.x, 0.01);
}

Test(guard_traffic, lets_a_car_pass_that_comes_over_alongside) {
    add_car(&loop, LEFT, -2, 20)->vy = -1;
    const lf_guard_command command = step(&loop, 1, 0);
    cr_expect_lt(command.a, 0);
    cr_expect(command.has_object);
}

/* Wishes for the left lane, and returns how far the vehicle's side gets over the line, in m. */
static double depth_reached(double seconds) {
    const double line = centre_of(&loop, MIDDLE) + loop.limits.lane_width / 2;
    double depth = -INFINITY;
    while (loop.time < seconds) {
        step(&loop, 0, steering_to(&loop, centre_of(&loop, LEFT)));
        depth = fmax(depth, loop.y + loop.limits.car_width / 2 - line);
    }
    return depth;
}

Test(guard_traffic, enters_no_lane_beside_a_car) {
    add_car(&loop, LEFT, -1, 20);
    cr_expect_lt(depth_reached(6), 0.1);
}

Test(guard_traffic, enters_no_lane_at_a_crawl_beside_a_standing_car) {
    loop.v = 0.3;
    loop.y += 0.6;
    loop.theta = 0.15;
    const other_car *beside = add_car(&loop, LEFT, 0, 0);

    while (loop.time < 10) step(&loop, 0, 0);
    cr_expect_lt(loop.y + loop.limits.car_width / 2, beside->y - loop.limits.lane_width / 2 + 0.1);
}

Test(guard_traffic, enters_no_lane_before_a_fast_follower_but_does_after_it) {
    add_car(&loop, LEFT, -50, 32);
    cr_expect_lt(depth_reached(4), 0.1);
    cr_expect_gt(depth_reached(15), loop.limits.car_width);
}

Test(guard_traffic, enters_a_lane_well_before_a_follower) {
    add_car(&loop, LEFT, -50, 20);
    cr_expect_eq(drive(&loop, 0, LEFT, 10), LF_GUARD_PASSED);
    cr_expect_eq(lane_at(&loop, loop.y), LEFT);
}

Test(guard_traffic, is_lost_over_the_line_between_two_standing_cars_and_brakes) {
    loop.y += 1.6;
    loop.theta = 0.05;
    set_latency(&loop, LONGEST_DELAY, 0.1);
    add_car(&loop, MIDDLE, 25, 0);
    add_car(&loop, LEFT, 25, 0);

    const lf_guard_command command = step(&loop, 0, 0);
    cr_expect_eq(command.guard, LF_GUARD_LOST);
    cr_expect_lt(command.a, -0.9 * loop.guard.max_braking);
}

Test(guard_traffic, does_not_mind_a_tailgater_or_one_that_pulls_out) {
    other_car *tailgater = add_car(&loop, MIDDLE, -8, 20);
    cr_expect_eq(drive(&loop, 0, MIDDLE, 1), LF_GUARD_PASSED);

    tailgater->vy = 1;
    cr_expect_eq(drive(&loop, 0, MIDDLE, 3.5), LF_GUARD_PASSED);
}

Test(guard_traffic, does_not_mind_a_follower_on_the_far_side_of_its_lane) {
    add_car(&loop, MIDDLE, -40, 20)->y -= 1.5;
    loop.y += 0.8;
    cr_expect_eq(drive(&loop, 0, MIDDLE, 5), LF_GUARD_PASSED);
}

Test(guard_traffic, does_not_mind_a_car_two_lanes_away) {
    loop.y = centre_of(&loop, RIGHT);
    add_car(&loop, LEFT, 20, 0);
    cr_expect_eq(drive(&loop, 0, RIGHT, 3), LF_GUARD_PASSED);
}

/* A power of two scales without rounding. */
#define SCALE 0.125F

static lf_model scale_model_of(lf_limits limits) {
    float *const lengths[] = {
        &limits.lane_width,  &limits.car_width,     &limits.car_length,        &limits.v_max,      &limits.a_min,
        &limits.a_max,       &limits.lat_accel_max, &limits.emergency_braking, &limits.gap,        &limits.v_ref_min,
        &limits.start_drift, &limits.start_offset,  &limits.follower_braking,  &limits.speed_pull, &limits.scale,
    };
    for (size_t i = 0; i < LF_COUNT(lengths); i++) *lengths[i] *= SCALE;

    limits.curvature_max /= SCALE;
    return (lf_model){.limits = limits};
}

static lf_guard_command filter_to_scale(lf_guard *small, float a, float omega) {
    lf_object objects[MOST_CARS];
    for (int i = 0; i < loop.input.object_count; i++) {
        const lf_object *full = &loop.objects[i];
        objects[i] = (lf_object){
            .id = full->id,
            .x = SCALE * full->x,
            .y = SCALE * full->y,
            .vx = SCALE * full->vx,
            .vy = SCALE * full->vy,
            .length = SCALE * full->length,
            .width = SCALE * full->width,
        };
    }

    lf_pilot_input input = loop.input;
    input.v *= SCALE;
    input.y *= SCALE;
    input.objects = objects;
    const lf_road_ahead ahead = {.ends_here = SCALE * loop.ahead.ends_here};
    return lf_guard_filter(small, &input, &ahead, SCALE * a, omega, (float)CYCLE);
}

Test(guard_traffic, gives_a_scale_model_the_scaled_commands) {
    const lf_model model = scale_model_of(loop.limits);
    lf_guard small;
    lf_guard_init(&small, &model);

    loop.lane_ends[MIDDLE] = 150;
    add_car(&loop, MIDDLE, 50, 15);
    add_car(&loop, LEFT, 0, 21);

    int changed = 0;
    while (loop.time < 12) {
        const float omega = (float)steering_to(&loop, centre_of(&loop, LEFT));
        sense(&loop);
        const lf_guard_command scaled = filter_to_scale(&small, 0.5F, omega);
        const lf_guard_command full = act(&loop, 0.5, omega);

        cr_assert_eq(scaled.guard, full.guard);
        EXPECT_NEAR(scaled.a, SCALE * full.a, 1e-4);
        EXPECT_NEAR(scaled.omega, full.omega, 1e-4);
        changed += full.guard == LF_GUARD_CHANGED;
    }
    cr_expect_gt(changed, 10);
}
