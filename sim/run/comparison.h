/* Several planners on the same starts, and the files that describe the result. */
#ifndef LF_COMPARISON_H
#define LF_COMPARISON_H
#include "core/math/statistics.h"
#include "sim/run/episode.h"

enum { LF_MAX_ENTRANTS = 16 };

typedef struct {
    char name[32];
    const lf_sim_planner *planner;
    lf_planner_options options;
    lf_outcome *outcomes; /* one per episode */
} lf_entrant;

typedef struct {
    lf_world world;
    size_t episodes;
    size_t count; /* of entrants */
    lf_entrant entrants[LF_MAX_ENTRANTS];
    const char *inputs; /* borrowed: the files and preset in words, for the report; may be NULL */
    lf_warnings warnings;
} lf_comparison;

/* Adds the planners of a comma-separated list. `lattice` is added once for each of the comma-separated styles. */
bool lf_comparison_enter(lf_comparison *comparison, const char *planners, const char *styles, lf_error *error);
void lf_comparison_run(lf_comparison *comparison, lf_progress progress);
void lf_comparison_free(lf_comparison *comparison);
/* NULL if the pilot is not entered. */
const lf_entrant *lf_pilot_entrant(const lf_comparison *comparison);

/* The mean over episodes, with a 95% interval. With a `baseline`, of the difference from it in each episode. */
lf_estimate lf_mean_measure(const lf_comparison *comparison, const lf_entrant *entrant, const lf_entrant *baseline,
                            lf_measure measure);
size_t lf_total_measure(const lf_comparison *comparison, const lf_entrant *entrant, lf_measure measure);
/* Adds a sentence and a space if the entrant collided, and likewise if it left the road. */
void lf_describe_crashes(const lf_comparison *comparison, const lf_entrant *entrant, lf_text *words);
/* Sums the times and counts, and keeps the longest plan. */
lf_outcome lf_planning_effort(const lf_comparison *comparison, const lf_entrant *entrant);
/* Timings differ from run to run, so the stored summary leaves them out. */
json_t *lf_comparison_json(const lf_comparison *comparison, bool timings);

/* Call before the run, which may be long: makes the folder, and refuses one that holds a calibration. */
bool lf_comparison_prepare_folder(const char *folder, lf_error *error);
/* Writes episodes.csv and summary.json; report.html if asked; and traffic.csv, drivers.csv and the pilot's
 * pilot.csv for the first `logged` episodes. */
bool lf_comparison_write(const lf_comparison *comparison, const char *folder, bool report, size_t logged,
                         lf_error *error);
#endif
