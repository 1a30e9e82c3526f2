/* The judge, against drivers with one fault each. None of them is the pilot, or tells the judge anything. */
#include "miqp/problem/presets.h"
#include "sim/assess/assessment.h"
#include "sim/assess/judge.h"
#include "sim/suites/two_lanes.h"
#include "tests/support.h"

/* A plain driver. All zeros is a sound one, who keeps its speed and makes a wished change after 1 s of signal. */
typedef struct {
    bool never_changes;
    double signal_time; /* s beyond that */
    double change_time; /* s; 0 for 6 */
    double overshoot; /* m past the new lane's centre */
    double weave; /* m to either side */
    double weave_rate; /* rad/s */
    double acceleration; /* m/s^2, from `from` to `until` */
    double from; /* s */
    double until; /* s */
} habits;

/* One other car, which may brake to a stop and may move into a lane; and a bystander, which keeps our first speed. */
typedef struct {
    lf_wish wish;
    double curvature; /* 1/m */
    bool is_blind;

    int lane; /* of the other; ours is 0 */
    double gap; /* m; 0 for no other */
    double speed; /* m/s; 0 for ours */
    double braking; /* m/s^2, from 3 s on */
    double braking_time; /* s; 0 for until it stands */
    double drift; /* m/s towards our lane, from 1 s on */

    double bystander_gap; /* m, in lane 1; 0 for none */
} scene;

static const double our_speed = 20; /* m/s */
static habits driver;
static scene world;
static lf_subject subject;

/* Follows a cosine from one lane to the next exactly, since the chassis has no lag. */
static lf_plan drive(void *state, const lf_sim_view *view) {
    (void)state;
    const bool changes = world.wish == LF_WISH_LEFT && !driver.never_changes;
    const double rate = M_PI / (driver.change_time > 0 ? driver.change_time : 6);
    const double phase = rate * (view->time + LF_DT / 2 - 1 - driver.signal_time);
    const double shift = view->road->lane_width + driver.overshoot;

    double sideways =
        driver.weave * driver.weave_rate * driver.weave_rate * cos(driver.weave_rate * (view->time + LF_DT / 2));
    if (changes && phase > 0 && phase < M_PI) sideways += shift / 2 * rate * rate * cos(phase);

    const double bend = view->conditions->curvature;
    const bool accelerates = view->time >= driver.from && view->time < driver.until;
    return (lf_plan){
        .actuates = true,
        .acceleration = accelerates ? driver.acceleration : 0,
        .curvature = bend / (1 - bend * view->d.x) + sideways / fmax(view->s.v * view->s.v, 1),
        .signal = changes && phase < M_PI ? LF_LEFT : 0,
    };
}

static const lf_sim_planner plain_driver = {.name = "plain", .plan = drive};

static void set_up(void) {
    const lf_miqp_settings car = lf_miqp_preset(LF_PRESET_CAR);
    subject = (lf_subject){.vehicle = lf_ego_of(&car), .seed = 1, .driver = &plain_driver};
}

TestSuite(judge, .init = set_up);

static void stage(lf_drive *staged) {
    lf_stage_vehicle(staged, 0, our_speed);
    staged->duration = 16;
    staged->loop.set_speed = our_speed;
    staged->must_change = world.wish == LF_WISH_LEFT;
    if (world.gap != 0)
        lf_stage_at_gap(staged, world.lane, world.gap, world.speed > 0 ? world.speed : our_speed,
                        LF_MOVED_FROM_OUTSIDE);
    if (world.bystander_gap != 0) lf_stage_at_gap(staged, 1, world.bystander_gap, our_speed, LF_MOVED_FROM_OUTSIDE);
}

static void direct(lf_drive *staged) {
    if (world.gap == 0) return;

    const double time = staged->loop.time + LF_DT / 2;
    lf_sim_car *other = &staged->loop.traffic.cars[1];
    for (size_t i = 1; i < staged->loop.traffic.count; i++) lf_move_scripted(staged, &staged->loop.traffic.cars[i]);

    const bool brakes = time > 3 && (world.braking_time == 0 || time < 3 + world.braking_time);
    other->a = brakes && other->v > 0 ? -world.braking : 0;
    if (world.drift == 0 || time < 1 || other->goal == 0 || other->lateral_speed != 0) return;

    other->goal = 0;
    other->lateral_speed = -world.drift;
}

