/* What the commands share: options, messages and exit statuses. */
#ifndef LF_CLI_H
#define LF_CLI_H
#include "core/base/json.h"
#include "core/base/memory.h"
#include "pipeline/listener.h"

enum { EXIT_USAGE = 2 };

/* The caller frees `items`, but not the words. */
typedef struct {
    const char **items;
    size_t count;
} cli_words;

/* Written as {name, value_name, help, .TARGET = ..., ...}. */
typedef struct {
    const char *name; /* without its dashes */
    const char *value_name; /* for --help; NULL for a flag */
    const char *help;

    /* Exactly one of these targets is set. It keeps its default unless the option is given. */
    bool *flag;
    const char **text;
    double *number;
    size_t *count;
    int *choice; /* an index into `choices`; -1 for no default */
    cli_words *words; /* all up to the next option, as a shell's glob gives them; it may be repeated */

    const char *const *choices;
    double min; /* of a number or a count */
    double max; /* likewise, or how many choices there are */
    bool required;
    bool repeats; /* its texts are joined by commas */
} cli_option;

typedef enum { CLI_SEED = 1, CLI_THREADS = 2, CLI_REPORT = 4 } cli_shared_options;

typedef struct {
    const char *name; /* one word or two */
    const char *operands; /* as the usage line shows them */
    const char *output; /* what the usage line shows after -o */
    const char *summary; /* its first line goes in the list of commands */
    const char *example; /* the arguments after the name */
    size_t min_operands;
    size_t max_operands;
    unsigned shared; /* cli_shared_options */
    bool output_optional;
    int (*run)(int argc, char **argv); /* returns the exit status */
} cli_command;

typedef struct {
    const char *const *operands;
    size_t operand_count;
    size_t seed;
    const char *output;
    bool json;
    bool quiet;
    bool no_report;
} cli_arguments;

/* Of the running command, once cli_parse has returned. */
extern cli_arguments cli;

/* Exits after --help, or with EXIT_USAGE after a message. Sets the thread count. */
void cli_parse(const cli_command *command, const cli_option *options, size_t count, int argc, char **argv);
_Noreturn void cli_usage_error(const char *format, ...) LF_PRINTF(1, 2);

/* Sets the default thread count. Call it before any thread starts; see startup.c. */
void cli_restore_cores(void);
_Noreturn void cli_out_of_memory(void);

/* Prints the error, and returns EXIT_FAILURE. */
int cli_fail(const lf_error *error);
void cli_warn(const lf_warnings *warnings);
void cli_warning(const char *format, ...) LF_PRINTF(1, 2);
/* Part of the summary; silent under --json and --quiet. */
void cli_say(const char *format, ...) LF_PRINTF(1, 2);
/* Prints the summary under --json. */
void cli_say_json(const json_t *summary);
/* What ends a list of the files written: ", report.html", or nothing under --no-report. */
const char *cli_and_report(void);
/* A bar on standard error, if that is a terminal. */
lf_progress cli_progress(void);
/* Prints the pipeline's messages as the functions above do. */
const lf_listener *cli_listener(void);

extern const cli_command cli_build;
extern const cli_command cli_calibrate;
extern const cli_command cli_replay;
extern const cli_command cli_miqp_solve;
extern const cli_command cli_miqp_generate;
extern const cli_command cli_miqp_extract;
extern const cli_command cli_miqp_merge;
extern const cli_command cli_miqp_write_lp;
extern const cli_command cli_learn_classifier;
extern const cli_command cli_learn_policy;
extern const cli_command cli_learn_behaviour;
extern const cli_command cli_predict;
extern const cli_command cli_evaluate;
extern const cli_command cli_export;
extern const cli_command cli_assess;
extern const cli_command cli_sim;
extern const cli_command cli_manoeuvre;
extern const cli_command cli_settings;
#endif
