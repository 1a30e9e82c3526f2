#include "cli/datasets.h"

static int run(int argc, char **argv) {
    lf_scenario_list list;
    lf_dataset_job job = {.scenarios = &list};
    const cli_option options[] = {CLI_RESTART_OPTION(&job.restart)};
    lf_error error;
    if (!cli_parse_with_settings(&cli_miqp_solve, options, LF_COUNT(options), argc, argv, &job.recipe, &error) ||
        !lf_check_not_output(cli.operands[0], cli.output, LF_SCENARIOS_FILE, &error) ||
        !lf_scenarios_read(cli.operands[0], &list, &error))
        return cli_fail(&error);
    lf_recipe_for_list(&job.recipe, &list);
    job.folder = cli.output;
    int status = cli_make_dataset(job);
    lf_scenarios_free(&list);
    return status;
}

const cli_command cli_miqp_solve = {"miqp solve",
                                    "SCENARIOS.csv",
                                    "DATASET",
                                    "Solve and label the lane changes in a table.\nIts columns are v_ego and x_, v_ "
                                    "and a_ of leader, target and follower, in SI units, and optionally id.",
                                    "scenarios.csv -o solved",
                                    1,
                                    1,
                                    CLI_THREADS | CLI_REPORT,
                                    .run = run};
