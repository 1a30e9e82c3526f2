/* The QP solver's state, shared by its set-up and its vector builds. */
#ifndef LF_QP_WORKSPACE_H
#define LF_QP_WORKSPACE_H
#include "core/base/simd.h"
#include "core/qp/qp.h"

/* Arrays over rows are padded with zeros to a multiple of this. */
enum { LF_QP_BLOCK = 32 };
/* Room past the active rows, for unrolled loops to run over. */
enum { LF_QP_SPARE = 5 };

typedef lf_qp_status lf_qp_method(lf_qp *qp, const double *lower, const double *upper, double cutoff);
LF_SIMD_DECLARE(lf_qp_method, lf_qp_iterate);

struct lf_qp {
    lf_qp_problem problem;
    lf_qp_method *iterate;
    int padded_rows, capacity;
    double *free_rows, *rows, cost;
    double *columns; /* K, one column after another, filled on demand */
    bool *has_column;
    int count, factored; /* active rows, and how many of them the factor covers */
    int *active;
    double *side; /* +1 at the lower bound, -1 at the upper */
    double *diagonal; /* of K */
    double *multiplier; /* rows = free_rows + K[:, active] * multiplier, and multiplier * side >= 0 */
    /* J, with J J' = K[active, active]^-1, by columns of `capacity` doubles, each 0 past the active rows. Unlike
     * a triangular factor's, its products have no chains of dependent operations. */
    double *factor;
    double *right, *weights, *direction;
};
#endif
