#include "cli/cli.h"

#include <omp.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

enum { SHOWN_WARNINGS = 30, BAR_WIDTH = 24 };

static bool bar_showing;

static void clear_bar(void) {
    if (bar_showing) fputs("\r\033[K", stderr);
    bar_showing = false;
}

/* Messages quote users' files, whose control characters must not reach the terminal. */
static void print_plain(FILE *stream, const char *text) {
    clear_bar();
    LF_SCOPED char *clean = lf_as_utf8(text);
    for (char *c = clean; *c; c++)
        if ((unsigned char)*c < ' ' && *c != '\n') *c = ' ';
    fputs(clean, stream);
    fflush(stream);
}

static void print_message(const char *kind, const char *text) {
    LF_SCOPED char *line = lf_format("laneforge: %s: %s\n", kind, text);
    print_plain(stderr, line);
}

int cli_fail(const lf_error *error) {
    print_message("error", error->message);
    return EXIT_FAILURE;
}

/* Of a long list, the ends: warnings about each file come first, and those about the result last. */
void cli_warn(const lf_warnings *warnings) {
    for (size_t i = 0; i < warnings->count; i++) {
        if (i < SHOWN_WARNINGS / 2 || i + SHOWN_WARNINGS / 2 >= warnings->count)
            print_message("warning", warnings->lines[i]);
        else if (i == SHOWN_WARNINGS / 2)
            fprintf(stderr, "laneforge: warning: %zu more are listed under --json.\n",
                    warnings->count - SHOWN_WARNINGS);
    }
}

void cli_warning(const char *format, ...) {
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    print_message("warning", line);
}

void cli_say(const char *format, ...) {
    if (cli.json || cli.quiet) return;
    char line[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    print_plain(stdout, line);
}

void cli_say_json(const json_t *summary) {
    if (!cli.json) return;
    clear_bar();
    json_dumpf(summary, stdout, JSON_INDENT(1));
    putchar('\n');
}

static void draw_bar(const char *stage, size_t done, size_t total) {
    static const char *current;
    static double started, drawn;
    static size_t done_at_start;
    double now = omp_get_wtime();
    if (stage != current || done < done_at_start) {
        current = stage;
        started = drawn = now;
        done_at_start = done;
    }
    if (done >= total) {
        clear_bar();
        current = NULL;
    }
    if (done >= total || done == done_at_start || now - drawn < 0.2) return;
    double rate = (double)(done - done_at_start) / (now - started);
    long left = (long)((double)(total - done) / rate);
    char bar[BAR_WIDTH + 1] = {0};
    memset(bar, '.', BAR_WIDTH);
    memset(bar, '#', BAR_WIDTH * done / total);
    fprintf(stderr, "\r\033[K[%s] %zu/%zu %s, %.*f/s, %ld:%02ld left", bar, done, total, stage, rate < 100, rate,
            left / 60, left % 60);
    bar_showing = true;
    drawn = now;
}

lf_progress cli_progress(void) { return (lf_progress){!cli.quiet && isatty(STDERR_FILENO) ? draw_bar : NULL}; }
