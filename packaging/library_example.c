/* cc example.c $(pkg-config --cflags --libs laneforge) */
#include <laneforge/laneforge.h>
#include <math.h>
#include <stdio.h>

enum { SAMPLES = 600 };

static bool fit_a_driver(lf_message *message) {
    double time[SAMPLES], speed[SAMPLES], leader_speed[SAMPLES], gap[SAMPLES];
    for (int k = 0; k < SAMPLES; k++) { /* The follower repeats its leader's motion 1.5 s later and 3 m back. */
        time[k] = 0.1 * k;
        leader_speed[k] = 15 + 5 * sin(time[k] / 6);
        speed[k] = 15 + 5 * sin((time[k] - 1.5) / 6);
        gap[k] = 3 + 15 * 1.5 + 30 * (cos((time[k] - 1.5) / 6) - cos(time[k] / 6));
    }
    lf_idm_fit fit;
    if (!lf_fit_idm(SAMPLES, time, speed, leader_speed, gap, &fit, message)) return false;
    printf("T = %.1f s, gap RMSE %.2f m\n", fit.T, fit.gap_rmse);
    return true;
}

static bool change_lanes(lf_message *message) {
    const double scenario[10] = {20, 45, 19, 0, 35, 22, 0, NAN, NAN, NAN};
    lf_lane_result result;
    lf_lane_solver *solver = lf_lane_solver_create("default", NULL, message);
    bool solved = solver && lf_lane_solver_solve(solver, scenario, &result, message);
    lf_lane_solver_destroy(solver);
    if (solved)
        printf("%s, %s: cost %.1f, ends at y = %.1f m\n", result.status, result.label, result.cost, result.path[50][1]);
    return solved;
}

int main(void) {
    lf_message message;
    printf("laneforge %s\n", lf_version());
    if (fit_a_driver(&message) && change_lanes(&message)) return 0;
    fprintf(stderr, "%s\n", message.text);
    return 1;
}
