/* Formats the pipeline's messages for whoever listens. */
#include "pipeline/listener.h"

#include "core/base/locales.h"

#include <stdarg.h>
#include <stdio.h>

enum { MESSAGE_BYTES = 4096 };

void lf_tell(const lf_listener *listener, const char *format, ...) {
    LF_IN_C_LOCALE;
    char text[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    if (listener->say) listener->say(text);
}

void lf_tell_warning(const lf_listener *listener, const char *format, ...) {
    LF_IN_C_LOCALE;
    char text[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    char *line = text;
    lf_tell_warnings(listener, &(lf_warnings){.lines = &line, .count = 1});
}

void lf_tell_warnings(const lf_listener *listener, const lf_warnings *warnings) {
    if (listener->warn) listener->warn(warnings);
}

void lf_tell_rejection(const lf_listener *listener, const lf_error *error) {
    if (listener->reject) listener->reject(error);
}
