/* Saying what became of the logs that were read. */
#ifndef LF_PIPELINE_LOGS_H
#define LF_PIPELINE_LOGS_H
#include "logs/log.h"
#include "pipeline/listener.h"

/* Fails if a file could not be read. */
bool lf_describe_logs(const lf_logs *logs, const lf_listener *listener, lf_error *error);
/* The error for logs without an episode. `paths` are as the user named them. */
void lf_explain_no_episodes(const lf_logs *logs, const char *const *paths, size_t count, lf_error *error);
#endif
