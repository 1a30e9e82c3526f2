#include "cli/datasets.h"
#include "core/base/limits.h"
#include "core/table/number.h"

#include <string.h>

static double whole_number(const char *text) {
    double value;
    return text && lf_parse_number(text, &value) && value == floor(value) ? value : NAN;
}

static double variable(const char *name) { return whole_number(getenv(name)); }

/* Ranks of mpirun or srun split each task of a job array further. GNU parallel numbers its jobs, but exports no total.
 */
static void shard_from_launcher(const char *total, double *shard, double *shards) {
    static const char *const ranks[][2] = {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                                           {"PMI_RANK", "PMI_SIZE"},
                                           {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"},
                                           {"SLURM_PROCID", "SLURM_NTASKS"}};
    double task = 0, tasks = 1, rank = 0, size = 1;
    bool found = getenv("SLURM_ARRAY_TASK_ID") != NULL;
    if (total && getenv("PARALLEL_SEQ")) {
        *shard = variable("PARALLEL_SEQ");
        *shards = whole_number(total);
        return;
    }
    if (found) {
        task = (variable("SLURM_ARRAY_TASK_ID") - fmax(variable("SLURM_ARRAY_TASK_MIN"), 0)) /
               fmax(variable("SLURM_ARRAY_TASK_STEP"), 1);
        tasks = variable("SLURM_ARRAY_TASK_COUNT");
    }
    for (size_t i = 0; i < LF_COUNT(ranks); i++) {
        /* A batch script has SLURM_NTASKS too, yet runs once. */
        bool batch_script = i == 3 && found;
        if (!getenv(ranks[i][0]) || !getenv(ranks[i][1]) || batch_script) continue;
        rank = variable(ranks[i][0]);
        size = variable(ranks[i][1]);
        found = true;
        break;
    }
    if (!found)
        cli_usage_error("--shard auto found no launcher's variables. Start under mpirun, srun or a Slurm job array; "
                        "under GNU parallel use --shard auto/N or --shard {}/N.");
    *shard = task * size + rank + 1;
    *shards = tasks * size;
    if (total && whole_number(total) != *shards)
        cli_usage_error("--shard auto/%s disagrees with the launcher, which has %g tasks.", total, *shards);
}

/* Returns whether the launcher chose the shard. */
static bool choose_shard(const char *text, lf_recipe *recipe) {
    LF_SCOPED char *copy = lf_copy(text);
    char *total = copy, *index = strsep(&total, "/");
    bool automatic = strcmp(index, "auto") == 0;
    double shard = whole_number(index), shards = whole_number(total);
    if (automatic) shard_from_launcher(total, &shard, &shards);
    if (!(shard >= 1 && shard <= shards && shards <= LF_MAX_SHARDS && shard == floor(shard)))
        cli_usage_error("--shard %s gives shard %g of %g. Write I/N with I from 1 to N, and N at most %lu; a job "
                        "array's ids must be evenly spaced.",
                        text, shard, shards, LF_MAX_SHARDS);
    recipe->shard = (size_t)shard;
    recipe->shards = (size_t)shards;
    return automatic;
}

static int run(int argc, char **argv) {
    lf_dataset_job job = {0};
    size_t count = 0;
    const char *shard = NULL;
    const cli_option options[] = {
        {"count", "N", "scenarios, over all shards", .count = &count, .min = 1, .max = LF_MAX_SCENARIOS,
         .required = true},
        {"shard", "I/N", "make only part I of N; 'auto' asks the launcher, and writes to DATASET/shard-I",
         .text = &shard},
        CLI_RESTART_OPTION(&job.restart),
    };
    lf_error error;
    if (!cli_parse_with_settings(&cli_miqp_generate, options, LF_COUNT(options), argc, argv, &job.recipe, &error))
        return cli_fail(&error);
    job.recipe.sampled = true;
    job.recipe.seed = cli.seed;
    job.recipe.total = count;
    bool automatic = shard && choose_shard(shard, &job.recipe);
    LF_SCOPED char *name = lf_format("shard-%zu", job.recipe.shard);
    LF_SCOPED char *folder = automatic ? lf_join_path(cli.output, name) : lf_copy(cli.output);
    job.folder = folder;
    return cli_make_dataset(job);
}

const cli_command cli_miqp_generate = {
    "miqp generate",
    "",
    "DATASET",
    "Sample, solve and label lane changes.\nAfter an interruption, the same command resumes.",
    "--count 20000 -o dataset",
    0,
    0,
    CLI_SEED | CLI_THREADS | CLI_REPORT,
    .run = run};
