/* What the pilot does with bad input. */
#include "tests/runtime/pilot_loop.h"

#include <float.h>
#include <limits.h>

/* The numbers come first. */
typedef enum {
    BAD_V,
    BAD_SET_SPEED,
    BAD_Y,
    BAD_THETA,
    BAD_CURVATURE,
    BAD_LANE_WIDTH,
    BAD_OBJECT_X,
    BAD_OBJECT_Y,
    BAD_OBJECT_VX,
    BAD_OBJECT_VY,
    BAD_OBJECT_LENGTH,
    BAD_OBJECT_WIDTH,
    BAD_DELAY,
    BAD_LAG,
    BAD_MAX_BRAKING,
    BAD_DT,
    BAD_LANES_LEFT,
    BAD_LANES_RIGHT,
    BAD_WISH,
    BAD_COUNT,
    NULL_LIST,
    NULL_INPUT,
    DT_OF_ZERO,
    DT_OF_SECONDS,
    FAULTS
} fault;

static const float bad_numbers[] = {NAN, INFINITY, -INFINITY, FLT_MAX, -FLT_MAX, 1e7F, -1e7F};

/* One cycle with this fault, after which the settings are good again. It must be reported, unless there is an
 * emergency to report, with a command in bounds. */
static void faulty_cycle(loop *run, fault kind) {
    lf_pilot *pilot = &run->pilot;
    const float settings[] = {pilot->delay, pilot->lag, pilot->max_braking};
    lf_pilot_input input = sense(run);
    lf_object *first = &run->objects[0];
    float dt = period_of(run);

    float *const numbers[] = {
        &input.v,      &input.set_speed, &input.y,
        &input.theta,  &input.curvature, &input.lane_width,
        &first->x,     &first->y,        &first->vx,
        &first->vy,    &first->length,   &first->width,
        &pilot->delay, &pilot->lag,      &pilot->max_braking,
        &dt,
    };
    const size_t choices = LF_COUNT(bad_numbers);
    const size_t pick = (size_t)lf_uniform(&run->random, 0, (double)choices);
    const int bad_integer = pick % 2 ? INT_MAX : INT_MIN;
    if (kind <= BAD_DT) *numbers[kind] = bad_numbers[pick];
    if (kind == BAD_LANES_LEFT) input.lanes_left = bad_integer;
    if (kind == BAD_LANES_RIGHT) input.lanes_right = bad_integer;
    if (kind == BAD_WISH) memcpy(&input.wish, &bad_integer, sizeof input.wish);
    if (kind == BAD_COUNT) input.object_count = INT_MIN;
    if (kind == NULL_LIST) input.objects = NULL;
    if (kind == DT_OF_ZERO) dt = 0;
    if (kind == DT_OF_SECONDS) dt = 3;

    act(run, kind == NULL_INPUT ? NULL : &input, dt);
    pilot->delay = settings[0];
    pilot->lag = settings[1];
    pilot->max_braking = settings[2];

    const lf_pilot_command *command = &run->command;
    const bool in_bounds = command->a >= -pilot->max_braking - 1e-3F && command->a <= run->limits.a_max + 1e-3F &&
                           fabsf(command->omega) <= run->limits.omega_max + 1e-3F;
    const bool is_emergency = command->a < run->limits.a_min || command->guard == LF_GUARD_LOST;
    if (!in_bounds || command->reason != (is_emergency ? LF_WHY_EMERGENCY : LF_WHY_BAD_INPUT))
        cr_assert_fail("fault %d: a = %g, omega = %g, %s", kind, command->a, command->omega,
                       lf_pilot_reason_text(command->reason));
}

static loop following(int preset, uint64_t seed) {
    loop run = cruising(preset, seed);
    add_car(&run, 0, 4 + 1.6F * run.set_speed, run.set_speed);
    drive(&run, 2);
    return run;
}

static void brake_leader(loop *run) { run->now.cars[0].a = -0.7F * run->limits.emergency_braking; }

Test(pilot_input, a_fault_in_the_first_cycles_is_forgotten) {
    for (int i = 0; i < PRESETS * FAULTS; i++) {
        loop run = cruising(i / FAULTS, (uint64_t)i);
        add_car(&run, 0, 4 * run.set_speed, run.set_speed);
        for (int k = 0; k < 3; k++) faulty_cycle(&run, (fault)(i % FAULTS));

        drive(&run, 4);
        const bool well = keeps_lane(&run, 0) && run.now.ego.v > 0.5F * run.set_speed;
        cr_expect(well && run.command.reason != LF_WHY_BAD_INPUT, "%s, fault %d", preset_names[i / FAULTS], i % FAULTS);
    }
}