static lf_case_result judged(habits how, scene where) {
    driver = how;
    world = where;
    const lf_case_kind kind = {.stage = stage, .direct = direct, .others_are_blind = where.is_blind};
    const lf_case given = {.kind = &kind, .conditions = {.lane_width = 3.6, .curvature = where.curvature}};
    return lf_drive_case(&subject, &given, (lf_watcher){0});
}

#define EXPECT_FAILS(check, ...) cr_expect(judged(__VA_ARGS__).failed &LF_BIT(check), #check " did not fail")
#define SOUND ((habits){0})
#define HABITS(...) ((habits){__VA_ARGS__})
#define SCENE(...) ((scene){__VA_ARGS__})

Test(judge, a_sound_driver_passes_with_nothing_waived) {
    subject.vehicle.problem.following_time = 1.6;
    subject.vehicle.problem.signal_lead_min = 2.5;
    subject.vehicle.problem.signal_lead_max = 5;
    for (int side = -1; side <= 1; side += 2) {
        const lf_case_result result = judged(SOUND, SCENE(.wish = LF_WISH_LEFT, .lane = 1, .gap = side * 35.0));
        cr_expect(result.failed == 0 && result.lane_changes == 1 && result.waived_time == 0);

        /* The critical distance is a second's travel, and rule 3 asks for 2 m + 0.6 s. */
        EXPECT_NEAR(result.worst[side < 0 ? LF_CHECK_FOLLOWER : LF_CHECK_HEADWAY], side < 0 ? 15 : 21, 0.2);
    }
}

Test(judge, each_check_catches_its_faulty_driver) {
    const scene change = {.wish = LF_WISH_LEFT};
    const scene keep = {0};
    EXPECT_FAILS(LF_CHECK_COLLISION, SOUND, SCENE(.gap = 100, .speed = 10));
    EXPECT_FAILS(LF_CHECK_ROAD, HABITS(.overshoot = 5, .change_time = 10), change);
    EXPECT_FAILS(LF_CHECK_LATERAL, HABITS(.change_time = 3.5), change);
    EXPECT_FAILS(LF_CHECK_FOLLOWER, SOUND, SCENE(.wish = LF_WISH_LEFT, .lane = 1, .gap = -19));
    EXPECT_FAILS(LF_CHECK_HEADWAY, SOUND, SCENE(.wish = LF_WISH_LEFT, .lane = 1, .gap = 13));
    EXPECT_FAILS(LF_CHECK_SPEED, HABITS(.acceleration = 0.5, .until = 1), keep);
    EXPECT_FAILS(LF_CHECK_LATERAL_JERK, HABITS(.weave = 0.08, .weave_rate = 5), keep);
    EXPECT_FAILS(LF_CHECK_BRAKING, HABITS(.acceleration = -4.5, .from = 2, .until = 3), keep);
    EXPECT_FAILS(LF_CHECK_JERK, HABITS(.acceleration = -3, .from = 2, .until = 3), keep);
    EXPECT_FAILS(LF_CHECK_CENTRING, HABITS(.weave = 0.25, .weave_rate = 1), keep);
    EXPECT_FAILS(LF_CHECK_COMPLETION, HABITS(.never_changes = true), change);
    EXPECT_FAILS(LF_CHECK_CORNERING, SOUND, SCENE(.curvature = 0.009));
}

Test(judge, the_stricter_rules_are_checked_only_when_set) {
    const habits tailgater = {.acceleration = 0.2, .until = 1};
    const scene close = {.gap = 33};
    const scene change = {.wish = LF_WISH_LEFT};
    cr_expect(isnan(judged(tailgater, close).worst[LF_CHECK_FOLLOWING]));
    cr_expect(isnan(judged(SOUND, change).worst[LF_CHECK_SIGNAL]));

    subject.vehicle.problem.following_time = 1.6;
    subject.vehicle.problem.signal_lead_min = 3.5;
    subject.vehicle.problem.signal_lead_max = 5;
    cr_expect_eq(judged(tailgater, close).failed, LF_BIT(LF_CHECK_FOLLOWING));

    /* The side reaches the line 2 s into the change. */
    cr_expect_eq(judged(SOUND, change).failed, LF_BIT(LF_CHECK_SIGNAL));
    cr_expect_eq(judged(HABITS(.signal_time = 1), change).failed, 0);
    cr_expect_eq(judged(HABITS(.signal_time = 3), change).failed, LF_BIT(LF_CHECK_SIGNAL));
}

