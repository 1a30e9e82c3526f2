/* The drills must set the scenes that their grids name. */
#include "learn/model/model.h"
#include "sim/assess/blame.h"
#include "sim/assess/suite.h"
#include "sim/suites/drills.h"
#include "tests/support.h"

enum { ONE_IN = 7 }; /* of the cases is driven */

static lf_trained model;
static lf_subject subject;
static lf_suite_result listed;

static void list_for(const char *folder) {
    lf_error error;
    cr_assert(lf_trained_load(folder, LF_PLANNER_PARTS, 0, &model, &error), "%s", error.message);
    subject = (lf_subject){.model = &model.online, .vehicle = lf_ego_of(&model.settings), .seed = 1};
    lf_drills_suite.list(&subject, &listed);
}

static void forget(void) {
    free(listed.cases);
    lf_trained_free(&model);
}

TestSuite(drills, .fini = forget);

typedef struct {
    const lf_case *given;
    double start; /* m, of the vehicle's nose */
    double began; /* s, at which the other car first moved across */
    double time; /* s, of the event; 0 until then */
    double gap; /* m at that time, had the vehicle held its speed */
} event;

static void note_event(event *seen, const lf_sim_view *view, const lf_sim_car *car, bool has_happened) {
    if (view->time == 0) seen->start = view->ego->s + view->ego->length / 2;
    if (seen->began == 0 && view->traffic->cars[1].lateral_speed != 0) seen->began = view->time;
    if (seen->time > 0 || !has_happened) return;

    seen->time = view->time;
    seen->gap = car->s - car->length / 2 - seen->start - seen->given->speed * view->time;
}

static void watch_cut_in(void *context, const lf_sim_view *view, lf_box ego) {
    (void)ego;
    const lf_sim_car *car = &view->traffic->cars[1];
    note_event(context, view, car, fabs(car->d) - car->width / 2 <= view->road->lane_width / 2 - 0.3);
}

static void watch_cut_out(void *context, const lf_sim_view *view, lf_box ego) {
    (void)ego;
    const lf_sim_car *leader = &view->traffic->cars[1];
    const lf_sim_car *stopped = &view->traffic->cars[2];
    note_event(context, view, stopped, stopped->s > 0);

    if (fabs(leader->d) < 0.6) cr_assert_lt(stopped->s, 0, "it is seen through the leader");
    if (fabs(leader->d) < leader->width && stopped->s > 0) cr_assert_gt(lf_gap_between(leader, stopped), 0);
}

Test(drills, a_cut_in_is_seen_for_the_rules_time_and_intrudes_at_its_time_to_collision) {
    list_for("models/shuttle");
    int driven = 0;
    for (size_t i = 0; i < listed.count; i += ONE_IN) {
        event seen = {.given = &listed.cases[i]};
        if (seen.given->kind != &lf_cut_in_drill) continue;

        lf_drive_case(&subject, seen.given, (lf_watcher){watch_cut_in, &seen});
        const double time_to_collision = seen.gap / (seen.given->speed - seen.given->other_speed);
        cr_expect_float_eq(time_to_collision, seen.given->gap - LF_DT / 2, 0.51 * LF_DT, "case %zu", i);
        cr_expect_geq(seen.time - seen.began, 0.72, "case %zu", i);
        driven++;
    }
    cr_expect_gt(driven, 100);
}

Test(drills, a_cut_out_hides_the_stopped_car_and_misses_it) {
    list_for("models/truck");
    int driven = 0;
    for (size_t i = 0; i < listed.count; i += ONE_IN) {
        event seen = {.given = &listed.cases[i]};
        if (seen.given->kind != &lf_cut_out_drill) continue;

        lf_drive_case(&subject, seen.given, (lf_watcher){watch_cut_out, &seen});
        cr_expect_float_eq(seen.gap / seen.given->speed, seen.given->gap, 0.51 * LF_DT, "case %zu", i);
        driven++;
    }
    cr_expect_gt(driven, 20);
}

/* 36 km/h slower, the rule's time is 10 / 12 + 0.35 = 1.18 s; with brakes of 4 m/s^2 it is 1.6 s. */
Test(drills, the_rule_for_cut_ins_allows_for_weak_brakes_but_asks_no_more_of_strong_ones) {
    static const struct {
        double braking;
        double time;
    } bounds[] = {{9, 1.183}, {6, 1.183}, {4, 1.6}};

    for (size_t i = 0; i < sizeof bounds / sizeof bounds[0]; i++)
        EXPECT_NEAR(lf_least_avoidable_ttc(10, bounds[i].braking), bounds[i].time, 0.001);
}
