#include "core/math/geometry.h"
#include "miqp/problem/online.h"
#include "tests/support.h"

static lf_model model;
static lf_planner planner;

static void prepare(void) {
    lf_miqp_settings settings = lf_miqp_preset(LF_PRESET_DEFAULT);
    model.limits = lf_limits_of(&settings);
    lf_init(&planner, &model);
}

TestSuite(guard, .init = prepare);

/* At a steady speed, along half a cosine from y = 0 to `end`. */
static void lay_path(float v, float end) {
    planner.waypoint_count = LF_PLAN_STEPS + 1;
    for (int k = 0; k <= LF_PLAN_STEPS; k++) {
        float phase = (float)(M_PI * k / LF_PLAN_STEPS);
        planner.path[k] = (lf_waypoint){v * LF_PLAN_DT * (float)k, end * (1 - cosf(phase)) / 2, v,
                                        atanf(end * sinf(phase) * (float)M_PI / 10 / v)};
    }
}

static lf_vehicle car(float x, float v) { return (lf_vehicle){1, x, v, 0, 4.5F, 1.8F, 0}; }

Test(guard, gives_each_reason) {
    lay_path(20, 3.5F);
    cr_expect_eq(lf_check_change(&planner, &(lf_scene){.target = car(30, 20), .follower = car(-30, 20)}), LF_ACCEPTED);
    cr_expect_eq(lf_check_change(&planner, &(lf_scene){.target = car(3, 20)}), LF_COLLISION);
    cr_expect_eq(lf_check_change(&planner, &(lf_scene){.follower = car(-30, 28)}), LF_COLLISION);
    cr_expect_eq(lf_check_change(&planner, &(lf_scene){.leader = car(30, 0)}), LF_COLLISION);
    cr_expect_eq(lf_check_change(&planner, &(lf_scene){.target = car(120, 0)}), LF_ENDS_TOO_FAST);
    cr_expect_eq(lf_check_change(&planner, &(lf_scene){.follower = car(-120, 40)}), LF_ENDS_TOO_FAST);
    lf_scene braking = {.target = car(75, 25)};
    braking.target.a = -1;
    cr_expect_eq(lf_check_change(&planner, &braking), LF_ACCEPTED);
    braking.target = car(20, 27);
    braking.target.a = -3;
    cr_expect_eq(lf_check_change(&planner, &braking), LF_ENDS_TOO_FAST);
    lf_scene chased = {.rear = car(-8, 30)};
    cr_expect(lf_first_contact(&planner, &chased, 1) < 10 &&
              lf_first_contact(&planner, &chased, 0) == planner.waypoint_count);
    lay_path(20, 2.5F);
    cr_expect_eq(lf_check_change(&planner, &(lf_scene){0}), LF_MISSES_LANE);
    const float strays[] = {4.5F, -1, NAN};
    for (size_t i = 0; i < LF_COUNT(strays); i++) {
        lay_path(20, strays[i]);
        cr_expect_eq(lf_check_change(&planner, &(lf_scene){0}), LF_OFF_ROAD);
    }
}

/* The least distance, sampled every 2 ms. */
static double least_distance(lf_vehicle other, double lane) {
    double least = INFINITY;
    for (int k = 0; k < LF_PLAN_STEPS; k++)
        for (int tick = 0; tick <= 50; tick++) {
            const lf_waypoint *p = &planner.path[k];
            double u = tick / 50.0, t = fmin((k + u) / 10, other.a < 0 ? -other.v / other.a : INFINITY);
            lf_box ego = {p->x + u * (p[1].x - p->x), p->y + u * (p[1].y - p->y),
                          p->theta + u * (p[1].theta - p->theta), 4.5, 1.8};
            lf_box box = {other.x + other.v * t + other.a * t * t / 2, lane + other.offset, 0, other.length,
                          other.width};
            if (fabs(box.x - ego.x) < 16) least = fmin(least, lf_box_distance(ego, box));
        }
    return least;
}

Test(guard, misses_no_contact_and_invents_none) {
    lf_random random = test_random(11);
    int contacts = 0;
    for (int trial = 0; trial < 3000; trial++) {
        float v = (float)lf_uniform(&random, 1, trial % 2 ? 8 : 40);
        lf_vehicle other = {1,
                            (float)lf_uniform(&random, -30, 40),
                            (float)fmax(0, v + 6 * lf_normal(&random)),
                            (float)lf_normal(&random),
                            (float)lf_uniform(&random, 2, 18),
                            (float)lf_uniform(&random, 0.8, 2.6),
                            (float)lf_uniform(&random, -0.4, 0.4)};
        bool own_lane = trial % 3 == 0;
        lf_scene scene = own_lane ? (lf_scene){.leader = other} : (lf_scene){.target = other};
        lay_path(v, 3.5F);
        double distance = least_distance(other, own_lane ? 0 : 3.5);
        bool contact = lf_first_contact(&planner, &scene, 0) < planner.waypoint_count;
        cr_assert(contact ? distance < 0.6 : distance > 0.19, "trial %d: %g m apart", trial, distance);
        contacts += contact;
    }
    cr_expect(contacts > 500 && contacts < 2500);
}
