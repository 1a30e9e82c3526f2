#include "calibrate/output/output.h"
#include "cli/logs.h"

static void summarise(const lf_calibration *calibration) {
    const lf_fit *fit = &calibration->pooled;
    size_t count = calibration->logs->episode_count;
    cli_say("Pooled fit of %zu episode%s, %zu samples: gap RMSE %.4g m, speed RMSE %.4g m/s\n", count,
            count == 1 ? "" : "s", fit->errors.samples, fit->errors.of[LF_GAP_RMSE], fit->errors.of[LF_SPEED_RMSE]);
    for (int p = 0; p < LF_IDM_PARAMETERS; p++) {
        lf_parameter_flags flags = fit->flags[p];
        cli_say("  %-5s %7.4g %s", lf_idm_names[p], fit->idm.value[p], p == LF_DELTA ? "" : lf_idm_units[p]);
        if (calibration->settings.intervals && !flags.fixed)
            cli_say("  (90%%: %.3g to %.3g)", fit->interval.low.value[p], fit->interval.high.value[p]);
        cli_say("%s%s%s\n", flags.fixed ? "  [fixed]" : "", flags.on_bound ? "  [on a bound]" : "",
                flags.undetermined ? "  [undetermined]" : "");
    }
    if (calibration->validation_kind != LF_NO_VALIDATION)
        cli_say("Holding out %s: gap RMSE %.4g m unseen, %.4g m fitted\n",
                lf_validation_names[calibration->validation_kind], calibration->pooled_validation.held_out,
                calibration->pooled_validation.fitted);
    cli_say("Wrote idm.json, episodes.csv, drivers.add.xml%s in %s\n", cli.no_report ? "" : ", report.html",
            cli.output);
}

static bool fit_and_write(const lf_logs *logs, const lf_fit_settings *settings, lf_validation_kind validation,
                          lf_error *error) {
    lf_calibration calibration = {0};
    bool done = lf_make_folder(cli.output, error) &&
                lf_calibrate(logs, settings, validation, cli_progress(), &calibration, error);
    LF_SCOPED_JSON *document = done ? lf_calibration_json(&calibration) : NULL;
    done = done && lf_calibration_write(&calibration, document, cli.output, !cli.no_report, error);
    if (done) {
        cli_warn(&calibration.warnings);
        summarise(&calibration);
        cli_say_json(document);
    }
    lf_calibration_free(&calibration);
    return done;
}

static int run(int argc, char **argv) {
    lf_fit_settings settings = lf_fit_settings_default();
    const char *bounds = NULL, *fixed = NULL;
    int objective = LF_GAP_RMSE, validation = LF_NO_VALIDATION;
    size_t effort = (size_t)settings.effort;
    const cli_option options[] = {
        {"bounds", "LIST", "as in v0=1:30,T=0.5:3; delta=1:8 fits delta too", .text = &bounds},
        {"fix", "LIST", "parameters to hold, as in v0=33,b=1.5", .text = &fixed},
        {"objective", "NAME", "the error to minimise", .choice = &objective, .choices = lf_objective_names,
         .max = LF_OBJECTIVES},
        {"validate", "KIND", "data to hold out for a test", .choice = &validation, .choices = lf_validation_names,
         .max = LF_VALIDATIONS},
        {"intervals", NULL, "add 90% intervals that respect autocorrelation", .flag = &settings.intervals},
        {"effort", "N", "search from N times as many starts", .count = &effort, .min = 1, .max = 1000},
    };
    lf_log_options log_options = cli_parse_with_logs(&cli_calibrate, options, LF_COUNT(options), argc, argv);
    lf_error error;
    if (!lf_fit_settings_restrict(&settings, bounds, fixed, &error)) cli_usage_error("%s", error.message);
    settings.objective = (lf_objective)objective;
    settings.seed = cli.seed;
    settings.effort = (int)effort;
    lf_logs logs;
    int status = cli_read_logs(&log_options, &logs);
    if (logs.episode_count && !fit_and_write(&logs, &settings, (lf_validation_kind)validation, &error))
        status = cli_fail(&error);
    lf_logs_free(&logs);
    return status;
}

const cli_command cli_calibrate = {"calibrate",
                                   "LOG...",
                                   "DIR",
                                   "Fit the Intelligent Driver Model to drive logs.\nEach LOG is a file or a folder. "
                                   "Layouts and units are recognised from the header and the data.",
                                   "drive.csv -o fit --fix v0=33",
                                   1,
                                   SIZE_MAX,
                                   CLI_SEED | CLI_THREADS | CLI_REPORT,
                                   .run = run};
