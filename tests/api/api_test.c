#include "include/laneforge/laneforge.h"
#include "tests/support.h"

Test(api, fits_and_refuses_episodes) {
    double time[200], speed[200], gap[200];
    for (int k = 0; k < 200; k++) {
        time[k] = k / 10.0;
        speed[k] = 20;
        gap[k] = 30;
    }
    lf_idm_fit fit;
    lf_message message;
    cr_assert(lf_fit_idm(200, time, speed, speed, gap, &fit, &message));
    EXPECT_NEAR((fit.s0 + 20 * fit.T) / sqrt(1 - pow(20 / fit.v0, 4)), 30, 0.05);
    gap[7] = NAN;
    cr_expect(!lf_fit_idm(200, time, speed, speed, gap, &fit, &message) && strstr(message.text, "sample 7") &&
              isnan(fit.T));
}

Test(api, solves_and_refuses_scenarios) {
    lf_message message;
    lf_lane_result result;
    cr_expect_null(lf_lane_solver_create("fast", NULL, &message));
    lf_lane_solver *solver = lf_lane_solver_create("default", NULL, &message);
    cr_assert(lf_lane_solver_solve(solver, (double[]){20, 8, 0, 0, NAN, NAN, NAN, NAN, NAN, NAN}, &result, &message));
    cr_expect(strcmp(result.label, "fail") == 0 && isnan(result.path[50][1]));
    cr_expect(
        !lf_lane_solver_solve(solver, (double[]){20, 8, -1, 0, NAN, NAN, NAN, NAN, NAN, NAN}, &result, &message) &&
        strstr(message.text, "v_leader"));
    lf_lane_solver_destroy(solver);
}
