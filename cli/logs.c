/* Reads the logs that a command names, and says what became of each. */
#include "cli/logs.h"

#include "pipeline/logs.h"

#include <string.h>

static const char *command_name;

lf_log_options cli_parse_with_logs(const cli_command *command, const cli_option *own, size_t count, int argc,
                                   char **argv) {
    static const char *const systems[] = {[LF_UNITS_DETECT] = "auto", [LF_UNITS_SI] = "si", [LF_UNITS_FEET] = "feet"};
    lf_log_options options = lf_log_options_default();
    int units = LF_UNITS_DETECT;
    const cli_option shared[] = {
        {"columns", "LIST", "ROLE=COLUMN[:UNIT],... where the header does not say, as in gap=range:ft,time=1",
         .text = &options.columns},
        {"units", "SYSTEM", "of columns that state none", .choice = &units, .choices = systems,
         .max = LF_UNITS_FEET + 1},
        {"dt", "S", "seconds per frame or row, for a log without time", .number = &options.dt, .min = 1e-4, .max = 10},
        {"leader-length", "M", "in metres, for a log without lengths (default 4.5, with a warning)",
         .number = &options.leader_length, .max = 60},
        {"min-duration", "S", "the shortest episode to keep", .number = &options.min_duration, .max = 1e6},
    };

    LF_SCOPED cli_option *all = lf_alloc(LF_COUNT(shared) + count, sizeof *all);
    memcpy(all, shared, sizeof shared);
    memcpy(all + LF_COUNT(shared), own, count * sizeof *own);
    cli_parse(command, all, LF_COUNT(shared) + count, argc, argv);
    command_name = command->name;

    options.units = (lf_unit_system)units;
    lf_error error;
    if (!lf_log_options_check(&options, &error)) cli_usage_error("%s", error.message);
    return options;
}

static bool check_not_overwritten(const lf_logs *logs, lf_error *error) {
    static const char *const replayed[] = {"episodes.csv", "replay.csv", "replay-episodes.csv", "report.html", NULL};
    static const char *const fitted[] = {"episodes.csv",   "idm.json",    "drivers.add.xml",
                                         "population.csv", "report.html", NULL};
    const char *const *results = strcmp(command_name, "replay") == 0 ? replayed : fitted;

    for (const lf_log_file *file = logs->files; file < logs->files + logs->file_count; file++) {
        if (file->skipped) continue;

        for (size_t i = 0; results[i]; i++)
            if (!lf_check_not_output(file->path, cli.output, results[i], error)) return false;
    }
    return true;
}

int cli_read_logs(const lf_log_options *options, lf_logs *logs) {
    lf_error error;
    lf_logs_read(cli.operands, cli.operand_count, options, logs);
    if (!check_not_overwritten(logs, &error)) {
        lf_logs_free(logs);
        return cli_fail(&error);
    }

    const int status = lf_describe_logs(logs, cli_listener(), &error) ? EXIT_SUCCESS : cli_fail(&error);
    if (logs->episode_count > 0) return status;

    cli_warn(&logs->warnings);
    if (status != EXIT_SUCCESS) return status;

    lf_explain_no_episodes(logs, cli.operands, cli.operand_count, &error);
    return cli_fail(&error);
}
