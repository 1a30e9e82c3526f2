/* Raising the conditions, on one case. The whole suite is too slow for a test. */
#include "learn/model/model.h"
#include "sim/assess/drive.h"
#include "sim/suites/margins.h"
#include "tests/support.h"

enum { CONDITIONS = 4 };

static void stage_change(lf_drive *drive) {
    lf_stage_vehicle(drive, 0, drive->given->speed);
    drive->duration = 20;
    drive->loop.set_speed = drive->given->speed;
    drive->loop.wish = LF_WISH_LEFT;
}

static const lf_case_kind change = {.name = "change", .stage = stage_change};

Test(margins, each_condition_is_raised_to_its_first_failure) {
    lf_trained model = {0};
    lf_error error;
    cr_assert(lf_trained_load("models/car", LF_PLANNER_PARTS, 0, &model, &error), "%s", error.message);
    const lf_subject subject = {.model = &model.online, .vehicle = lf_ego_of(&model.settings)};

    const lf_case stated = {
        .kind = &change,
        .speed = 25,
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
    lf_trained_free(&model);
}
