/* Enters planners in a comparison, runs them, and sums up their outcomes. */
#include "sim/run/comparison.h"

#include "core/base/memory.h"

#include <string.h>

/* With `name_style`, the entrant is called "planner-style". */
static bool add_entrant(lf_comparison *comparison, const lf_sim_planner *planner, lf_style style, bool name_style,
                        lf_error *error) {
    lf_entrant entrant = {.planner = planner, .options.style = style};
    if (name_style)
        snprintf(entrant.name, sizeof entrant.name, "%s-%s", planner->name, lf_style_names[style]);
    else
        snprintf(entrant.name, sizeof entrant.name, "%s", planner->name);

    for (size_t i = 0; i < comparison->count; i++)
        if (strcmp(comparison->entrants[i].name, entrant.name) == 0)
            return LF_FAIL(error, "%s is named twice. Remove one.", entrant.name);

    comparison->entrants[comparison->count++] = entrant;
    return true;
}

/* NULL if there is none of that name. */
static const lf_sim_planner *find_planner(const char *name, lf_error *error) {
    const char *names[LF_MAX_ENTRANTS];
    size_t known = 0;
    for (; lf_sim_planners[known]; known++) names[known] = lf_sim_planners[known]->name;

    const int found = lf_find_name(name, names, known);
    if (found >= 0) return lf_sim_planners[found];

    LF_SCOPED char *list = lf_join_names(names, known);
    lf_set_error(error, "unknown planner '%s'. Use one or more of: %s.", name, list);
    return NULL;
}

/* A planner that has no styles is entered once, after they have all been checked. */
static bool enter_planner(lf_comparison *comparison, const lf_sim_planner *planner, const char *styles,
                          lf_error *error) {
    const bool has_styles = planner == &lf_lattice_planner;
    const bool name_style = has_styles && strchr(styles, ',');

    LF_SCOPED char *copy = lf_copy(styles);
    for (char *rest = copy; rest;) {
        const char *word = lf_trim(strsep(&rest, ","));
        const int style = lf_find_name(word, lf_style_names, LF_STYLES);
        if (style < 0) return LF_FAIL(error, "unknown style '%s'. Use agile, moderate or conservative.", word);

        if (!has_styles && rest) continue;
        if (!add_entrant(comparison, planner, (lf_style)style, name_style, error)) return false;
    }
    return true;
}

bool lf_comparison_enter(lf_comparison *comparison, const char *planners, const char *styles, lf_error *error) {
    LF_SCOPED char *copy = lf_copy(planners);
    for (char *rest = copy; rest;) {
        const char *name = lf_trim(strsep(&rest, ","));
        const lf_sim_planner *planner = find_planner(name, error);
        if (!planner || !enter_planner(comparison, planner, styles, error)) return false;
    }
    return true;
}

void lf_comparison_run(lf_comparison *comparison, lf_progress progress) {
    for (size_t i = 0; i < comparison->count; i++)
        comparison->entrants[i].outcomes = lf_alloc(comparison->episodes, sizeof(lf_outcome));

    const size_t jobs = comparison->episodes * comparison->count;
    size_t done = 0;
#pragma omp parallel for schedule(dynamic)
    for (size_t job = 0; job < jobs; job++) {
        lf_entrant *entrant = &comparison->entrants[job % comparison->count];
        const size_t episode = job / comparison->count;
        entrant->outcomes[episode] =
            lf_run_episode(&comparison->world, episode, entrant->planner, &entrant->options, (lf_watcher){0});

#pragma omp critical(progress)
        {
            done++;
            lf_progress_update(progress, "episodes", done, jobs);
        }
    }
}

void lf_comparison_free(lf_comparison *comparison) {
    for (size_t i = 0; i < comparison->count; i++) free(comparison->entrants[i].outcomes);
    lf_warnings_free(&comparison->warnings);
}

const lf_entrant *lf_pilot_entrant(const lf_comparison *comparison) {
    for (size_t i = 0; i < comparison->count; i++)
        if (comparison->entrants[i].planner == &lf_pilot_planner) return &comparison->entrants[i];
    return NULL;
}

lf_estimate lf_mean_measure(const lf_comparison *comparison, const lf_entrant *entrant, const lf_entrant *baseline,
                            lf_measure measure) {
    const size_t episodes = comparison->episodes;
    const bool is_share = !baseline && (measure == LF_COLLIDED || measure == LF_LEFT_ROAD);
    if (is_share) return lf_share_estimate(lf_total_measure(comparison, entrant, measure), episodes);

    LF_SCOPED double *values = lf_alloc(episodes, sizeof *values);
    for (size_t i = 0; i < episodes; i++) {
        values[i] = entrant->outcomes[i].of[measure];
        if (baseline) values[i] -= baseline->outcomes[i].of[measure];
    }
    return lf_mean_estimate(values, episodes);
}

size_t lf_total_measure(const lf_comparison *comparison, const lf_entrant *entrant, lf_measure measure) {
    size_t total = 0;
    for (size_t i = 0; i < comparison->episodes; i++) total += (size_t)entrant->outcomes[i].of[measure];
    return total;
}

static void describe_measure(const lf_comparison *comparison, const lf_entrant *entrant, lf_measure measure,
                             const char *deed, lf_text *words) {
    const size_t total = lf_total_measure(comparison, entrant, measure);
    if (total == 0) return;

    size_t first = 0;
    while (entrant->outcomes[first].of[measure] == 0) first++;
    lf_text_printf(words, "The planner “%s” %s in %zu of %zu episodes, first in episode %zu at %.1f s. ", entrant->name,
                   deed, total, comparison->episodes, first, entrant->outcomes[first].of[LF_TIME_DRIVEN]);
}

void lf_describe_crashes(const lf_comparison *comparison, const lf_entrant *entrant, lf_text *words) {
    describe_measure(comparison, entrant, LF_COLLIDED, "ended in a collision", words);
    describe_measure(comparison, entrant, LF_LEFT_ROAD, "left the road", words);
}

lf_outcome lf_planning_effort(const lf_comparison *comparison, const lf_entrant *entrant) {
    lf_outcome total = {0};
    for (size_t i = 0; i < comparison->episodes; i++) {
        const lf_outcome *outcome = &entrant->outcomes[i];
        total.planning_seconds += outcome->planning_seconds;
        total.longest_plan_seconds = fmax(total.longest_plan_seconds, outcome->longest_plan_seconds);
        total.ticks += outcome->ticks;
        total.candidates += outcome->candidates;
    }
    return total;
}
