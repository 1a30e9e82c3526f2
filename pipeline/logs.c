/* Words how each log was read. */
#include "pipeline/logs.h"

enum { SHOWN_FILES = 40 };

static void describe(const lf_log_file *file, const lf_listener *listener) {
    LF_SCOPED_TEXT left_out = {0};
    lf_log_describe_left_out(file, &left_out);

    if (file->skipped)
        lf_tell(listener, "%s: skipped (%s)\n", file->path, file->reading.data);
    else
        lf_tell(listener, "%s: %s, %zu episode%s\n  %s\n  %s; %zu interpolated\n", file->path, file->layout,
                file->episodes, file->episodes == 1 ? "" : "s", file->reading.data, left_out.data, file->interpolated);
}

bool lf_describe_logs(const lf_logs *logs, const lf_listener *listener, lf_error *error) {
    bool all_read = true;
    for (size_t i = 0; i < logs->file_count; i++) {
        if (logs->files[i].failure) {
            if (!all_read) lf_tell_rejection(listener, error);
            all_read = LF_FAIL(error, "%s", logs->files[i].failure);
        } else if (i < SHOWN_FILES) {
            describe(&logs->files[i], listener);
        }
    }

    if (logs->file_count > SHOWN_FILES)
        lf_tell(listener, "%zu more files are described under --json.\n", logs->file_count - SHOWN_FILES);
    return all_read;
}

void lf_explain_no_episodes(const lf_logs *logs, const char *const *paths, size_t count, lf_error *error) {
    const char *advice = logs->warnings.count > 0 ? "The warnings above count the rows by cause."
                                                  : "Give a drive log, or a folder that holds some.";
    lf_set_error(error, "no usable episode in %s%s, so nothing was written. %s", paths[0],
                 count > 1 ? " or the other logs" : "", advice);
}
