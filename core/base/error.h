/* How library calls report failures and warnings. Only cli/ prints them. */
#ifndef LF_ERROR_H
#define LF_ERROR_H
#include <stdbool.h>
#include <stddef.h>

#define LF_PRINTF(string, first) __attribute__((format(printf, string, first)))

typedef struct {
    char message[2048];
} lf_error;

/* A message names the file, the line, the cause and what to do. */
void lf_set_error(lf_error *error, const char *format, ...) LF_PRINTF(2, 3);

/* For `return LF_FAIL(error, ...)`: a macro, so that analysers see that it is false. */
#define LF_FAIL(error, ...) (lf_set_error(error, __VA_ARGS__), false)

typedef struct {
    char **lines;
    size_t count;
} lf_warnings;

/* Adds a line, unless `warnings` is NULL or already holds it. */
void lf_warn(lf_warnings *warnings, const char *format, ...) LF_PRINTF(2, 3);
void lf_warnings_free(lf_warnings *warnings);

/* Told of long work, from one thread at a time. `update` may be NULL. */
typedef struct {
    void (*update)(const char *stage, size_t done, size_t total);
} lf_progress;

static inline void lf_progress_update(lf_progress progress, const char *stage, size_t done, size_t total) {
    if (progress.update) progress.update(stage, done, total);
}
#endif
