/* A trained model in memory. */
#include "learn/model/model.h"

#include "core/base/memory.h"

const char *const lf_part_names[] = {
    [LF_CLASSIFIER] = "classifier", [LF_POLICY] = "policy", [LF_BEHAVIOUR] = "behaviour"};

void lf_trained_set_problem(lf_trained *model, const lf_miqp_settings *settings) {
    model->settings = *settings;
    model->online.limits = lf_limits_of(settings);

    const lf_idm textbook = lf_idm_scaled(lf_idm_default, settings->scale);
    lf_trained_set_fallback(model, &textbook);
}

void lf_trained_set_fallback(lf_trained *model, const lf_idm *plausible) {
    model->online.following = (lf_following){
        .s0 = (float)plausible->s0,
        .T = (float)plausible->T,
        .a = (float)plausible->a,
        .b = (float)plausible->b,
        .delta = (float)plausible->delta,
    };
}

bool lf_trained_set_driving_rules(lf_trained *model, const char *config, lf_error *error) {
    if (!lf_apply_driving_rules(config, &model->settings, error)) return false;

    model->online.limits = lf_limits_of(&model->settings);
    return true;
}

static void free_scaler(const lf_scaler *scaler) {
    free((void *)scaler->mean);
    free((void *)scaler->scale);
}

static void free_online(const lf_model *online) {
    free_scaler(&online->feature_scaler);
    free_scaler(&online->svm_scaler);
    free_scaler(&online->policy_scaler);

    free((void *)online->margins.weights);
    free((void *)online->svm.vectors);
    free((void *)online->policy.weights);
    free((void *)online->behaviour.weights);
}

void lf_trained_free(lf_trained *model) {
    free_online(&model->online);
    for (int part = 0; part < LF_PARTS; part++) json_decref(model->records[part]);
    if (model->svm) svm_free_and_destroy_model(&model->svm);
    lf_text_free(&model->svm_text);

    *model = (lf_trained){0};
}
