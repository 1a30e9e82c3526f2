/* A log gives episodes to calibrate on. A recording of a whole road also gives scenarios, and worlds to assess in. */
#include "pipeline/build/inputs.h"

#include "miqp/recorded/extract.h"
#include "miqp/recorded/like.h"
#include "pipeline/build/stamps.h"
#include "pipeline/logs.h"
#include "pipeline/suites.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>

/* With fewer of the drivers' own changes than this, every vehicle gives a scenario at intervals instead. */
enum { ENOUGH_CHANGES = 20 };
static const double scenario_interval = 2; /* s */
/* Of the dataset, so that a handful of rows cannot make up half of it. */
static const double share_per_row = 0.01;

static bool check_not_result(const lf_build_job *job, const char *path, lf_error *error) {
    for (lf_build_stage stage = 0; stage < LF_BUILD_STAGES; stage++)
        for (const char *const *name = lf_build_stages[stage].files; *name; name++)
            if (!lf_check_not_output(path, job->request.folder, *name, error)) return false;
    return true;
}

static bool is_in_kept_fit(const lf_build_job *job, const char *path) {
    LF_SCOPED char *parent = lf_parent_folder(path);
    LF_SCOPED char *place = realpath(parent, NULL);
    if (!place || strncmp(lf_base_name(place), LF_BUILD_KEPT_FIT, strlen(LF_BUILD_KEPT_FIT)) != 0) return false;

    lf_error ignored;
    return !lf_check_not_output(place, job->request.folder, lf_base_name(place), &ignored);
}

static bool is_in_results(const lf_build_job *job, const char *path) {
    lf_error ignored;
    return !check_not_result(job, path, &ignored) || is_in_kept_fit(job, path);
}

/* A build's folder may lie in a folder of logs, and its tables must not be taken for some. */
static void pass_over_own_results(lf_build_job *job) {
    lf_logs *listed = &job->logs;
    LF_SCOPED char *lock = lf_join_path(job->request.folder, LF_BUILD_LOCK);
    if (!lf_exists(lock)) return;

    size_t kept = 0;
    for (size_t i = 0; i < listed->file_count; i++) {
        lf_log_file *file = &listed->files[i];
        if (file->skipped && is_in_results(job, file->path)) {
            free(file->path);
            lf_text_free(&file->reading);
        } else {
            listed->files[kept++] = *file;
        }
    }
    listed->file_count = kept;
}

static bool check_inputs_kept(const lf_build_job *job, lf_error *error) {
    for (size_t i = 0; i < job->logs.file_count; i++)
        if (!check_not_result(job, job->logs.files[i].path, error)) return false;
    return !job->request.config || check_not_result(job, job->request.config, error);
}

static bool is_stream(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && !S_ISREG(status.st_mode);
}

/* A table of followers, each with its own leader, can also be read as one lane of a road, which it is not. */
static bool is_of_a_road(const lf_log_file *file, const lf_recording *recording) {
    for (size_t i = 0; i < recording->carriageway_count; i++)
        if (recording->carriageways[i].lane_count > 1) return true;
    return strcmp(file->layout, recording->format) == 0;
}

static void add_if_recording(lf_build_job *job, const lf_log_file *file) {
    if (is_stream(file->path)) {
        lf_tell_warning(&job->request.listener,
                        "%s: a pipe can be read only once, so it serves the fit alone. Give a recording as a file.",
                        file->path);
        return;
    }

    lf_error error;
    lf_recording recording;
    bool no_recording = false;
    const bool read = lf_recording_read(file->path, &job->request.log_options, &recording, &no_recording, NULL, &error);
    if (!read && !no_recording)
        lf_tell_warning(&job->request.listener, "%s This file serves the fit alone.", error.message);
    if (!read || !is_of_a_road(file, &recording)) {
        lf_recording_free(&recording);
        return;
    }

    lf_build_recordings *recordings = &job->recordings;
    recordings->paths = lf_grow(recordings->paths, recordings->count, sizeof *recordings->paths);
    recordings->paths[recordings->count] = file->path;
    LF_APPEND(recordings->items, recordings->count, recording);
}

