/* laneforge learn behaviour: learns when to change lanes. */
#include "cli/drivers.h"
#include "learn/behaviour/behaviour.h"

static void say_point(const char *name, lf_curve_point point) {
    cli_say("  %-19s reward %7.2f, speed %5.2f m/s, %5.2f lane changes, %.0f collisions\n", name, point.reward,
            point.speed, point.lane_changes, point.collisions);
}

static bool train(const lf_behaviour_job *job, lf_error *error) {
    LF_SCOPED_TRAINED model = {0};
    lf_behaviour_result result;
    if (!lf_train_behaviour(job, &model, &result, error)) return false;

    if (result.resumed) cli_say("Resumed after epoch %zu.\n", result.resumed);
    cli_say("Kept the network of epoch %g. Per episode, on the %g validation ones that chose it:\n", result.best.epoch,
            job->settings.validation_episodes);
    say_point("hybrid", result.best);
    say_point("frenet under MOBIL", result.mobil);
    say_point("keep", result.keep);
    cli_say("Wrote behaviour.json%s in %s\n", cli_and_report(), cli.output);
    cli_say_json(model.records[LF_BEHAVIOUR]);
    return true;
}

static int run(int argc, char **argv) {
    bool restart = false;
    bool as_fitted = false;
    const char *idm = NULL;
    const char *config = NULL;
    double lane_change_reward = NAN;
    size_t epochs = 0;
    const cli_option options[] = {
        {"idm", "FILE", "draw the traffic's drivers from this idm.json", .text = &idm},
        CLI_AS_FITTED_OPTION(&as_fitted),
        {"config", "FILE", "rewards and other settings, as 'name = value' lines or JSON", .text = &config},
        {"lane-change-reward", "R", "overrides that setting (default -0.2; the paper has 5)",
         .number = &lane_change_reward, .min = -1e6, .max = 1e6},
        {"epochs", "N", "overrides that setting", .count = &epochs, .min = 1, .max = 1e5},
        {"restart", NULL, "discard an unfinished run's checkpoint instead of resuming it", .flag = &restart},
    };
    cli_parse(&cli_learn_behaviour, options, LF_COUNT(options), argc, argv);

    lf_error error;
    lf_behaviour_settings settings = lf_behaviour_defaults;
    if (config && !lf_settings_read(lf_behaviour_schema, config, &settings, &error)) return cli_fail(&error);
    if (!isnan(lane_change_reward)) settings.lane_change_reward = lane_change_reward;
    if (epochs > 0) settings.epochs = (double)epochs;

    lf_population drivers;
    if (!lf_read_drivers(idm, as_fitted, cli_listener(), &drivers, &error)) return cli_fail(&error);

    const lf_behaviour_job job = {
        .settings = settings,
        .drivers = &drivers,
        .drivers_path = idm,
        .seed = cli.seed,
        .folder = cli.output,
        .restart = restart,
        .report = !cli.no_report,
        .progress = cli_progress(),
    };
    const bool trained = train(&job, &error);
    lf_population_free(&drivers);
    return trained ? EXIT_SUCCESS : cli_fail(&error);
}

const cli_command cli_learn_behaviour = {
    .name = "learn behaviour",
    .operands = "",
    .output = "MODEL",
    .summary = "Learn when to change lanes, by reinforcement in simulated traffic.\n"
               "After an interruption, the same command resumes.",
    .example = "--idm fit/idm.json -o model",
    .shared = CLI_SEED | CLI_THREADS | CLI_REPORT,
    .run = run,
};
