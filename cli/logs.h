/* The log options and messages that the commands which read logs share. */
#ifndef LF_CLI_LOGS_H
#define LF_CLI_LOGS_H
#include "cli/cli.h"
#include "logs/log.h"

/* Parses the command line, with the log options before the command's own. */
lf_log_options cli_parse_with_logs(const cli_command *command, const cli_option *own, size_t count, int argc,
                                   char **argv);
/* Reads the operands and reports on each file. Returns the exit status so far; with no episode, it has said why. */
int cli_read_logs(const lf_log_options *options, lf_logs *logs);
#endif