Test(pilot_input, no_fault_eases_braking_that_was_needed) {
    for (int i = 0; i < PRESETS * FAULTS; i++) {
        const char *name = preset_names[i / FAULTS];
        loop run = following(i / FAULTS, (uint64_t)i);
        brake_leader(&run);
        drive(&run, 1.5F);
        const float before = run.command.a;
        cr_assert_lt(before, -0.3F, "%s", name);

        float gentlest = before;
        for (int k = 0; k < 8; k++) {
            faulty_cycle(&run, (fault)(i % FAULTS));
            gentlest = fmaxf(gentlest, run.command.a);
        }
        cr_expect_leq(gentlest, before + 1e-4F, "%s, fault %d: from %g to %g", name, i % FAULTS, before, gentlest);

        drive(&run, 8);
        cr_expect(keeps_lane(&run, 0), "%s, fault %d: collided %d", name, i % FAULTS, run.collided);
    }
}

static bool blinds(fault kind) {
    const bool own_state = kind == BAD_V || kind == BAD_Y || kind == BAD_THETA || kind == NULL_INPUT;
    return own_state || kind == BAD_OBJECT_X || kind == BAD_OBJECT_Y || kind == BAD_COUNT || kind == NULL_LIST;
}

Test(pilot_input, lasting_blindness_ends_in_a_stop) {
    for (int i = 0; i < PRESETS * FAULTS; i++) {
        if (!blinds((fault)(i % FAULTS))) continue;

        loop run = following(i / FAULTS, (uint64_t)i);
        while (time_of(&run) < 40 && run.now.ego.v > 0) faulty_cycle(&run, (fault)(i % FAULTS));
        cr_expect(run.now.ego.v == 0 && !run.collided, "%s, fault %d", preset_names[i / FAULTS], i % FAULTS);
    }
}

/* The leader brakes only once the fault has set in, so nothing remembered can tell of it. */
Test(pilot_input, a_lasting_fault_does_not_hide_a_leader_that_brakes) {
    for (int i = 0; i < PRESETS * FAULTS; i++) {
        if (blinds((fault)(i % FAULTS))) continue;

        loop run = following(i / FAULTS, (uint64_t)i);
        for (int k = 0; k < 150; k++) {
            if (k == 30) brake_leader(&run);
            faulty_cycle(&run, (fault)(i % FAULTS));
        }

        cr_expect_not(run.collided, "%s, fault %d", preset_names[i / FAULTS], i % FAULTS);
        cr_expect_lt(run.widest, run.limits.lane_width / 2, "%s, fault %d: %g m off", preset_names[i / FAULTS],
                     i % FAULTS, run.widest);
    }
}

Test(pilot_input, random_faults_during_a_change_leave_it_in_one_of_its_lanes) {
    for (int i = 0; i < 8 * PRESETS; i++) {
        loop run = cruising(i % PRESETS, (uint64_t)i);
        add_car(&run, 1, 10 + 2 * run.set_speed, run.set_speed);
        cr_assert(wish_until(&run, LF_LEFT, (float)lf_uniform(&run.random, 0.2, 1.6), 10), "case %d never began", i);

        for (int k = 0; k < 30; k++) {
            run.now.wish = run.now.ego.y < run.limits.lane_width / 2 ? LF_WISH_LEFT : LF_WISH_KEEP;
            if (lf_uniform(&run.random, 0, 1) < 0.3)
                faulty_cycle(&run, (fault)(int)lf_uniform(&run.random, 0, FAULTS));
            else
                cycle(&run);
        }

        run.now.wish = LF_WISH_KEEP;
        drive(&run, 14);
        cr_expect(keeps_lane(&run, 0) || keeps_lane(&run, 1), "case %d ended at y = %g", i, run.now.ego.y);
        cr_expect_lt(run.widest, run.limits.lane_width + side_room(&run), "case %d went %g m over", i, run.widest);
    }
}

Test(pilot_input, no_change_begins_on_bad_input) {
    for (int kind = 0; kind < FAULTS; kind++) {
        loop run = following(CAR, (uint64_t)kind);
        run.now.wish = LF_WISH_LEFT;
        for (int k = 0; k < 25; k++) faulty_cycle(&run, (fault)kind);
        cr_expect(run.command.state == LF_PILOT_KEEPING || run.command.state == LF_PILOT_SEEKING, "fault %d", kind);
    }
}

Test(pilot_input, calls_in_which_no_time_passes_do_not_count_as_signalling) {
    loop run = cruising(CAR, 1);
    drive(&run, 1);

    lf_pilot_input input = sense(&run);
    input.wish = LF_WISH_LEFT;
    for (int k = 0; k < 15; k++) lf_pilot_step(&run.pilot, &input, 0);
    cr_expect_eq(lf_pilot_step(&run.pilot, &input, 0.1F).state, LF_PILOT_SEEKING);
}

Test(pilot_input, a_bad_braking_limit_does_not_ease_braking_beyond_the_default) {
    loop run = cruising(TRUCK, 1);
    run.pilot.max_braking = run.limits.emergency_braking + 2;
    add_car(&run, 0, 30, 0);
    drive(&run, 0.8F);
    const float before = run.command.a;
    cr_assert_lt(before, -run.limits.emergency_braking - 1);

    faulty_cycle(&run, BAD_MAX_BRAKING);
    cr_expect_leq(run.command.a, before + 1e-4F, "from %g to %g", before, run.command.a);
}

