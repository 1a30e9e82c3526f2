/* The report of a comparison: two tables, the animation, and the spread over episodes. */
#include "sim/run/report.h"

#include "core/base/memory.h"
#include "core/report/chart.h"
#include "core/report/page.h"
#include "sim/run/animation.h"

#include <gsl/gsl_sort_double.h>
#include <string.h>

enum { MEASURE_DECIMALS = 2, SCORE_DECIMALS = 1 };
static const double longest_plotted_ttc = 30; /* s */

static const struct {
    const char *name; /* with which an entrant's begins */
    const char *meaning;
} planner_meanings[] = {
    {"keep", "never changes lanes"},
    {"miqp", "solves for the optimal lane change as it drives"},
    {"learned", "changes lanes with the trained model"},
    {"lattice", "picks the best of a grid of smooth paths"},
    {"frenet", "switches between following, merging, stopping and holding its speed"},
    {"cluster", "picks among cubic paths that a simulated controller has tried"},
    {"hybrid", "is frenet with a learned choice of lane"},
    {"pilot", "is the complete driving code that laneforge exports"},
};

static void add_estimate(lf_text *cells, lf_estimate estimate, int decimals) {
    lf_text_printf(cells, "\t%.*f", decimals, estimate.value);
    if (isfinite(estimate.high)) lf_text_printf(cells, "\u00a0±\u00a0%.*f", decimals, estimate.high - estimate.value);
}

static void add_driving_row(const lf_comparison *comparison, const lf_entrant *entrant, lf_text *page) {
    const lf_entrant *first = &comparison->entrants[0];
    LF_SCOPED_TEXT cells = {0};

    add_estimate(&cells, lf_mean_measure(comparison, entrant, NULL, LF_MEAN_SPEED), MEASURE_DECIMALS);
    add_estimate(&cells, lf_mean_measure(comparison, entrant, first, LF_MEAN_SPEED), MEASURE_DECIMALS);
    add_estimate(&cells, lf_mean_measure(comparison, entrant, NULL, LF_LANE_CHANGES), MEASURE_DECIMALS);
    add_estimate(&cells, lf_mean_measure(comparison, entrant, NULL, LF_MEAN_JERK), MEASURE_DECIMALS);
    add_estimate(&cells, lf_mean_measure(comparison, entrant, NULL, LF_SPEED_SCORE), SCORE_DECIMALS);
    add_estimate(&cells, lf_mean_measure(comparison, entrant, NULL, LF_SAFETY_SCORE), SCORE_DECIMALS);
    add_estimate(&cells, lf_mean_measure(comparison, entrant, NULL, LF_COMFORT_SCORE), SCORE_DECIMALS);

    lf_page_row(page, entrant->name, "%s", cells.data + 1); /* past the first tab */
}

static void add_safety_row(const lf_comparison *comparison, const lf_entrant *entrant, lf_text *page) {
    const size_t collisions = lf_total_measure(comparison, entrant, LF_COLLIDED);
    const double rate_bound = 100 * lf_mean_measure(comparison, entrant, NULL, LF_COLLIDED).high; /* % */
    const size_t left_road = lf_total_measure(comparison, entrant, LF_LEFT_ROAD);
    const size_t begun = lf_total_measure(comparison, entrant, LF_CHANGES_BEGUN);
    const size_t gave_up = lf_total_measure(comparison, entrant, LF_GAVE_UP);

    double least_ttc = INFINITY;
    for (size_t i = 0; i < comparison->episodes; i++) least_ttc = fmin(least_ttc, entrant->outcomes[i].of[LF_MIN_TTC]);

    const lf_outcome effort = lf_planning_effort(comparison, entrant);
    const double mean_microseconds = 1e6 * effort.planning_seconds / (double)effort.ticks;
    const double longest_milliseconds = 1e3 * effort.longest_plan_seconds;

    lf_page_row(page, entrant->name, "%zu\t%.2f%%\t%zu\t%zu\t%zu\t%.2f\t%.1f\t%.2f", collisions, rate_bound, left_road,
                begun, gave_up, least_ttc, mean_microseconds, longest_milliseconds);
}

static void tabulate_driving(const lf_comparison *comparison, lf_text *page) {
    LF_SCOPED char *headings = lf_format("Planner\tMean speed (m/s)\tSpeed gained over %s (m/s)\tLane changes per "
                                         "episode\tJerk (m/s³)\tSpeed score\tSafety score\tComfort score",
                                         comparison->entrants[0].name);
    lf_page_heading(page, "Speed and comfort");
    lf_page_table(page, headings);
    for (size_t i = 0; i < comparison->count; i++) add_driving_row(comparison, &comparison->entrants[i], page);
    lf_page_table_end(page);

    lf_page_note(page,
                 "These are means over episodes, ± their 95%% interval. Jerk is how fast the acceleration changes. "
                 "Scores run from 0 to 100, the best: for nearness to the wanted speed, for a long time to "
                 "collision with the vehicle ahead, and for little jerk and turning. The time to collision is "
                 "how soon the two would touch if neither changed speed.");
}

static void tabulate_safety(const lf_comparison *comparison, lf_text *page) {
    lf_page_heading(page, "Safety and computing time");
    lf_page_table(page, "Planner\tCollisions\tChance of a collision per episode, at most\tLeft the road\tLane changes "
                        "begun\tLane changes given up\tLeast time to collision (s)\tMean planning time per step "
                        "(µs)\tLongest planning time (ms)");
    for (size_t i = 0; i < comparison->count; i++) add_safety_row(comparison, &comparison->entrants[i], page);
    lf_page_table_end(page);

    lf_page_note(page,
                 "The chance is the top of its 95%% interval: a few episodes without a collision cannot show that "
                 "it is small. A time to collision of inf means that the vehicle never closed on another.");
}

