/* How the pipeline speaks while it works. It never prints: the caller decides what is shown, and where. */
#ifndef LF_LISTENER_H
#define LF_LISTENER_H
#include "core/base/error.h"

/* Any member may be NULL. The arguments are borrowed. */
typedef struct {
    void (*say)(const char *text); /* part of the summary, with its newlines */
    void (*warn)(const lf_warnings *warnings);
    /* A bad input, after which the others are still read. The call then fails, with the last such error. */
    void (*reject)(const lf_error *error);
    lf_progress progress;
} lf_listener;

void lf_tell(const lf_listener *listener, const char *format, ...) LF_PRINTF(2, 3);
void lf_tell_warning(const lf_listener *listener, const char *format, ...) LF_PRINTF(2, 3);
void lf_tell_warnings(const lf_listener *listener, const lf_warnings *warnings);
void lf_tell_rejection(const lf_listener *listener, const lf_error *error);
#endif
