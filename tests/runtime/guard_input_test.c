/* What the guard makes of false, crowded, missing and impossible input. */
#include "tests/runtime/guard_loop.h"

enum { RIGHT, MIDDLE, LEFT };
enum { CROWD = 200 };

#define SPEED 20.0 /* m/s */
#define TOO_NEAR 25.0 /* m to a standing car, which at that speed is an emergency */
#define HARD_BRAKING (-6.0) /* m/s^2 */

static guard_loop loop;

/* Objects of the very first frame count at once, so a second has passed. */
static void prepare(void) {
    begin(&loop, LF_PRESET_CAR, SPEED);
    drive(&loop, 0, MIDDLE, 1);
}

TestSuite(guard_input, .init = prepare);

/* They keep pace in the lanes on both sides, up to `reach` m ahead and behind. */
static void add_crowd(double reach) {
    for (int i = 0; i < CROWD; i++) add_car(&loop, i % 2 ? LEFT : RIGHT, reach * (2.0 * i / CROWD - 1), SPEED);
}

static void begin_emergency(void) {
    add_car(&loop, MIDDLE, TOO_NEAR + 4, 0);
    drive(&loop, 0, MIDDLE, 0.3);
    cr_assert_lt(loop.sent[0].a, HARD_BRAKING);
}

Test(guard_input, a_false_object_for_two_frames_causes_no_braking) {
    other_car *ghost = add_car(&loop, MIDDLE, TOO_NEAR, 0);
    cr_expect_eq(drive(&loop, 0, MIDDLE, 0.2), LF_GUARD_PASSED);

    ghost->hidden = true;
    cr_expect_eq(drive(&loop, 0, MIDDLE, 2), LF_GUARD_PASSED);
}

Test(guard_input, the_third_frame_confirms_an_object) {
    add_car(&loop, MIDDLE, TOO_NEAR, 0);
    cr_expect_eq(drive(&loop, 0, MIDDLE, 0.2), LF_GUARD_PASSED);
    cr_expect_lt(step(&loop, 0, 0).a, HARD_BRAKING);
}

Test(guard_input, finds_the_car_in_its_path_among_200_nearer_ones) {
    add_crowd(TOO_NEAR / 2);
    add_car(&loop, MIDDLE, TOO_NEAR, 0);
    drive(&loop, 0, MIDDLE, 0.2);

    const lf_guard_command command = step(&loop, 0, 0);
    cr_expect_lt(command.a, HARD_BRAKING);
    cr_expect(command.has_object);
    cr_expect_eq(command.object_id, CROWD);
}

Test(guard_input, keeps_a_track_through_a_dropout_in_a_crowd) {
    begin_emergency();
    loop.cars[0].hidden = true;

    add_crowd(TOO_NEAR / 2);

    for (int cycle = 0; cycle < 5; cycle++) {
        const lf_guard_command command = step(&loop, 0, 0);
        cr_expect_lt(command.a, HARD_BRAKING);
        cr_expect(command.has_object && command.object_id == 0);
    }
}

Test(guard_input, a_width_that_is_no_number_hides_no_emergency) {
    add_car(&loop, MIDDLE, TOO_NEAR, 0);
    for (int frame = 0; frame < 3; frame++) {
        sense(&loop);
        loop.objects[0].width = NAN;
        act(&loop, 0, 0);
    }
    cr_expect_lt(loop.sent[0].a, HARD_BRAKING);
}

Test(guard_input, no_number_for_a_car_far_behind_causes_no_braking) {
    lf_object *behind = &loop.objects[0];
    float *const fields[] = {&behind->x, &behind->y, &behind->vx, &behind->vy, &behind->length, &behind->width};

    for (size_t i = 0; i < LF_COUNT(fields); i++) {
        prepare();
        add_car(&loop, MIDDLE, -90, SPEED);
        drive(&loop, 0, MIDDLE, 0.5);

        for (int cycle = 0; cycle < 20; cycle++) {
            sense(&loop);
            *fields[i] = NAN;
            cr_assert_eq(act(&loop, 0.1, 0).guard, LF_GUARD_PASSED, "field %zu, cycle %d", i, cycle);
        }
    }
}

