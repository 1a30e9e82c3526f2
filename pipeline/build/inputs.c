/* A log gives episodes to calibrate on. A recording of a whole road also gives scenarios, and worlds to assess in. */
#include "pipeline/build/inputs.h"

#include "pipeline/build/stamps.h"
#include "cli/logs.h"
#include "miqp/recorded/extract.h"
#include "miqp/recorded/like.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>

/* With fewer of the drivers' own changes than this, every vehicle gives a scenario at intervals instead. */
enum { ENOUGH_CHANGES = 20 };
static const double scenario_interval = 2; /* s */
/* Of the dataset, so that a handful of rows cannot make up half of it. */
static const double share_per_row = 0.01;

static bool check_not_result(const char *path, lf_error *error) {
    for (build_stage stage = 0; stage < BUILD_STAGES; stage++)
        for (const char *const *name = build_stages[stage].files; *name; name++)
            if (!lf_check_not_output(path, cli.output, *name, error)) return false;
    return true;
}

static bool is_in_results(const char *path) {
    lf_error ignored;
    return !check_not_result(path, &ignored) ||
           !lf_check_not_output(path, cli.output, BUILD_HEADER BUILD_SET_ASIDE, &ignored);
}

/* A build's folder may lie in a folder of logs, and its tables must not be taken for some. */
static void pass_over_own_results(lf_logs *listed) {
    LF_SCOPED char *lock = build_path(BUILD_LOCK);
    if (!lf_exists(lock)) return;

    size_t kept = 0;
    for (size_t i = 0; i < listed->file_count; i++) {
        lf_log_file *file = &listed->files[i];
        if (file->skipped && is_in_results(file->path)) {
            free(file->path);
            lf_text_free(&file->reading);
        } else {
            listed->files[kept++] = *file;
        }
    }
    listed->file_count = kept;
}

static bool check_inputs_kept(const build_job *job, lf_error *error) {
    for (size_t i = 0; i < job->logs.file_count; i++)
        if (!check_not_result(job->logs.files[i].path, error)) return false;
    return !job->config || check_not_result(job->config, error);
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

static void add_if_recording(const lf_log_file *file, const lf_log_options *options, build_recordings *recordings) {
    if (is_stream(file->path)) {
        cli_warning("%s: a pipe can be read only once, so it serves the fit alone. Give a recording as a file.",
                    file->path);
        return;
    }

    lf_error error;
    lf_recording recording;
    bool no_recording = false;
    const bool read = lf_recording_read(file->path, options, &recording, &no_recording, NULL, &error);
    if (!read && !no_recording) cli_warning("%s This file serves the fit alone.", error.message);
    if (!read || !is_of_a_road(file, &recording)) {
        lf_recording_free(&recording);
        return;
    }

    recordings->paths = lf_grow(recordings->paths, recordings->count, sizeof *recordings->paths);
    recordings->paths[recordings->count] = file->path;
    LF_APPEND(recordings->items, recordings->count, recording);
}

int build_read_inputs(build_job *job, const lf_log_options *options) {
    lf_logs *logs = &job->logs;
    lf_logs_list(cli.operands, cli.operand_count, logs);
    pass_over_own_results(logs);

    lf_error error;
    if (!check_inputs_kept(job, &error)) return cli_fail(&error);

    lf_logs_read_listed(options, logs);
    if (cli_describe_logs(logs) != EXIT_SUCCESS) return EXIT_FAILURE;

    for (size_t i = 0; i < logs->file_count; i++)
        if (!logs->files[i].skipped) add_if_recording(&logs->files[i], options, &job->recordings);
    if (build_has_fit(job) || cli.operand_count == 0) return EXIT_SUCCESS;

    cli_warn(&logs->warnings);
    if (job->recordings.count == 0) return cli_fail_without_episodes(logs);

    cli_warning("the recordings hold no episode of %g s (--min-duration), so the planner follows as a typical driver.",
                options->min_duration);
    return EXIT_SUCCESS;
}

/* Rows name their file without its folder, so that moving the recordings does not change the dataset. */
static bool extract(const build_recordings *recordings, double every, lf_output *table, size_t *rows, lf_error *error) {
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

bool build_shape_scenarios(build_job *job, lf_error *error) {
    if (job->recordings.count == 0) return true;

    lf_output *table = lf_outputs_open(&job->like_table, cli.output, BUILD_RECORDED, error);
    size_t rows = 0;
    if (!table || !extract(&job->recordings, 0, table, &rows, error)) return false;
    if (rows < ENOUGH_CHANGES && !extract(&job->recordings, scenario_interval, table, &rows, error)) return false;

    size_t too_fast = 0;
    const bool read = rows > 0 && lf_like_read(table->temporary, &job->recipe, &job->like, &too_fast, error);
    if (!read && too_fast < rows) return false;

    if (read)
        job->recipe.like_share = fmin(LF_USUAL_LIKE_SHARE, share_per_row * (double)job->like.count);
    else
        cli_warning("the recordings do not shape the scenarios, as no vehicle in them %s.",
                    rows > 0 ? "is as slow as this one" : "has a lane beside it");
    return true;
}

void build_free_inputs(build_job *job) {
    for (size_t i = 0; i < job->recordings.count; i++) lf_recording_free(&job->recordings.items[i]);
    free(job->recordings.items);
    free(job->recordings.paths);

    lf_outputs_close(&job->like_table);
    lf_scenarios_free(&job->like);
    lf_logs_free(&job->logs);
}
