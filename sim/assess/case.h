/* What is assessed, and one case that it must drive. As everywhere in sim/, a scale model is enlarged to full size. */
#ifndef LF_CASE_H
#define LF_CASE_H
#include "core/base/random.h"
#include "logs/recordings/recording.h"
#include "sim/planners/planner.h"
#include "sim/traffic/script.h"

/* All is borrowed. */
typedef struct {
    const lf_model *model; /* with the driver that it follows as */
    const lf_sim_planner *driver; /* NULL for the pilot */
    lf_ego vehicle;
    const lf_population *drivers;
    const lf_recording *recordings;
    const char *const *recording_paths;
    size_t recording_count;
    const lf_script *scripts;
    const char *const *script_paths;
    size_t script_count;
    uint64_t seed;
    struct lf_hazard_search *search; /* lf_assess keeps its one search here */
} lf_subject;

typedef enum {
    LF_CHANGES_SUITE,
    LF_HAZARDS_SUITE,
    LF_DRILLS_SUITE,
    LF_MOTORWAY_SUITE,
    LF_RECORDED_SUITE,
    LF_MARGINS_SUITE,
    LF_OWN_SUITE,
    LF_SEARCH_SUITE,
    LF_CHASSIS_SUITE,
    LF_SUITES
} lf_suite_id;

struct lf_drive;

typedef struct {
    const char *name; /* as in cases.csv */
    const char *description; /* a sentence for the report */
    const char *gap_meaning; /* the label, with its unit, of a map's axis for `gap`; NULL if the kind has no map */

    /* Sets the road's lanes, the duration, the set speed and the wish, and places the vehicles. */
    void (*stage)(struct lf_drive *drive);
    /* Before each tick: moves the scripted vehicles to where they are at the drive's time. May be NULL. */
    void (*direct)(struct lf_drive *drive);
    /* After the drive: frees what `stage` put in the script. May be NULL. */
    void (*clean_up)(struct lf_drive *drive);
    size_t script_size; /* each drive gets this many zeroed bytes */

    bool others_are_blind; /* they cannot react, so one that runs into the vehicle may be counted apart */
} lf_case_kind;

/* All that a drive depends on, beside its subject. */
typedef struct {
    const lf_case_kind *kind;
    lf_conditions conditions;
    lf_random random; /* for its noise, and whatever else the kind draws */

    double speed; /* m/s, the vehicle's at the start */
    double gap; /* see the kind's gap_meaning */
    double other_speed; /* m/s, of the other vehicle that matters most */
    double severity; /* of the hazard: m/s^2 along the road, or m/s across it */
    double timing; /* s after the change begins, or in a script after the start, at which the hazard does */
    double crossing_timing; /* s, at which a scripted car begins to change lanes */
    double crossing_time; /* s that it takes */
    int side; /* 1 to the left, -1 to the right */

    size_t source; /* which of the subject's recordings or scripts */
    const char *source_path; /* its file; NULL in the other suites */
    size_t place; /* for `recorded`: whose place the pilot takes */
    bool is_beyond_stated; /* its conditions are, so that its failure fails no suite */
} lf_case;

/* A suite's case of that number: a side, a stream, and conditions drawn from the stated ranges. A third have a bend of
 * up to 1 m/s^2 at `top_speed`. The caller sets the rest, and may go on drawing from `random`. */
lf_case lf_draw_case(const lf_subject *subject, lf_suite_id suite, size_t number, const lf_case_kind *kind,
                     double top_speed);
#endif
