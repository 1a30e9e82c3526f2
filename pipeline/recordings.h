/* Reading the recordings that a user names. */
#ifndef LF_PIPELINE_RECORDINGS_H
#define LF_PIPELINE_RECORDINGS_H
#include "logs/recordings/recording.h"
#include "pipeline/listener.h"

typedef struct {
    const char *const *paths; /* files and folders */
    size_t count;
    lf_log_options options;

    /* Is given each recording, which is freed afterwards unless it is taken and zeroed. */
    void (*take)(void *context, const char *path, lf_recording *recording);
    void *context;
} lf_recordings_job;

/* Says how each file was read. Other files in a folder are skipped. Fails if a file cannot be read, or none is a
 * recording. */
bool lf_read_recordings(const lf_recordings_job *job, const lf_listener *listener, lf_error *error);
#endif
