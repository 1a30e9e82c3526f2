/* liblaneforge: the commands' work in memory, the pilot and the guard, for bindings such as the Python module.
 * SI units. A handle serves one thread at a time, except where it says otherwise. `message` may be NULL.
 * SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef LANEFORGE_JOBS_H
#define LANEFORGE_JOBS_H
#include "laneforge.h"
#ifdef __cplusplus
extern "C" {
#endif

/* A model folder. Any number of threads may use one at once. NULL on failure. */
typedef struct lf_loaded_model lf_loaded_model;
lf_loaded_model *lf_loaded_model_create(const char *folder, lf_message *message);
/* Accepts NULL, as each _destroy does. Destroy its pilots first. */
void lf_loaded_model_destroy(lf_loaded_model *model);

/* One piece of work, and then its results. `options` is NULL or a JSON object of the command's options, with _ for -,
 * as in {"preset": "car", "threads": 2}. The work refuses one that it does not know. NULL on failure. */
typedef struct lf_job lf_job;
lf_job *lf_job_create(const char *options, lf_message *message);
void lf_job_destroy(lf_job *job);
/* Makes the work fail soon. Any thread, or a signal handler, may call it. */
void lf_job_cancel(lf_job *job);

/* `miqp solve` and `predict` on a scenario table. Results: "scenarios.csv", "report.html", and "paths", which is
 * float[scenarios][51][6]. */
bool lf_job_solve(lf_job *job, const char *table, lf_message *message);
bool lf_job_predict(lf_job *job, const lf_loaded_model *model, const char *table, lf_message *message);

/* `calibrate` on files and folders. A log that cannot be read fails it, unless the option skip_unreadable is true.
 * Results: "idm.json", "episodes.csv", "report.html" and, if it was fitted, "population.csv". */
bool lf_job_calibrate(lf_job *job, const char *const *paths, size_t count, lf_message *message);
/* Writes a finished calibration as the command does. */
bool lf_job_write(const lf_job *job, const char *folder, lf_message *message);

/* lf_fit_idm for any model. Options: model, bounds, fix, objective, optimizer, effort, seed and threads.
 * Results: "report.html", and "fit", a JSON object of the parameters and the errors. */
bool lf_job_fit(lf_job *job, size_t count, const double *time, const double *speed, const double *leader_speed,
                const double *gap, lf_message *message);

/* Borrowed until the job is destroyed; NULL if it has no such result. Text also ends in a NUL, which `bytes` does not
 * count. Every job has "warnings", a JSON list, even after a failure. */
const void *lf_job_result(lf_job *job, const char *name, size_t *bytes);

/* The pilot of an exported planner.h, whose comments explain each field. */
typedef struct lf_live_pilot lf_live_pilot;

typedef struct {
    double v, set_speed, y, theta, curvature, lane_width;
    int lanes_left, lanes_right;
    int wish; /* 0 keep, 1 left, 2 right, 3 choose for itself */
    size_t object_count;
    const double *objects; /* seven for each: a whole-numbered id, x, y, vx, vy, length, width */
} lf_live_input;

typedef struct {
    double a, omega, curvature;
    int signal; /* 1 left, -1 right, or 0 */
    const char *state, *reason; /* static */
    bool has_object;
    int object_id;
    size_t waypoint_count;
    double path[51][6]; /* x, y, v, theta, a, omega */
} lf_live_command;

/* What a map knows. Each distance is in m from the vehicle's centre, and 0 means none. */
typedef struct {
    double ends_right; /* where the lane to the right ends */
    double ends_here;
    double ends_left;
    double change_by; /* the route needs changes_to_go lane changes within this distance */
    int changes_to_go; /* positive to the left */
    double bend_at; /* where the tightest curvature ahead is reached */
    double bend_curvature; /* 1/m */
} lf_live_road_ahead;

/* Borrows the model. `options` is NULL or a JSON object with any of delay, lag, max_braking, sensing_range, idm and
 * as_fitted. NULL on failure. After a success, the message is empty or holds warnings, one a line. */
lf_live_pilot *lf_live_pilot_create(const lf_loaded_model *model, const char *options, lf_message *message);
void lf_live_pilot_destroy(lf_live_pilot *pilot);
/* Fails only for a wrong call. An impossible measurement gives a command with the reason "bad_input". */
bool lf_live_pilot_step(lf_live_pilot *pilot, const lf_live_input *input, double dt, lf_live_command *command,
                        lf_message *message);
/* The same, with the road ahead. `*guard` gets the static text "passed", "changed" or "lost". Both may be NULL. */
bool lf_live_pilot_drive(lf_live_pilot *pilot, const lf_live_input *input, const lf_live_road_ahead *ahead, double dt,
                         lf_live_command *command, const char **guard, lf_message *message);
/* In m, from the next cycle on. An impossible range counts as an impossible measurement. */
void lf_live_pilot_set_sensing_range(lf_live_pilot *pilot, double range);

/* The guard alone, behind the caller's own planner, as in the header of `export --guard-only`. */
typedef struct lf_live_guard lf_live_guard;

typedef struct {
    double a;
    double omega;
    const char *guard; /* static: "passed", "changed" or "lost" */
    bool has_object; /* whether a vehicle made the guard step in */
    int object_id;
} lf_live_guard_command;

/* Copies the model's limits. `options` is NULL or a JSON object with any of delay, lag, max_braking and sensing_range.
 * If `model` is NULL, the options preset ("car" by default) and config give the limits. NULL on failure. */
lf_live_guard *lf_live_guard_create(const lf_loaded_model *model, const char *options, lf_message *message);
void lf_live_guard_destroy(lf_live_guard *guard);
/* Gives the command to send in place of `a` and `omega`. `ahead` may be NULL. Fails only for a wrong call. */
bool lf_live_guard_filter(lf_live_guard *guard, const lf_live_input *input, const lf_live_road_ahead *ahead, double a,
                          double omega, double dt, lf_live_guard_command *command, lf_message *message);
/* As the pilot's. */
void lf_live_guard_set_sensing_range(lf_live_guard *guard, double range);

#ifdef __cplusplus
}
#endif
#endif
