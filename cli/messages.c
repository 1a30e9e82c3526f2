/* Errors, warnings, summaries and the progress bar. */
#include "cli/cli.h"

#include <omp.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

enum {
    SHOWN_WARNINGS = 30,
    WARNING_BYTES = 2048,
    SUMMARY_BYTES = 4096,
    BAR_WIDTH = 24 /* characters */
};
static const double redraw_interval = 0.2; /* s */
static const double whole_rate = 100; /* per s; a slower rate is shown with a decimal */
static const char erase_line[] = "\r\033[K";

static bool bar_showing;

static void clear_bar(void) {
    if (bar_showing) fputs(erase_line, stderr);
    bar_showing = false;
}

/* Messages quote users' files, whose control characters must not reach the terminal. */
static void print_plain(FILE *stream, const char *text) {
    LF_SCOPED char *clean = lf_as_utf8(text);
    for (char *c = clean; *c; c++)
        if ((unsigned char)*c < ' ' && *c != '\n') *c = ' ';

    clear_bar();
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
    char line[WARNING_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);

    print_message("warning", line);
}

void cli_say(const char *format, ...) {
    if (cli.json || cli.quiet) return;

    char line[SUMMARY_BYTES];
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

const char *cli_and_report(void) { return cli.no_report ? "" : ", report.html"; }

/* `rate` is per second. */
static void draw_bar(const char *stage, size_t done, size_t total, double rate) {
    char bar[BAR_WIDTH + 1] = {0};
    memset(bar, '.', BAR_WIDTH);
    memset(bar, '#', BAR_WIDTH * done / total);

    const int decimals = rate < whole_rate ? 1 : 0;
    const long seconds_left = (long)((double)(total - done) / rate);
    fprintf(stderr, "%s[%s] %zu/%zu %s, %.*f/s, %ld:%02ld left", erase_line, bar, done, total, stage, decimals, rate,
            seconds_left / 60, seconds_left % 60);
    bar_showing = true;
}

static void update_bar(const char *stage, size_t done, size_t total) {
    static const char *current_stage;
    static size_t done_at_start; /* a resumed run does not start from 0 */
    static double started; /* s */
    static double last_drawn; /* s */

    const double now = omp_get_wtime();
    if (stage != current_stage || done < done_at_start) {
        current_stage = stage;
        done_at_start = done;
        started = now;
        last_drawn = now;
    }

    if (done >= total) {
        clear_bar();
        current_stage = NULL;
    } else if (done > done_at_start && now - last_drawn >= redraw_interval) {
        draw_bar(stage, done, total, (double)(done - done_at_start) / (now - started));
        last_drawn = now;
    }
}

lf_progress cli_progress(void) {
    const bool shown = !cli.quiet && isatty(STDERR_FILENO);
    return (lf_progress){.update = shown ? update_bar : NULL};
}

static void say_text(const char *text) { cli_say("%s", text); }

static void print_error(const lf_error *error) { print_message("error", error->message); }

const lf_listener *cli_listener(void) {
    static lf_listener listener = {.say = say_text, .warn = cli_warn, .reject = print_error};
    listener.progress = cli_progress();
    return &listener;
}
