#include "calibrate/fit/fit.h"

#include "tests/support.h"

enum { SAMPLES = 1500 };

/* A leader who surges and stops, and an IDM follower with autocorrelated noise on the logged gap. */
static lf_sample *drive(const lf_idm *idm, double noise, lf_random *random) {
    lf_sample *s = lf_alloc(SAMPLES, sizeof *s);
    double phase = lf_uniform(random, 0, 6), leader = 40, position = 0, speed = 12, error = 0;
    for (int k = 0; k < SAMPLES; k++) {
        double t = 0.1 * k, leader_speed = fmax(0, 13 + 11 * sin(t / 9 + phase) + 3 * sin(t / 2.5));
        s[k] = (lf_sample){t, position - error, speed, leader - position + error, leader_speed};
        error = 0.95 * error + noise * sqrt(1 - 0.95 * 0.95) * lf_normal(random);
        position += lf_advance(&speed, lf_idm_acceleration(idm, speed, leader - position, leader_speed), 0.1);
        leader += 0.1 * leader_speed;
    }
    return s;
}

static lf_idm any_driver(lf_random *random) {
    return (lf_idm){{lf_uniform(random, 27, 35), lf_uniform(random, 1.5, 4), lf_uniform(random, 0.8, 2),
                     lf_uniform(random, 0.8, 2), lf_uniform(random, 1.2, 3), 4}};
}

Test(fit, kernels_agree_with_the_plain_replay_and_its_differences) {
    lf_random random = test_random(4);
    LF_SCOPED lf_sample *samples = drive(&lf_idm_default, 0.2, &random);
    lf_span spans[] = {{samples, SAMPLES, 0}, {samples + 100, 700, 300}};
    for (int any_delta = 0; any_delta < 2; any_delta++)
        for (lf_objective objective = 0; objective < LF_OBJECTIVES; objective++) {
            lf_idm_bounds bounds = lf_fit_settings_default().bounds;
            lf_idm idm = any_driver(&random);
            bounds.low.delta = idm.delta = any_delta ? 2.6 : 4;
            lf_criterion criterion = lf_criterion_make(objective, &bounds, spans, 2);
            lf_quadratic screened, lanes, precise;
            lf_criterion_evaluate(&criterion, LF_VALUES_ONLY, &idm, 1, &screened);
            lf_criterion_evaluate(&criterion, LF_WITH_DERIVATIVES, &idm, 1, &lanes);
            lf_criterion_evaluate(&criterion, LF_PRECISELY, &idm, 1, &precise);
            double plain = lf_replay_errors(&idm, spans, 2).of[objective];
            EXPECT_NEAR(screened.value, plain, 1e-4 * plain);
            EXPECT_NEAR(lanes.value, plain, 1e-4 * plain);
            EXPECT_NEAR(precise.value, plain, 1e-8 * plain);
            for (int p = 0; p < LF_DELTA + any_delta; p++) {
                lf_idm up = idm, down = idm;
                up.value[p] *= exp(1e-6);
                down.value[p] *= exp(-1e-6);
                double slope =
                    (lf_replay_errors(&up, spans, 2).of[objective] - lf_replay_errors(&down, spans, 2).of[objective]) /
                    2e-6;
                EXPECT_NEAR(precise.gradient[p], slope, 1e-4 * plain);
                EXPECT_NEAR(lanes.gradient[p], slope, 1e-2 * plain);
            }
        }
}

Test(fit, recovers_known_drivers_under_every_objective) {
    lf_random random = test_random(5);
    for (int trial = 0; trial < 2 * LF_OBJECTIVES; trial++) {
        lf_fit_settings settings = lf_fit_settings_default();
        lf_idm truth = any_driver(&random);
        lf_error error;
        settings.objective = (lf_objective)(trial / 2);
        if (trial % 2) {
            truth.delta = lf_uniform(&random, 2, 6);
            cr_assert(lf_fit_settings_restrict(&settings, "delta=1:8", NULL, &error));
        }
        LF_SCOPED lf_sample *samples = drive(&truth, 0, &random);
        lf_fit fit = lf_fit_spans(&settings, &(lf_span){samples, SAMPLES, 0}, 1);
        for (int p = 0; p < LF_IDM_PARAMETERS; p++) {
            EXPECT_NEAR(fit.idm.value[p], truth.value[p], 2e-3 * truth.value[p]);
            cr_expect_not(fit.flags[p].undetermined || fit.flags[p].on_bound);
        }
    }
}

Test(fit, intervals_cover_the_truth_despite_autocorrelation) {
    enum { TRIALS = 150 };
    lf_random random = test_random(6);
    lf_fit_settings settings = lf_fit_settings_default();
    settings.intervals = true;
    int covered[LF_DELTA] = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        lf_idm truth = any_driver(&random);
        LF_SCOPED lf_sample *samples = drive(&truth, 0.5, &random);
        lf_fit fit = lf_fit_spans(&settings, &(lf_span){samples, SAMPLES, 0}, 1);
        for (int p = 0; p < LF_DELTA; p++)
            covered[p] += fit.interval.low.value[p] <= truth.value[p] && truth.value[p] <= fit.interval.high.value[p];
    }
    for (int p = 0; p < LF_DELTA; p++)
        cr_expect(covered[p] >= 0.8 * TRIALS && covered[p] <= 0.97 * TRIALS, "%s: %d of %d", lf_idm_names[p],
                  covered[p], TRIALS);
}