/* Each value could be true of some vehicle, but not of this one a tenth of a second after the last. */
Test(pilot_input, one_wild_reading_does_not_put_it_out_of_its_lane) {
    const struct {
        const char *name;
        size_t offset;
        float value;
    } readings[] = {
        {"theta", offsetof(lf_pilot_input, theta), 1.4F},
        {"theta", offsetof(lf_pilot_input, theta), 0.3F},
        {"y", offsetof(lf_pilot_input, y), 1.7F},
        {"y", offsetof(lf_pilot_input, y), 19},
        {"v", offsetof(lf_pilot_input, v), 0},
        {"v", offsetof(lf_pilot_input, v), 190},
        {"curvature", offsetof(lf_pilot_input, curvature), 0.4F},
        {"lane_width", offsetof(lf_pilot_input, lane_width), 9},
    };
    for (size_t i = 0; i < LF_COUNT(readings); i++) {
        loop run = following(CAR, i);
        lf_pilot_input input = sense(&run);
        memcpy((char *)&input + readings[i].offset, &readings[i].value, sizeof readings[i].value);
        act(&run, &input, period_of(&run));
        const float sideways = fabsf(run.command.omega) * run.now.ego.v;

        drive(&run, 10);
        cr_expect(run.widest < side_room(&run) && sideways < 5, "%s = %g: %g m off, %g m/s^2 sideways",
                  readings[i].name, readings[i].value, run.widest, sideways);
    }
}

typedef enum { OWN_IDS, ONE_ID, SWAPPED_IDS, FRESH_IDS, LISTED_TWICE, CROWDED, MUDDLES } muddle;

static void muddle_objects(loop *run, muddle kind, lf_pilot_input *input) {
    const int count = input->object_count;
    const int cycles = run->ticks / run->cycle_ticks;
    for (int i = 0; i < count; i++) {
        if (kind == ONE_ID) run->objects[i].id = INT_MIN;
        if (kind == SWAPPED_IDS) run->objects[i].id = (i + cycles) % count;
        if (kind == FRESH_IDS) run->objects[i].id = INT_MAX - cycles * count - i;
        if (kind == LISTED_TWICE) run->objects[input->object_count++] = run->objects[i];
    }
    if (kind != CROWDED) return;

    /* Clutter beside the road, new in every cycle, with the leader anywhere among it. */
    for (int i = count; i < MOST_OBJECTS; i++) {
        run->objects[i] = (lf_object){.id = i, .x = (float)lf_uniform(&run->random, -100, 150)};
        run->objects[i].y = (float)lf_uniform(&run->random, 60, 90);
    }
    input->object_count = MOST_OBJECTS;

    const lf_object leader = run->objects[0];
    const size_t place = (size_t)lf_uniform(&run->random, 0, MOST_OBJECTS);
    run->objects[0] = run->objects[place];
    run->objects[place] = leader;
}

Test(pilot_input, muddled_ids_and_hundreds_of_objects_do_not_hide_the_leader) {
    for (int preset = 0; preset < PRESETS; preset++) {
        float clear_gap = 0;
        for (int kind = 0; kind < MUDDLES; kind++) {
            loop run = following(preset, 1);
            add_car(&run, 1, 1, run.set_speed);
            add_car(&run, -1, -1, run.set_speed);

            for (int k = 0; k < 120; k++) {
                if (k == 20) brake_leader(&run);
                lf_pilot_input input = sense(&run);
                muddle_objects(&run, (muddle)kind, &input);
                act(&run, &input, period_of(&run));
            }

            const float gap = run.now.cars[0].x - run.now.ego.x;
            if (kind == OWN_IDS) clear_gap = gap;
            cr_expect(keeps_lane(&run, 0) && gap > clear_gap - 1.5F, "%s, muddle %d: %g m, not %g",
                      preset_names[preset], kind, gap, clear_gap);
        }
    }
}

Test(pilot_input, a_wish_towards_no_lane_is_refused) {
    for (int i = 0; i < 2 * PRESETS; i++) {
        const int side = i % 2 ? LF_LEFT : LF_RIGHT;
        loop run = cruising(i / 2, (uint64_t)i);
        *(side == LF_LEFT ? &run.lanes_left : &run.lanes_right) = 0;

        cr_expect_not(wish_until(&run, side, 0.3F, 6));
        cr_expect(keeps_lane(&run, 0));
        cr_expect_eq(run.command.reason, LF_WHY_NO_LANE);
    }
}

Test(pilot_input, a_lane_that_ends_before_the_line_is_reached_cancels_the_change) {
    for (int preset = 0; preset < PRESETS; preset++) {
        loop run = cruising(preset, 1);
        cr_assert(wish_until(&run, LF_LEFT, 0.2F, 10));

        run.lanes_left = 0;
        run.now.wish = LF_WISH_LEFT;
        drive(&run, 14);
        cr_expect(keeps_lane(&run, 0), "%s ended at y = %g", preset_names[preset], run.now.ego.y);
        cr_expect_eq(run.command.reason, LF_WHY_NO_LANE);
    }
}
