#include "sim/run/comparison.h"

#include "core/base/memory.h"
#include "core/report/page.h"

#include <string.h>

enum { FORMAT_VERSION = 1 };

static bool add_entrant(lf_comparison *c, const lf_sim_planner *planner, lf_style style, bool name_style,
                        lf_error *error) {
    lf_entrant entrant = {.planner = planner, .options.style = style};
    snprintf(entrant.name, sizeof entrant.name, "%s%s%s", planner->name, name_style ? "-" : "",
             name_style ? lf_style_names[style] : "");
    for (size_t i = 0; i < c->count; i++)
        if (strcmp(c->entrants[i].name, entrant.name) == 0)
            return LF_FAIL(error, "%s is named twice. Remove one.", entrant.name);
    c->entrants[c->count++] = entrant;
    return true;
}

static bool enter_planner(lf_comparison *c, const char *name, const char *styles, lf_error *error) {
    const char *names[LF_MAX_ENTRANTS];
    size_t known = 0;
    for (; lf_sim_planners[known]; known++) names[known] = lf_sim_planners[known]->name;
    int found = lf_find_name(name, names, known);
    LF_SCOPED char *list = lf_join_names(names, known);
    if (found < 0) return LF_FAIL(error, "unknown planner '%s'. Use one or more of: %s.", name, list);
    bool styled = lf_sim_planners[found] == &lf_lattice_planner;
    LF_SCOPED char *copy = lf_copy(styles);
    for (char *rest = copy; rest;) {
        const char *word = lf_trim(strsep(&rest, ","));
        int style = lf_find_name(word, lf_style_names, LF_STYLES);
        if (style < 0) return LF_FAIL(error, "unknown style '%s'. Use agile, moderate or conservative.", word);
        if ((styled || !rest) &&
            !add_entrant(c, lf_sim_planners[found], (lf_style)style, styled && strchr(styles, ','), error))
            return false;
    }
    return true;
}

bool lf_comparison_enter(lf_comparison *comparison, const char *planners, const char *styles, lf_error *error) {
    LF_SCOPED char *copy = lf_copy(planners);
    for (char *rest = copy; rest;)
        if (!enter_planner(comparison, lf_trim(strsep(&rest, ",")), styles, error)) return false;
    return true;
}

void lf_comparison_run(lf_comparison *c, lf_progress progress) {
    size_t done = 0;
    for (size_t i = 0; i < c->count; i++) c->entrants[i].outcomes = lf_alloc(c->episodes, sizeof(lf_outcome));
#pragma omp parallel for schedule(dynamic)
    for (size_t job = 0; job < c->episodes * c->count; job++) {
        lf_entrant *entrant = &c->entrants[job % c->count];
        entrant->outcomes[job / c->count] =
            lf_run_episode(&c->world, job / c->count, entrant->planner, &entrant->options, (lf_watcher){0});
#pragma omp critical(progress)
        lf_progress_update(progress, "episodes", ++done, c->episodes * c->count);
    }
}

void lf_comparison_free(lf_comparison *comparison) {
    for (size_t i = 0; i < comparison->count; i++) free(comparison->entrants[i].outcomes);
    lf_warnings_free(&comparison->warnings);
}

lf_estimate lf_mean_measure(const lf_comparison *c, const lf_entrant *entrant, const lf_entrant *baseline,
                            lf_measure measure) {
    if (!baseline && (measure == LF_COLLIDED || measure == LF_LEFT_ROAD))
        return lf_share_estimate(lf_total_measure(c, entrant, measure), c->episodes);
    LF_SCOPED double *values = lf_alloc(c->episodes, sizeof *values);
    for (size_t i = 0; i < c->episodes; i++)
        values[i] = entrant->outcomes[i].of[measure] - (baseline ? baseline->outcomes[i].of[measure] : 0);
    return lf_mean_estimate(values, c->episodes);
}

size_t lf_total_measure(const lf_comparison *c, const lf_entrant *entrant, lf_measure measure) {
    size_t total = 0;
    for (size_t i = 0; i < c->episodes; i++) total += (size_t)entrant->outcomes[i].of[measure];
    return total;
}

lf_outcome lf_planning_effort(const lf_comparison *c, const lf_entrant *entrant) {
    lf_outcome total = {0};
    for (const lf_outcome *o = entrant->outcomes; o < entrant->outcomes + c->episodes; o++) {
        total.planning_seconds += o->planning_seconds;
        total.longest_plan_seconds = fmax(total.longest_plan_seconds, o->longest_plan_seconds);
        total.ticks += o->ticks;
        total.candidates += o->candidates;
    }
    return total;
}

