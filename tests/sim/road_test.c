#include "sim/road/road.h"

#include "tests/support.h"

Test(road, reference_values) {
    lf_pose pose = lf_frenet_to_pose((lf_road_point){.curvature = 0.012, .curvature_rate = 0.0004},
                                     (lf_motion){0, 15, 0.8}, (lf_motion){1, 0.7, -0.6});
    EXPECT_PRINTED(pose.speed, 14.8365);
    EXPECT_PRINTED(pose.curvature, 0.00928639);
    pose = lf_frenet_to_pose(lf_road_at(&(lf_road){0}, 10), (lf_motion){10}, (lf_motion){2});
    cr_expect(pose.x == 10 && pose.y == 2 && pose.curvature == 0);
    EXPECT_PRINTED(
        lf_frenet_to_pose((lf_road_point){.curvature = 1 / 50.0}, (lf_motion){0, 10}, (lf_motion){0}).curvature, 0.02);
}

Test(road, a_splined_circle_converts_both_ways) {
    enum { POINTS = 40 };
    double x[POINTS], y[POINTS];
    size_t lines[POINTS] = {0};
    for (int i = 0; i < POINTS; i++) {
        x[i] = 50 * cos(2 * M_PI * i / POINTS);
        y[i] = 50 * sin(2 * M_PI * i / POINTS);
    }
    lf_road road = {.lanes = 3, .lane_width = 3.5};
    lf_error error;
    cr_assert(lf_road_through(&road, x, y, lines, POINTS, "circle", &error) && road.closed);
    EXPECT_NEAR(road.length, 100 * M_PI, 0.01);
    lf_random random = test_random(14);
    for (int i = 0; i < 500; i++) {
        double s = lf_uniform(&random, -400, 800), d = lf_uniform(&random, -5, 5),
               found = s + lf_uniform(&random, -10, 10);
        lf_pose pose = lf_frenet_to_pose(lf_road_at(&road, s), (lf_motion){s, 10}, (lf_motion){d});
        EXPECT_NEAR(hypot(pose.x, pose.y), 50 - d, 0.005);
        EXPECT_NEAR(pose.curvature, 1 / (50 - d), 1e-4);
        EXPECT_NEAR(lf_road_project(&road, pose.x, pose.y, &found), d, 1e-3);
        EXPECT_NEAR(found, s, 1e-3);
        cr_expect_leq(pow(lf_road_speed(&road, s), 2) / 50, LF_BEND_ACCELERATION);
    }
    lf_road_free(&road);
}
