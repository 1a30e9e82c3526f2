#include "core/qp/qp.h"

#include "tests/support.h"

enum { VARIABLES = 12, ROWS = 40 };

/* H is diagonal, and the first rows are the variables themselves. */
typedef struct {
    double h[VARIABLES], a[ROWS][VARIABLES], lower[ROWS], upper[ROWS], optimum[VARIABLES], free_rows[ROWS], free_cost,
        cost;
} planted;

static void column(const void *context, int row, double *out) {
    const planted *p = context;
    for (int i = 0; i < ROWS; i++) {
        out[i] = 0;
        for (int j = 0; j < VARIABLES; j++) out[i] += p->a[i][j] * p->a[row][j] / p->h[j];
    }
}

/* Chooses the optimum and its multipliers, and then the gradient that makes them satisfy the KKT conditions. */
static planted plant(lf_random *random) {
    planted p = {0};
    double gradient[VARIABLES];
    for (int j = 0; j < VARIABLES; j++) {
        p.h[j] = pow(10, lf_uniform(random, -2, 2));
        p.optimum[j] = lf_normal(random);
        gradient[j] = -p.h[j] * p.optimum[j];
    }
    for (int i = 0; i < ROWS; i++) {
        double value = 0, multiplier = lf_uniform(random, 0, 1) < 0.25 ? lf_normal(random) : 0;
        for (int j = 0; j < VARIABLES; j++) {
            /* The last row repeats the one before it, to make the problem degenerate. */
            p.a[i][j] = i < VARIABLES ? i == j : i == ROWS - 1 ? p.a[i - 1][j] : lf_normal(random);
            value += p.a[i][j] * p.optimum[j];
            gradient[j] += multiplier * p.a[i][j];
        }
        p.lower[i] = multiplier > 0 ? value : i % 3 ? value - lf_uniform(random, 0, 1) : -INFINITY;
        p.upper[i] = multiplier < 0 || (multiplier > 0 && i % 5 == 0) ? value : value + lf_uniform(random, 0, 1);
    }
    for (int j = 0; j < VARIABLES; j++) {
        p.free_cost -= gradient[j] * gradient[j] / p.h[j] / 2;
        p.cost += (p.h[j] * p.optimum[j] / 2 + gradient[j]) * p.optimum[j];
        for (int i = 0; i < ROWS; i++) p.free_rows[i] -= p.a[i][j] * gradient[j] / p.h[j];
    }
    return p;
}

Test(qp, finds_planted_optima_from_cold_and_warm_starts) {
    lf_random random = test_random(2);
    lf_qp *qp = lf_qp_create(ROWS, VARIABLES);
    for (int trial = 0; trial < 300; trial++) {
        planted p = plant(&random);
        lf_qp_load(qp, &(lf_qp_problem){ROWS, p.free_rows, p.free_cost, column, &p}, trial % 2);
        cr_assert_eq(lf_qp_solve(qp, p.lower, p.upper, INFINITY), LF_QP_OPTIMAL, "trial %d", trial);
        for (int j = 0; j < VARIABLES; j++) EXPECT_NEAR(lf_qp_rows(qp)[j], p.optimum[j], 1e-5);
        EXPECT_NEAR(lf_qp_cost(qp), p.cost, 1e-5);
        cr_expect_eq(lf_qp_solve(qp, p.lower, p.upper, p.cost - 0.01), LF_QP_CUT_OFF);
        p.lower[ROWS - 1] = p.upper[ROWS - 2] + 0.1;
        p.upper[ROWS - 1] = INFINITY;
        lf_qp_status status = lf_qp_solve(qp, p.lower, p.upper, 1e9);
        cr_expect(status == LF_QP_INFEASIBLE || status == LF_QP_CUT_OFF, "trial %d", trial);
    }
    lf_qp_destroy(qp);
}
