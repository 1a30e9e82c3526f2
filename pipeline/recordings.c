/* Hands over one recording at a time, so that only one need be in memory. */
#include "pipeline/recordings.h"

enum { SHOWN_FILES = 40 };

typedef enum { READ, SKIPPED, FAILED } outcome;

static outcome read_one(const lf_log_file *file, const lf_log_options *options, const lf_listener *listener,
                        lf_recording *recording, lf_error *error) {
    if (file->failure) {
        lf_set_error(error, "%s", file->failure);
        return FAILED;
    }

    bool no_recording = false;
    lf_warnings warnings = {0};
    const bool read = lf_recording_read(file->path, options, recording, &no_recording, &warnings, error);
    if (!no_recording) lf_tell_warnings(listener, &warnings);
    lf_warnings_free(&warnings);

    if (read) return READ;
    return no_recording && file->skipped ? SKIPPED : FAILED;
}

static void describe(const char *path, outcome result, const lf_recording *recording, const lf_listener *listener) {
    if (result == SKIPPED) lf_tell(listener, "%s: skipped (no recording of a road)\n", path);
    if (result == READ)
        lf_tell(listener, "%s: %s, %zu tracks\n  %s\n", path, recording->format, recording->vehicle_count,
                recording->reading.data ? recording->reading.data : "");
}

bool lf_read_recordings(const lf_recordings_job *job, const lf_listener *listener, lf_error *error) {
    lf_logs listed;
    lf_logs_list(job->paths, job->count, &listed);
    lf_tell_warnings(listener, &listed.warnings);

    size_t tally[FAILED + 1] = {0};
    for (size_t i = 0; i < listed.file_count; i++) {
        const char *path = listed.files[i].path;
        lf_recording recording = {0};
        lf_error fault;
        const outcome result = read_one(&listed.files[i], &job->options, listener, &recording, &fault);

        if (result == FAILED && tally[FAILED] > 0) lf_tell_rejection(listener, error);
        if (result == FAILED) *error = fault;
        tally[result]++;

        if (i < SHOWN_FILES) describe(path, result, &recording, listener);
        if (result == READ) job->take(job->context, path, &recording);
        lf_recording_free(&recording);
    }
    lf_logs_free(&listed);

    if (tally[FAILED] > 0) return false;
    return tally[READ] > 0 ||
           LF_FAIL(error, "no recording in %s. Give a file with a row for each vehicle and instant.", job->paths[0]);
}
