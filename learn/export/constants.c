/* Writes a model's constants as the C function lf_trained_model. */
#include "core/base/memory.h"
#include "learn/export/export.h"
#include "learn/network/trainer.h"

#include <string.h>

enum { FLOATS_PER_LINE = 7 };

/* The large arrays are declared first, and lf_model's initialiser then refers to them. */
typedef struct {
    lf_text *arrays;
    lf_text *members;
} writer;

static void add_list(lf_text *out, const float *values, size_t count) {
    lf_text_add(out, "{");
    for (size_t i = 0; i < count; i++) {
        const bool starts_line = count > FLOATS_PER_LINE && i % FLOATS_PER_LINE == 0;
        if (i > 0) lf_text_add(out, starts_line ? "," : ", ");
        if (starts_line) lf_text_add(out, "\n        ");
        lf_add_float(out, values[i]);
    }
    lf_text_add(out, "}");
}

/* C++17 has no designated initialisers, so a comment names each member. */
static void begin_member(writer out, const char *name) {
    lf_text_printf(out.members, "%s        /* %s */ ", out.members->length ? ",\n" : "", name);
}

static void add_array(writer out, const char *name, const char *suffix, const float *values, size_t count) {
    if (!values || count == 0) {
        lf_text_add(out.members, "0");
        return;
    }

    lf_text_printf(out.arrays, "    static const float %s_%s[%zu] = ", name, suffix, count);
    add_list(out.arrays, values, count);
    lf_text_add(out.arrays, ";\n");
    lf_text_printf(out.members, "%s_%s", name, suffix);
}

/* For an array of floats, or a struct that holds nothing else. */
static void add_floats(writer out, const char *name, const void *floats, size_t bytes) {
    LF_SCOPED float *values = lf_alloc(bytes, 1);
    memcpy(values, floats, bytes);

    begin_member(out, name);
    add_list(out.members, values, bytes / sizeof *values);
}

static void add_three_ints(writer out, const int *values) {
    lf_text_printf(out.members, "{%d, %d, %d}", values[0], values[1], values[2]);
}

static void add_scaler(writer out, const char *name, const lf_scaler *scaler, int count) {
    begin_member(out, name);
    lf_text_add(out.members, "{");
    add_array(out, name, "mean", scaler->mean, (size_t)count);
    lf_text_add(out.members, ", ");
    add_array(out, name, "scale", scaler->scale, (size_t)count);
    lf_text_add(out.members, "}");
}

static void add_network(writer out, const char *name, const lf_network *network) {
    begin_member(out, name);
    lf_text_printf(out.members, "{%d, %d, %d, %d, ", network->inputs, network->width, network->layers,
                   network->outputs);
    add_array(out, name, "weights", network->weights, lf_network_size(network));
    lf_text_add(out.members, "}");
}

static void add_svm(writer out, const lf_svm *svm) {
    begin_member(out, "svm");
    lf_text_printf(out.members, "{%d, %d, ", svm->inputs, svm->blocks);
    lf_add_float(out.members, svm->gamma);
    lf_text_add(out.members, ", ");
    add_list(out.members, svm->rho, LF_CLASS_PAIRS);
    lf_text_add(out.members, ", ");
    add_three_ints(out, svm->winner);
    lf_text_add(out.members, ", ");
    add_three_ints(out, svm->loser);
    lf_text_add(out.members, ", ");

    const size_t rows = (size_t)svm->blocks * (size_t)(svm->inputs + LF_CLASS_PAIRS);
    add_array(out, "svm", "vectors", svm->vectors, rows * LF_BLOCK);
    lf_text_add(out.members, "}");
}

void lf_add_constants(lf_text *source, const lf_model *model) {
    LF_SCOPED_TEXT members = {0};
    const writer out = {.arrays = source, .members = &members};
    lf_text_add(source, "\n/* The model's constants. Only a source file that calls this gets a copy of them. */\n"
                        "LF_FUNCTION const lf_model *lf_trained_model(void) {\n");

    /* In the order of lf_model's members. */
    add_floats(out, "limits", &model->limits, sizeof model->limits);
    add_floats(out, "low", model->low, sizeof model->low);
    add_floats(out, "high", model->high, sizeof model->high);
    begin_member(out, "may_be_absent");
    add_three_ints(out, model->may_be_absent);

    add_scaler(out, "feature_scaler", &model->feature_scaler, lf_feature_count(&model->limits));
    add_network(out, "margins", &model->margins);
    add_scaler(out, "svm_scaler", &model->svm_scaler, model->svm.inputs);
    add_svm(out, &model->svm);

    add_scaler(out, "policy_scaler", &model->policy_scaler, lf_feature_count(&model->limits));
    add_network(out, "policy", &model->policy);
    add_floats(out, "carry", model->carry, sizeof model->carry);
    add_floats(out, "action_scale", model->action_scale, sizeof model->action_scale);

    add_floats(out, "following", &model->following, sizeof model->following);
    add_network(out, "behaviour", &model->behaviour);

    lf_text_printf(source, "    static const lf_model model = {\n%s};\n    return &model;\n}\n", members.data);
}
