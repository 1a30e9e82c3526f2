/* The sizes and seeds of a build. A full one takes those of the shipped models, which are in scripts/models.sh. */
#include "pipeline/build/recipe.h"

typedef struct {
    size_t count; /* scenarios */
    size_t policy_steps;
    size_t classifier_steps;
} sizes;

typedef struct {
    sizes full;
    size_t seed; /* of the dataset, under the default --seed of 1 */
    size_t classifier_width;
    double dagger;
    double boundary;
} shipped_recipe;

static const sizes quick = {.count = 24000, .policy_steps = 45000, .classifier_steps = 30000};

static shipped_recipe shipped_for(lf_preset preset) {
    const shipped_recipe road = {.full = {.count = 120000, .policy_steps = 200000, .classifier_steps = 80000},
                                 .seed = 104,
                                 .classifier_width = 80,
                                 .dagger = 0.4,
                                 .boundary = 0.2};
    if (preset != LF_PRESET_DEFAULT && preset != LF_PRESET_PAPER) return road;

    const sizes default_sizes = {.count = 300000, .policy_steps = 200000, .classifier_steps = 120000};
    const sizes paper_sizes = {.count = 80000, .policy_steps = 200000, .classifier_steps = 80000};
    return (shipped_recipe){.full = preset == LF_PRESET_PAPER ? paper_sizes : default_sizes,
                            .seed = preset == LF_PRESET_PAPER ? 102 : 101,
                            .classifier_width = lf_training_default(LF_CLASSIFIER).width,
                            .dagger = lf_training_default(LF_POLICY).extra,
                            .boundary = 0.3};
}

static lf_training training_for(lf_part part, size_t seed, size_t steps, double extra) {
    lf_training training = lf_training_default(part);
    training.seed = seed;
    training.steps = steps;
    training.extra = extra;
    return training;
}

void lf_build_choose_sizes(lf_build_job *job) {
    const lf_build_request *request = &job->request;
    job->recipe = request->recipe;

    const shipped_recipe shipped = shipped_for(job->recipe.preset);
    sizes chosen = request->quick ? quick : shipped.full;
    if (request->count) chosen.count = request->count;
    if (request->steps) chosen.policy_steps = chosen.classifier_steps = request->steps;
    job->reduced = chosen.count < shipped.full.count || chosen.policy_steps < shipped.full.policy_steps;

    const size_t seeds = (size_t)1 << 53; /* a manifest holds no larger one exactly */
    job->recipe.sampled = true;
    job->recipe.total = chosen.count;
    job->recipe.seed = (shipped.seed - 1 + request->seed) % seeds;

    job->training[LF_POLICY] = training_for(LF_POLICY, request->seed, chosen.policy_steps, shipped.dagger);
    job->training[LF_CLASSIFIER] =
        training_for(LF_CLASSIFIER, request->seed, chosen.classifier_steps, shipped.boundary);
    job->training[LF_CLASSIFIER].width = shipped.classifier_width;
}
