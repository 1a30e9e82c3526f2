#include "miqp/solver/node.h"

#include "core/base/memory.h"

#include <string.h>

/* Looser than the QP's, so that a constraint that the node imposes is never the conflict, and each branch shrinks it.
 */
static const double tolerance = 10 * LF_QP_TOLERANCE;

lf_node lf_node_root(const lf_linear *linear) {
    int steps = linear->start->steps;
    /* The end tolerance always puts the last step in the other lane. */
    bool ends_touching = linear->lower[lf_row_index(LF_ROW_Y, steps - 1)] > lf_touch_line(linear->settings);
    return (lf_node){{1, 1}, {[LF_TOUCHES] = steps + !ends_touching, [LF_CLEAR] = steps + 1}};
}

lf_qp_status lf_node_solve(const lf_linear *linear, lf_node node, double cutoff, lf_qp *qp) {
    double lower[LF_ROWS], upper[LF_ROWS], touch_line = lf_touch_line(linear->settings),
                                           clear_line = lf_clear_line(linear->settings);
    const lf_corridor *corridor = &linear->corridor;
    memcpy(lower, linear->lower, sizeof lower);
    memcpy(upper, linear->upper, sizeof upper);
    /* A car that is clear of its lane touches the other. */
    int touching = LF_MIN(node.latest[LF_TOUCHES], node.latest[LF_CLEAR]),
        not_clear = LF_MAX(node.earliest[LF_CLEAR], node.earliest[LF_TOUCHES]);
    for (int k = 1; k <= linear->start->steps; k++) {
        int y = lf_row_index(LF_ROW_Y, k - 1), front = lf_row_index(LF_ROW_FRONT, k - 1);
        if (k < node.earliest[LF_TOUCHES]) upper[y] = LF_MIN(upper[y], touch_line);
        if (k >= node.latest[LF_CLEAR]) lower[y] = LF_MAX(lower[y], clear_line);
        if (k < not_clear) upper[front] = corridor->leader[k];
        if (k >= touching) {
            upper[front] = LF_MIN(upper[front], corridor->target[k]);
            lower[lf_row_index(LF_ROW_X, k - 1)] = corridor->follower[k];
        }
    }
    return lf_qp_solve(qp, lower, upper, cutoff);
}

lf_verdict lf_node_judge(const lf_linear *linear, const double *rows) {
    const lf_corridor *corridor = &linear->corridor;
    int steps = linear->start->steps;
    /* Each binary must be 1 from step `needs_one`, and 0 up to step `needs_zero`. */
    int needs_one[LF_SWITCHES] = {steps + 1, steps + 1}, needs_zero[LF_SWITCHES] = {0, 0};
    for (int k = 1; k <= steps; k++) {
        double y = rows[lf_row_index(LF_ROW_Y, k - 1)], x = rows[lf_row_index(LF_ROW_X, k - 1)],
               front = rows[lf_row_index(LF_ROW_FRONT, k - 1)];
        if (y > lf_touch_line(linear->settings) + tolerance) needs_one[LF_TOUCHES] = LF_MIN(needs_one[LF_TOUCHES], k);
        if (front > corridor->target[k] + tolerance || x < corridor->follower[k] - tolerance)
            needs_zero[LF_TOUCHES] = k;
        if (front > corridor->leader[k] + tolerance) needs_one[LF_CLEAR] = LF_MIN(needs_one[LF_CLEAR], k);
        if (y < lf_clear_line(linear->settings) - tolerance) needs_zero[LF_CLEAR] = k;
    }
    lf_switch worse = needs_zero[LF_CLEAR] - needs_one[LF_CLEAR] > needs_zero[LF_TOUCHES] - needs_one[LF_TOUCHES]
                          ? LF_CLEAR
                          : LF_TOUCHES;
    return (lf_verdict){needs_one[worse] <= needs_zero[worse],
                        worse,
                        (needs_one[worse] + needs_zero[worse]) / 2,
                        {[LF_TOUCHES] = needs_one[LF_TOUCHES], [LF_CLEAR] = needs_zero[LF_CLEAR] + 1}};
}