static bool read_logs(lf_build_job *job, lf_error *error) {
    const lf_build_request *request = &job->request;
    lf_logs *logs = &job->logs;
    lf_logs_list(request->logs, request->log_count, logs);
    pass_over_own_results(job);
    if (!check_inputs_kept(job, error)) return false;

    lf_logs_read_listed(&request->log_options, logs);
    if (!lf_describe_logs(logs, &request->listener, error)) return false;

    for (size_t i = 0; i < logs->file_count; i++)
        if (!logs->files[i].skipped) add_if_recording(job, &logs->files[i]);
    if (lf_build_has_fit(job) || request->log_count == 0) return true;

    lf_tell_warnings(&request->listener, &logs->warnings);
    if (job->recordings.count == 0) {
        lf_explain_no_episodes(logs, request->logs, request->log_count, error);
        return false;
    }

    lf_tell_warning(
        &request->listener,
        "the recordings hold no episode of %g s (--min-duration), so the planner follows as a typical driver.",
        request->log_options.min_duration);
    return true;
}

bool lf_build_read_inputs(lf_build_job *job, lf_error *error) {
    if (!read_logs(job, error)) return false;

    job->suites = job->request.suites;
    if (job->recordings.count == 0) job->suites &= ~(1U << LF_RECORDED_SUITE);
    job->suites &= ~(1U << LF_OWN_SUITE); /* a build takes no scripts */
    if (job->suites) return true;

    if (!(job->request.suites & (1U << LF_RECORDED_SUITE)))
        return LF_FAIL(error, "the suite 'own' needs scripts, and a build takes none. Give another --suite, and then "
                              "the scripts to laneforge assess --scenarios.");
    return LF_FAIL(error,
                   "the suite 'recorded' needs a recording of a road among the logs. Give one, or another --suite.");
}

/* Rows name their file without its folder, so that moving the recordings does not change the dataset. */
static bool extract(const lf_build_recordings *recordings, double every, lf_output *table, size_t *rows,
                    lf_error *error) {
    if (!lf_output_rewind(table, 0, 0))
        return LF_FAIL(error, "%s: cannot write. Choose another place with -o.", table->path);
    lf_extract_write_header(table);

    lf_extract_counts counts = {0};
    for (size_t i = 0; i < recordings->count; i++) {
        LF_SCOPED char *name = lf_as_utf8(lf_base_name(recordings->paths[i]));
        lf_extract(&recordings->items[i], name, every, table, &counts);
    }

    *rows = counts.rows;
    return lf_output_flush(table, error);
}

bool lf_build_shape_scenarios(lf_build_job *job, lf_error *error) {
    if (job->recordings.count == 0) return true;

    lf_output *table = lf_outputs_open(&job->like_table, job->draft, LF_BUILD_RECORDED, error);
    size_t rows = 0;
    if (!table || !extract(&job->recordings, 0, table, &rows, error)) return false;
    if (rows < ENOUGH_CHANGES && !extract(&job->recordings, scenario_interval, table, &rows, error)) return false;

    size_t too_fast = 0;
    const bool read = rows > 0 && lf_like_read(table->temporary, &job->recipe, &job->like, &too_fast, error);
    if (!read && too_fast < rows) return false;

    if (read)
        job->recipe.like_share = fmin(LF_USUAL_LIKE_SHARE, share_per_row * (double)job->like.count);
    else
        lf_tell_warning(&job->request.listener, "the recordings do not shape the scenarios, as no vehicle in them %s.",
                        rows > 0 ? "is as slow as this one" : "has a lane beside it");
    return true;
}

void lf_build_free_inputs(lf_build_job *job) {
    for (size_t i = 0; i < job->recordings.count; i++) lf_recording_free(&job->recordings.items[i]);
    free(job->recordings.items);
    free(job->recordings.paths);

    lf_scenarios_free(&job->like);
    lf_logs_free(&job->logs);
}
