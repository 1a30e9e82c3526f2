#include "core/base/memory.h"
#include "core/report/chart.h"
#include "core/report/page.h"
#include "sim/run/comparison.h"

#include <gsl/gsl_sort_double.h>

static void add_estimate(lf_text *cells, lf_estimate e, int decimals) {
    lf_text_printf(cells, "\t%.*f", decimals, e.value);
    if (isfinite(e.high)) lf_text_printf(cells, " ± %.*f", decimals, e.high - e.value);
}

static void tabulate(const lf_comparison *c, lf_text *page) {
    static const lf_measure shown[] = {LF_LANE_CHANGES, LF_MEAN_JERK, LF_SPEED_SCORE, LF_SAFETY_SCORE,
                                       LF_COMFORT_SCORE};
    lf_page_table(page, "Planner\tMean speed (m/s)\tOver the first\tLane changes\tJerk (m/s³)\tSpeed score\tSafety "
                        "score\tComfort score");
    for (const lf_entrant *e = c->entrants; e < c->entrants + c->count; e++) {
        LF_SCOPED_TEXT cells = {0};
        add_estimate(&cells, lf_mean_measure(c, e, NULL, LF_MEAN_SPEED), 2);
        add_estimate(&cells, lf_mean_measure(c, e, c->entrants, LF_MEAN_SPEED), 2);
        for (size_t i = 0; i < LF_COUNT(shown); i++)
            add_estimate(&cells, lf_mean_measure(c, e, NULL, shown[i]), i < 2 ? 2 : 1);
        lf_page_row(page, e->name, "%s", cells.data + 1);
    }
    lf_page_table_end(page);
    lf_page_table(page, "Planner\tCollisions\tTheir rate is below\tLeft the road\tChanges given up\tLeast time to "
                        "collision (s)\tPlanning per tick (µs)\tLongest (ms)");
    for (const lf_entrant *e = c->entrants; e < c->entrants + c->count; e++) {
        lf_outcome effort = lf_planning_effort(c, e);
        double least = INFINITY;
        for (size_t i = 0; i < c->episodes; i++) least = fmin(least, e->outcomes[i].of[LF_MIN_TTC]);
        lf_page_row(page, e->name, "%zu\t%.2f%%\t%zu\t%zu\t%.2f\t%.1f\t%.2f", lf_total_measure(c, e, LF_COLLIDED),
                    100 * lf_mean_measure(c, e, NULL, LF_COLLIDED).high, lf_total_measure(c, e, LF_LEFT_ROAD),
                    lf_total_measure(c, e, LF_GAVE_UP), least, 1e6 * effort.planning_seconds / (double)effort.ticks,
                    1e3 * effort.longest_plan_seconds);
    }
    lf_page_table_end(page);
}

static void plot_spread(const lf_comparison *c, lf_measure measure, const char *label, double ceiling, lf_text *page) {
    size_t n = c->episodes, shown = LF_MIN(c->count, (size_t)LF_MAX_SERIES);
    LF_SCOPED double *values = lf_alloc((shown + 1) * n, sizeof *values);
    lf_chart chart = {.x_label = label, .y_label = "episodes below (%)", .size = LF_FULL_WIDTH};
    for (size_t i = 0; i < n; i++) values[i] = 100 * (double)(i + 1) / (double)n;
    for (size_t e = 0; e < shown; e++) {
        double *sorted = values + (e + 1) * n;
        for (size_t i = 0; i < n; i++) sorted[i] = fmin(c->entrants[e].outcomes[i].of[measure], ceiling);
        gsl_sort(sorted, 1, n);
        chart.series[e] = (lf_series){c->entrants[e].name, sorted, values, n, LF_LINE};
    }
    lf_chart_draw(page, &chart);
}

void lf_comparison_report(const lf_comparison *c, lf_text *page) {
    lf_page_begin(page, "Planners in traffic");
    lf_page_warnings(page, &c->warnings);
    lf_page_paragraph(
        page, "%zu episode%s each, from the same starts, on %d lanes. Intervals are 95%%. Scores run from 0 to 100.",
        c->episodes, c->episodes == 1 ? "" : "s", c->world.road->lanes);
    tabulate(c, page);
    lf_page_heading(page, "Replay");
    lf_add_replays(c, page);
    if (c->episodes < 2) return;
    lf_page_heading(page, "Spread over episodes");
    plot_spread(c, LF_MEAN_SPEED, "mean speed (m/s)", INFINITY, page);
    plot_spread(c, LF_MIN_TTC, "least time to collision (s), up to 30", 30, page);
}