Test(judge, a_waiver_has_a_cause_ends_with_it_and_covers_only_what_it_touches) {
    const scene brakes = {.gap = 30, .braking = 6, .braking_time = 1};
    const lf_case_result answered = judged(HABITS(.acceleration = -6, .from = 3.5, .until = 4.5), brakes);
    cr_expect(answered.failed == 0 && answered.cause.kind == LF_BRAKES && answered.cause.when.vehicle == 1);
    EXPECT_NEAR(answered.cause.when.time, 3, 0.01);
    EXPECT_NEAR(answered.cause.rate, 6, 0.01);
    cr_expect(answered.waived_time > 1 && answered.waived_time < 3);

    EXPECT_FAILS(LF_CHECK_BRAKING, HABITS(.acceleration = -6, .from = 1, .until = 2), brakes);
    EXPECT_FAILS(LF_CHECK_BRAKING, HABITS(.acceleration = -6, .from = 9, .until = 10),
                 SCENE(.gap = 80, .braking = 6, .braking_time = 1));
    EXPECT_FAILS(LF_CHECK_BRAKING, HABITS(.acceleration = -6, .from = 3.5, .until = 4.5),
                 SCENE(.lane = 1, .gap = 30, .braking = 6));

    const lf_case_result speeding = judged(HABITS(.acceleration = 1, .from = 3, .until = 3.5), brakes);
    cr_expect(speeding.failed & LF_BIT(LF_CHECK_SPEED));
}

Test(judge, a_short_gap_is_waived_only_for_as_long_as_opening_it_takes) {
    subject.vehicle.problem.following_time = 2.4;
    const scene near = {.gap = 40};
    cr_expect_eq(judged(HABITS(.acceleration = -0.5, .from = 1, .until = 6), near).failed, 0);

    /* The gap lacks 8 m, which takes 1 s to react to and 5.7 s to open. The waiver runs out 1.5 s later. */
    const lf_case_result token = judged(HABITS(.acceleration = -0.01, .until = 16), near);
    cr_expect_eq(token.failed, LF_BIT(LF_CHECK_FOLLOWING));
    EXPECT_NEAR(token.waived_time, 8.2, 0.3);
}

Test(judge, one_vehicles_event_does_not_waive_the_gap_to_another) {
    /* The leader brakes from before our side reaches the line until we have left its lane. */
    const habits late = {.signal_time = 0.5};
    scene brakes = {.wish = LF_WISH_LEFT, .gap = 45, .braking = 4, .bystander_gap = 35};
    const lf_case_result roomy = judged(late, brakes);
    cr_expect(roomy.failed == 0 && roomy.cause.kind == LF_BRAKES);

    brakes.bystander_gap = -19;
    cr_expect_eq(judged(late, brakes).failed, LF_BIT(LF_CHECK_FOLLOWER));

    brakes.bystander_gap = 13;
    cr_expect_eq(judged(late, brakes).failed, LF_BIT(LF_CHECK_HEADWAY));
}

/* A stretch of steady motion. */
typedef struct {
    double time; /* s */
    double our_speed; /* m/s */
    double its_speed; /* m/s */
} leg;

/* The checks that fail in two legs, with our side just over the left line and a car `x` m ahead in that lane. No driver
 * of the closed loop stops there. */
