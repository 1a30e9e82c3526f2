/* Reads scenarios as ten doubles each, with every neighbour a 16 m truck. Writes the reason, and then x, y and theta
 * of each waypoint, as floats. */
#include "planner.h"

#include <stdio.h>

static lf_vehicle truck(const double *values) {
    return (lf_vehicle){1, (float)values[0], (float)values[1], (float)values[2], 16, 2.6F, 0};
}

int main(void) {
    for (double row[10]; fread(row, sizeof row, 1, stdin) == 1;) {
        lf_planner planner = {0};
        lf_scene scene = {.v = (float)row[0],
                          .set_speed = 30,
                          .leader = truck(row + 1),
                          .target = truck(row + 4),
                          .follower = truck(row + 7)};
        lf_init(&planner, lf_trained_model());
        float reason = (float)lf_decide(&planner, &scene, LF_LEFT);
        fwrite(&reason, sizeof reason, 1, stdout);
        for (const lf_waypoint *p = planner.path; p <= planner.path + LF_PLAN_STEPS; p++)
            fwrite((float[]){p->x, p->y, p->theta}, sizeof(float), 3, stdout);
    }
    return 0;
}