json_t *lf_comparison_json(const lf_comparison *c, bool timings) {
    json_t *document = lf_json_document("laneforge simulation", FORMAT_VERSION), *planners = json_object();
    for (const lf_entrant *e = c->entrants; e < c->entrants + c->count; e++) {
        json_t *entry = json_pack("{s:I}", "collisions", (json_int_t)lf_total_measure(c, e, LF_COLLIDED));
        for (lf_measure m = 0; m < LF_MEASURES; m++)
            json_object_set_new(entry, lf_measure_names[m], lf_json_estimate(lf_mean_measure(c, e, NULL, m)));
        json_object_set_new(entry, "speed_over_first",
                            lf_json_estimate(lf_mean_measure(c, e, c->entrants, LF_MEAN_SPEED)));
        lf_outcome effort = lf_planning_effort(c, e);
        if (timings)
            json_object_set_new(entry, "planning",
                                json_pack("{s:o,s:o,s:o}", "seconds_per_tick",
                                          lf_json_number(effort.planning_seconds / (double)effort.ticks),
                                          "longest_seconds", lf_json_number(effort.longest_plan_seconds),
                                          "trajectories_per_second",
                                          lf_json_number((double)effort.candidates / effort.planning_seconds)));
        json_object_set_new(planners, e->name, entry);
    }
    json_object_update_new(document, json_pack("{s:I,s:I,s:i,s:f,s:o,s:o,s:o,s:o}", "episodes", (json_int_t)c->episodes,
                                               "seed", (json_int_t)c->world.seed, "lanes", c->world.road->lanes,
                                               "lane_width", c->world.road->lane_width, "road_length",
                                               lf_json_number(c->world.road->count ? c->world.road->length : NAN),
                                               "duration", lf_json_number(c->world.duration), "planners", planners,
                                               "warnings", lf_json_warnings(&c->warnings)));
    return document;
}

static void write_episodes(const lf_comparison *c, lf_output *output) {
    LF_SCOPED_TEXT row = {0};
    lf_text_add(&row, "episode");
    for (int m = 0; m < LF_MEASURES; m++) lf_text_printf(&row, ",%s", lf_measure_names[m]);
    lf_text_add(&row, ",planner\n");
    for (const lf_entrant *e = c->entrants; e < c->entrants + c->count; e++)
        for (size_t i = 0; i < c->episodes; i++) {
            lf_text_printf(&row, "%zu", i);
            for (int m = 0; m < LF_MEASURES; m++) lf_text_printf(&row, ",%.7g", e->outcomes[i].of[m]);
            lf_text_printf(&row, ",%s\n", e->name);
            lf_output_drain(output, &row);
        }
}

bool lf_comparison_prepare_folder(const char *folder, lf_error *error) {
    LF_SCOPED char *calibration = lf_join_path(folder, "idm.json");
    return lf_make_folder(folder, error) &&
           (!lf_exists(calibration) ||
            LF_FAIL(error,
                    "%s: holds a calibration, whose episodes.csv would be overwritten. Choose another place with -o.",
                    folder));
}

bool lf_comparison_write(const lf_comparison *c, const char *folder, bool report, size_t logged, lf_error *error) {
    LF_SCOPED_OUTPUTS outputs = {0};
    LF_SCOPED_TEXT page = {0};
    LF_SCOPED_JSON *summary = lf_comparison_json(c, false);
    if (!lf_outputs_open(&outputs, folder, "episodes.csv", error)) return false;
    write_episodes(c, &outputs.files[0]);
    if (logged) {
        if (!lf_outputs_open(&outputs, folder, "traffic.csv", error) ||
            !lf_outputs_open(&outputs, folder, "drivers.csv", error))
            return false;
        lf_write_traffic_log(c, LF_MIN(logged, c->episodes), &outputs.files[1], &outputs.files[2]);
    }
    if (report) lf_comparison_report(c, &page);
    if (!lf_json_write(&outputs, folder, "summary.json", summary, error) ||
        !lf_page_commit(&page, &outputs, folder, error))
        return false;
    if (!logged) {
        lf_remove_stale(folder, "traffic.csv", lf_traffic_log_header);
        lf_remove_stale(folder, "drivers.csv", lf_driver_table_header);
    }
    return true;
}