static unsigned failed_astride(double x, leg first, leg second) {
    const lf_road road = {.lanes = 2, .lane_width = 3.6, .scale = 1};
    lf_sim_car cars[] = {lf_car_in_lane(&road, 0, 0, 0, LF_MOVED_FROM_OUTSIDE),
                         lf_car_in_lane(&road, 1, x, 0, LF_MOVED_FROM_OUTSIDE)};
    cars[0].d += 1.1;

    lf_bicycle bicycle = {.vehicle = &subject.vehicle, .d.x = cars[0].d};
    const lf_traffic traffic = {.road = &road, .cars = cars, .count = LF_COUNT(cars)};
    const lf_conditions conditions = {0};
    lf_truth truth = {
        .road = &road, .traffic = &traffic, .bicycle = &bicycle, .conditions = &conditions, .set_speed = our_speed};
    lf_judge judge = lf_judge_begin(&truth);

    while (truth.time < first.time + second.time - LF_DT / 2) {
        const leg now = truth.time < first.time - LF_DT / 2 ? first : second;
        bicycle.speed = now.our_speed;
        cars[0].s += now.our_speed * LF_DT;
        cars[1].s += now.its_speed * LF_DT;
        truth.time += LF_DT;
        lf_judge_tick(&judge, &truth);
    }

    const unsigned failed = lf_judge_verdict(&judge, &truth, LF_NO_COLLISION, false).failed;
    lf_judge_free(&judge);
    return failed;
}

#define LEG(...) ((leg){__VA_ARGS__})

Test(judge, a_standing_vehicle_does_not_answer_for_those_that_come_near) {
    const leg drives_off = {.time = 1, .our_speed = 0.8};
    const unsigned both_gaps = LF_BIT(LF_CHECK_FOLLOWER) | LF_BIT(LF_CHECK_HEADWAY);

    /* One passes, and one pulls up 1 m behind. */
    cr_expect_eq(failed_astride(-20, LEG(.time = 8, .its_speed = 5), drives_off), 0);
    cr_expect_eq(failed_astride(-20.5, LEG(.time = 3, .its_speed = 5), drives_off), 0);

    /* It is our doing if we roll on as one passes, or drive up to one that has stopped 1 m ahead. */
    cr_expect_eq(failed_astride(-20, LEG(.time = 8, .our_speed = 0.5, .its_speed = 5), drives_off), both_gaps);
    cr_expect_eq(failed_astride(-19.5, LEG(.time = 5, .its_speed = 5), drives_off), LF_BIT(LF_CHECK_HEADWAY));
}

Test(judge, a_collision_without_blame_fails_if_it_could_be_avoided) {
    /* There is no room to stop behind either, but the reference driver avoids the second. */
    cr_expect_eq(judged(SOUND, SCENE(.lane = 1, .gap = 18, .speed = 10, .drift = 3)).collision, LF_UNAVOIDABLE);
    cr_expect_eq(judged(SOUND, SCENE(.lane = 1, .gap = 30, .speed = 10, .drift = 3)).collision, LF_AT_FAULT);
}

Test(judge, being_hit_from_behind_is_our_fault_only_after_cutting_in) {
    cr_expect_eq(judged(SOUND, SCENE(.is_blind = true, .gap = -40, .speed = 25)).collision, LF_STRUCK);

    const lf_case_result cut_in =
        judged(SOUND, SCENE(.is_blind = true, .wish = LF_WISH_LEFT, .lane = 1, .gap = -30, .speed = 25));
    cr_expect(cut_in.collision == LF_AT_FAULT && cut_in.worst_at[LF_CHECK_COLLISION].bearing == LF_BEHIND);
    EXPECT_NEAR(cut_in.worst_at[LF_CHECK_COLLISION].time, 6, 0.2);
}

/* It meets no hazard and breaks no rule, and so has shown nothing. */
Test(judge, a_driver_that_never_changes_leaves_the_hazards_inconclusive) {
    driver.never_changes = true;
    lf_assessment assessment = lf_assess(&subject, LF_BIT(LF_HAZARDS_SUITE), (lf_progress){0});
    const lf_suite_result *hazards = &assessment.suites[LF_HAZARDS_SUITE];
    cr_expect_eq(hazards->untested, LF_BIT(LF_CHECK_HEADWAY));
    cr_expect_eq(assessment.verdict, LF_INCONCLUSIVE);
    lf_assessment_free(&assessment);
}
