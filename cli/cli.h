/* What the commands share: options, messages and exit statuses. */
#ifndef LF_CLI_H
#define LF_CLI_H
#include "core/base/json.h"
#include "core/base/memory.h"

enum { EXIT_USAGE = 2 };

/* Exactly one of the targets is set. Targets keep their defaults unless the option is given. */
typedef struct {
    const char *name, *value_name, *help;
    bool *flag;
    const char **text;
    double *number;
    size_t *count;
    int *choice; /* an index into `choices`, which has `max` entries */
    const char *const *choices;
    double min, max;
    bool required;
    bool repeats; /* its texts are joined by commas */
} cli_option;

typedef enum { CLI_SEED = 1, CLI_THREADS = 2, CLI_REPORT = 4 } cli_shared_options;

typedef struct {
    const char *name, *operands, *output, *summary, *example;
    size_t min_operands, max_operands;
    unsigned shared; /* cli_shared_options */
    bool output_optional;
    int (*run)(int argc, char **argv);
} cli_command;

typedef struct {
    const char *const *operands;
    size_t operand_count, seed;
    const char *output;
    bool json, quiet, no_report;
} cli_arguments;

/* Of the running command, once cli_parse has returned. */
extern cli_arguments cli;

/* Exits after --help, or with EXIT_USAGE after a message. Sets the thread count. */
void cli_parse(const cli_command *command, const cli_option *options, size_t count, int argc, char **argv);
_Noreturn void cli_usage_error(const char *format, ...) LF_PRINTF(1, 2);

/* Call first in main; see startup.c. */
void cli_restore_cores(void);

/* Prints the error, and returns EXIT_FAILURE. */
int cli_fail(const lf_error *error);
void cli_warn(const lf_warnings *warnings);
void cli_warning(const char *format, ...) LF_PRINTF(1, 2);
/* Part of the summary; silent under --json and --quiet. */
void cli_say(const char *format, ...) LF_PRINTF(1, 2);
/* Prints the summary under --json. */
void cli_say_json(const json_t *summary);
/* A bar on standard error, if that is a terminal. */
lf_progress cli_progress(void);

extern const cli_command cli_calibrate, cli_replay, cli_miqp_solve, cli_miqp_generate, cli_miqp_merge,
    cli_miqp_write_lp, cli_learn_classifier, cli_learn_policy, cli_learn_behaviour, cli_predict, cli_evaluate,
    cli_export, cli_sim, cli_manoeuvre;
#endif
