/* Uses the whole planner as a car would, through an escape, to measure its flash and RAM. */
#include "planner.h"

static lf_planner planner;
static volatile float speed = 10;

int main(void) {
    lf_scene scene = {
        .v = speed, .set_speed = 12, .leader = {1, 30, 10}, .target = {1, 40, 10}, .follower = {1, -50, 10}};
    lf_init(&planner, lf_trained_model());
    if (lf_decide(&planner, &scene, LF_LEFT) != LF_ACCEPTED || lf_step(&planner, &scene, 0.1F).mode != LF_CHANGING)
        return 1;
    scene.target.x = 10;
    scene.target.v = 0;
    scene.leader = scene.target;
    lf_command command = lf_step(&planner, &scene, 0.1F);
    return command.mode != LF_TAKE_OVER || lf_reason_text(command.reason)[(int)speed / 10] != 'o';
}