Test(guard_input, bad_input_never_eases_braking) {
    const float bad_values[] = {NAN, INFINITY, -INFINITY, 1e30F};
    lf_object *car = &loop.objects[0];
    float *const fields[] = {
        &loop.input.v,
        &loop.input.y,
        &loop.input.theta,
        &loop.input.curvature,
        &loop.input.lane_width,
        &loop.input.set_speed,
        &car->x,
        &car->y,
        &car->vx,
        &car->vy,
        &car->length,
        &car->width,
        &loop.ahead.ends_here,
        &loop.guard.delay,
        &loop.guard.lag,
        &loop.guard.max_braking,
        &loop.guard.sensing_range,
    };

    for (size_t i = 0; i < LF_COUNT(fields) * LF_COUNT(bad_values); i++) {
        prepare();
        begin_emergency();
        const double before = loop.sent[0].a;

        for (int cycle = 0; cycle < 8; cycle++) {
            sense(&loop);
            *fields[i / LF_COUNT(bad_values)] = bad_values[i % LF_COUNT(bad_values)];
            cr_assert_leq(act(&loop, 2, 0).a, before, "case %zu, cycle %d", i, cycle);
        }
    }
}

Test(guard_input, a_lasting_doubt_holds_needless_braking_only_for_a_while) {
    step(&loop, -1, 0);
    for (int cycle = 0; cycle < 20; cycle++) {
        sense(&loop);
        loop.input.curvature = NAN;
        const lf_guard_command command = act(&loop, 0.5, 0);
        if (cycle < 3) cr_expect_leq(command.a, -1);
    }
    cr_expect_eq(loop.sent[0].a, 0.5);
}

Test(guard_input, a_null_input_first_ends_acceleration_and_then_stops_the_vehicle) {
    const lf_guard_command first = lf_guard_filter(&loop.guard, NULL, NULL, 1, 0, (float)CYCLE);
    cr_expect_eq(first.guard, LF_GUARD_CHANGED);
    cr_expect_eq(first.a, 0);

    obey(&loop, first);
    while (loop.time < 12) obey(&loop, lf_guard_filter(&loop.guard, NULL, NULL, 1, 0, (float)CYCLE));
    cr_expect_eq(loop.v, 0);
    EXPECT_NEAR(loop.y, centre_of(&loop, MIDDLE), 0.3);
}

Test(guard_input, a_null_input_at_the_start_moves_nothing) {
    begin(&loop, LF_PRESET_CAR, 0);
    const lf_guard_command command = lf_guard_filter(&loop.guard, NULL, NULL, 1, 0, (float)CYCLE);
    cr_expect_neq(command.guard, LF_GUARD_PASSED);
    cr_expect(command.a <= 0 && isfinite(command.omega));
}

Test(guard_input, a_proposal_that_is_no_number_slows_the_vehicle_in_its_lane) {
    loop.y += 0.4;
    for (int cycle = 0; cycle < 40; cycle++) {
        const lf_guard_command command = step(&loop, NAN, NAN);
        cr_assert_eq(command.guard, LF_GUARD_CHANGED);
        cr_assert_lt(command.a, 0);
    }
    EXPECT_NEAR(loop.y, centre_of(&loop, MIDDLE), 0.2);
}

Test(guard_input, a_yaw_rate_that_is_no_number_leaves_the_pedal_alone) {
    const lf_guard_command command = step(&loop, 0.5, NAN);
    cr_expect_eq(command.guard, LF_GUARD_CHANGED);
    cr_expect_eq(command.a, 0.5);
    EXPECT_NEAR(command.omega, 0, 0.01);
}
