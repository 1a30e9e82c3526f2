/* Raising the conditions, on one case. The whole suite is too slow for a test. */
#include "miqp/problem/presets.h"
#include "sim/assess/drive.h"
#include "sim/suites/margins.h"
#include "tests/support.h"

enum { CONDITIONS = 4 };

static const double set_speed = 25; /* m/s */
static const double acceleration = 1; /* m/s^2 */

/* It lets off early by the lag that it is told, and so overshoots the set speed by the lag that it is not. */
static lf_plan speed_up(void *state, const lf_sim_view *view) {
    (void)state;
    const double coming_speed = view->s.v + acceleration * (view->conditions->delay + view->conditions->stated_lag);
    return (lf_plan){.actuates = true, .acceleration = coming_speed < set_speed ? acceleration : 0};
}

static void stage_run_up(lf_drive *drive) {
    lf_stage_vehicle(drive, 0, drive->given->speed);
    drive->duration = 20;
    drive->loop.set_speed = set_speed;
}

static const lf_sim_planner trusting_driver = {.name = "trusting", .plan = speed_up};
static const lf_case_kind run_up = {.name = "run_up", .stage = stage_run_up};

Test(margins, each_condition_is_raised_to_its_first_failure) {
    const lf_miqp_settings car = lf_miqp_preset(LF_PRESET_CAR);
    const lf_subject subject = {.driver = &trusting_driver, .vehicle = lf_ego_of(&car)};

    const lf_case stated = {
        .kind = &run_up,
        .speed = 20,
        .conditions = {.delay = 0.25, .lag = 0.4, .stated_lag = 0.3, .noise = 1, .lane_width = 3.6}};
    const lf_case_result outcome = lf_drive_case(&subject, &stated, (lf_watcher){0});
    cr_assert_eq(outcome.failed, 0);
    lf_suite_result result = {0};
    for (int i = 0; i < CONDITIONS; i++) lf_add_driven_case(&result, &stated, &outcome);

    LF_SCOPED_JSON *findings = lf_raise_conditions(&subject, &result, (lf_progress){0});
    const json_t *untold = json_object_get(findings, "untold_lag");
    cr_assert_lt(lf_json_get(untold, "stands"), lf_json_get(untold, "fails_at"));
    cr_expect_gt(lf_json_get(json_object_get(findings, "lag"), "stands"), lf_json_get(untold, "stands"));

    /* The case that it names fails, and the same one at the level before does not. */
    lf_case shown = result.cases[(size_t)lf_json_get(untold, "case")];
    cr_expect(shown.conditions.lag == lf_json_get(untold, "fails_at") && shown.conditions.stated_lag == 0.3);
    cr_expect_neq(lf_drive_case(&subject, &shown, (lf_watcher){0}).failed, 0);
    shown.conditions.lag = lf_json_get(untold, "stands");
    cr_expect_eq(lf_drive_case(&subject, &shown, (lf_watcher){0}).failed, 0);

    free(result.cases);
    free(result.results);
}
