/* A dual active-set solver (Goldfarb and Idnani 1983) for strictly convex quadratic programs,
 *
 *     minimise u'Hu/2 + g'u + c   subject to   lower <= r <= upper,   where the rows r = Au + b.
 *
 * It never sees H or A. It needs the rows at the unconstrained minimum, and columns of K = A H^-1 A' for the few
 * rows that become active, so a caller with structure in H can supply them cheaply. Make the variables rows too,
 * to read them from the solution. Each solve starts from the last one's active set. */
#ifndef LF_QP_H
#define LF_QP_H
#include <stdbool.h>

/* No row of a solution is further outside its bounds than this. */
#define LF_QP_TOLERANCE 1e-7

typedef struct lf_qp lf_qp;

typedef struct {
    int rows;
    const double *free_rows; /* [rows] at the unconstrained minimum; copied */
    double free_cost; /* the cost there */
    void (*column)(const void *context, int row, double *out); /* out[rows] = K[:, row] */
    const void *context; /* borrowed until the next load */
} lf_qp_problem;

typedef enum {
    LF_QP_OPTIMAL,
    LF_QP_INFEASIBLE,
    LF_QP_CUT_OFF, /* no feasible point costs less than the cutoff */
    LF_QP_STALLED /* cycling or rounding: says nothing about feasibility */
} lf_qp_status;

lf_qp *lf_qp_create(int max_rows, int variables);
void lf_qp_destroy(lf_qp *qp);
/* With `warm`, the last active set is the first guess for this problem too. */
void lf_qp_load(lf_qp *qp, const lf_qp_problem *problem, bool warm);
/* Bounds may be infinite or equal. Allocates nothing. */
lf_qp_status lf_qp_solve(lf_qp *qp, const double *lower, const double *upper, double cutoff);
/* After LF_QP_OPTIMAL. */
const double *lf_qp_rows(const lf_qp *qp);
double lf_qp_cost(const lf_qp *qp);
/* out[rows]: positive at a lower bound, negative at an upper, and 0 for a row that is not active. */
void lf_qp_multipliers(const lf_qp *qp, double *out);
#endif