/* Each entrant's cumulative distribution of the measure. */
static void plot_spread(const lf_comparison *comparison, lf_measure measure, const char *label, double ceiling,
                        lf_text *page) {
    const size_t episodes = comparison->episodes;
    LF_SCOPED double *percentages = lf_alloc(episodes, sizeof *percentages);
    for (size_t i = 0; i < episodes; i++) percentages[i] = 100 * (double)(i + 1) / (double)episodes;

    const size_t shown = LF_MIN(comparison->count, (size_t)LF_MAX_SERIES);
    LF_SCOPED double *values = lf_alloc(shown * episodes, sizeof *values);
    lf_chart chart = {.x_label = label, .y_label = "episodes at or below (%)", .size = LF_FULL_WIDTH};
    for (size_t series = 0; series < shown; series++) {
        const lf_entrant *entrant = &comparison->entrants[series];
        double *sorted = values + series * episodes;
        for (size_t i = 0; i < episodes; i++) sorted[i] = entrant->outcomes[i].of[measure];
        gsl_sort(sorted, 1, episodes);

        size_t count = 0;
        while (count < episodes && sorted[count] <= ceiling) count++;
        chart.series[series] = (lf_series){.name = entrant->name,
                                           .x = sorted,
                                           .y = percentages,
                                           .count = count,
                                           .mark = count == 1 ? LF_DOTS : LF_LINE};
    }
    lf_chart_draw(page, &chart);
}

/* Returns whether there were any. */
static bool state_crashes(const lf_comparison *comparison, lf_text *page) {
    LF_SCOPED_TEXT words = {0};
    for (size_t i = 0; i < comparison->count; i++) lf_describe_crashes(comparison, &comparison->entrants[i], &words);
    if (!words.data) return false;

    lf_text_add(page, "<p class=\"finding\" style=\"border-color:#c0392b;background:#fbeae8\"><b>Crashes.</b> ");
    lf_text_markup(page, words.data);
    lf_text_add(page, "The player below has each planner's least safe episode.</p>");
    return true;
}

static void state_finding(const lf_comparison *comparison, lf_text *page) {
    const lf_entrant *fastest = comparison->entrants;
    double top_speed = -INFINITY;
    for (const lf_entrant *entrant = comparison->entrants; entrant < comparison->entrants + comparison->count;
         entrant++) {
        const double speed = lf_mean_measure(comparison, entrant, NULL, LF_MEAN_SPEED).value;
        if (speed > top_speed) fastest = entrant;
        top_speed = fmax(top_speed, speed);
    }

    LF_SCOPED char *speed = lf_format("The planner “%s” had %s %.2f m/s.", fastest->name,
                                      comparison->count > 1 ? "the highest mean speed," : "a mean speed of", top_speed);
    const size_t drives = comparison->count * comparison->episodes;
    if (state_crashes(comparison, page))
        lf_page_paragraph(page, "%s", speed);
    else
        lf_page_finding(page, "%s Of %zu simulated drive%s in all, 0 ended in a collision and 0 off the road.", speed,
                        drives, drives == 1 ? "" : "s");
}

static void explain_planners(const lf_comparison *comparison, lf_text *page) {
    LF_SCOPED_TEXT words = {0};
    lf_text_add(&words, "An episode is one simulated drive. A planner drives our own vehicle, the ego vehicle.");
    for (size_t kind = 0; kind < LF_COUNT(planner_meanings); kind++) {
        const char *name = planner_meanings[kind].name;
        bool entered = false;
        for (size_t i = 0; i < comparison->count; i++)
            entered |= strncmp(comparison->entrants[i].name, name, strlen(name)) == 0;
        if (entered) lf_text_printf(&words, " “%s” %s.", name, planner_meanings[kind].meaning);
    }
    lf_page_note(page, "%s", words.data);
}

void lf_comparison_report(const lf_comparison *comparison, lf_text *page) {
    const size_t episodes = comparison->episodes;

    lf_page_begin(page, "Planners in traffic");
    state_finding(comparison, page);
    lf_page_warnings(page, &comparison->warnings);
    lf_page_paragraph(page, "Each planner drove %zu episode%s, from the same starts, on %d lanes, with seed %llu. %s",
                      episodes, episodes == 1 ? "" : "s", comparison->world.road->lanes,
                      (unsigned long long)comparison->world.seed, comparison->inputs ? comparison->inputs : "");
    explain_planners(comparison, page);

    const lf_ego vehicle = lf_ego_of(comparison->world.vehicle);
    lf_page_paragraph(page, "The ego vehicle is %g m long and %g m wide, and wants %.3g m/s.",
                      vehicle.problem.car_length, vehicle.problem.car_width,
                      vehicle.problem.scale * vehicle.desired_speed);
    tabulate_driving(comparison, page);
    tabulate_safety(comparison, page);

    lf_page_heading(page, "Watch each planner's least safe and typical episode");
    lf_add_animations(comparison, page);
    if (episodes < 2) return;

    lf_page_heading(page, "How the episodes differ");
    lf_page_note(page,
                 "Each curve gives the share of episodes at or below a value, so further right is faster or safer. "
                 "Times to collision above %g s are left out.",
                 longest_plotted_ttc);
    plot_spread(comparison, LF_MEAN_SPEED, "mean speed (m/s)", INFINITY, page);
    plot_spread(comparison, LF_MIN_TTC, "least time to collision (s)", longest_plotted_ttc, page);
}
