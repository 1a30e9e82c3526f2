/* laneforge miqp extract: a scenario table from recordings of whole roads. */
#include "cli/logs.h"
#include "miqp/recorded/extract.h"
#include "pipeline/recordings.h"

typedef struct {
    double every; /* s; 0 for the drivers' own changes */
    lf_output *output;
    lf_extract_counts counts;
} extract_job;

static void extract_from(void *user, const char *path, lf_recording *recording) {
    extract_job *job = user;
    if (!recording->sides_known)
        cli_warning("%s: nothing shows which way is left, so the column `side` may be mirrored.", path);

    LF_SCOPED char *name = lf_as_utf8(path);
    lf_extract(recording, name, job->every, job->output, &job->counts);
}

static void summarise(const lf_extract_counts *counts) {
    cli_say("%zu crossings of a line. %zu count as lane changes: %g s in the old lane, then %g s in the new.\n",
            counts->crossings, counts->changes, LF_EXTRACT_LEAD, LF_EXTRACT_STAY);
    cli_say("Wrote %zu scenarios to %s. In %zu, a neighbour may be beyond the recording's edge: see `unknown`.\n",
            counts->rows, cli.output, counts->rows_with_unknown);

    LF_SCOPED_JSON *summary =
        json_pack("{sIsIsIsI}", "crossings", (json_int_t)counts->crossings, "changes", (json_int_t)counts->changes,
                  "rows", (json_int_t)counts->rows, "rows_with_unknown", (json_int_t)counts->rows_with_unknown);
    cli_say_json(summary);
}

static bool check_inputs_kept(lf_error *error) {
    lf_logs listed;
    lf_logs_list(cli.operands, cli.operand_count, &listed);
    LF_SCOPED char *folder = lf_parent_folder(cli.output);

    /* An earlier extract that lies among the recordings may be replaced. */
    bool kept = true;
    for (size_t i = 0; kept && i < listed.file_count; i++) {
        const lf_log_file *file = &listed.files[i];
        if (!file->skipped || !lf_is_extract(file->path))
            kept = lf_check_not_output(file->path, folder, lf_base_name(cli.output), error);
    }
    lf_logs_free(&listed);
    return kept;
}

static int run(int argc, char **argv) {
    extract_job job = {0};
    const cli_option options[] = {
        {"every", "S", "a row for each vehicle and neighbouring lane at this interval, whether or not it changes",
         .number = &job.every, .min = 0.01, .max = 1e6},
    };
    const lf_log_options log_options = cli_parse_with_logs(&cli_miqp_extract, options, LF_COUNT(options), argc, argv);

    lf_error error;
    LF_SCOPED_OUTPUTS outputs = {0};
    if (!check_inputs_kept(&error)) return cli_fail(&error);
    job.output = lf_outputs_open(&outputs, NULL, cli.output, &error);
    if (!job.output) return cli_fail(&error);

    lf_extract_write_header(job.output);
    const lf_recordings_job reading = {
        .paths = cli.operands,
        .count = cli.operand_count,
        .options = log_options,
        .take = extract_from,
        .context = &job,
    };
    if (!lf_read_recordings(&reading, cli_listener(), &error)) return cli_fail(&error);
    if (!lf_outputs_commit(&outputs, &error)) return cli_fail(&error);

    if (job.counts.rows == 0)
        cli_warning("the table has no rows. --every gives scenarios from a road of several lanes without any change.");
    summarise(&job.counts);
    return EXIT_SUCCESS;
}

const cli_command cli_miqp_extract = {
    .name = "miqp extract",
    .operands = "RECORDING...",
    .output = "SCENARIOS.csv",
    .summary = "Take lane-change scenarios from recordings of whole roads.\n"
               "By default, a row for each change that a driver made, 2 s before the centre crosses the line.",
    .example = "fcd.xml -o changes.csv",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run,
};
