#include "core/base/memory.h"
#include "miqp/solver/explicit.h"

static void add_term(lf_text *text, double coefficient, const char *name) {
    lf_text_printf(text, " %c %.17g %s", coefficient < 0 ? '-' : '+', fabs(coefficient), name);
}

/* Readers differ on repeated terms and on constants, so terms are merged and the constant is a fixed variable. */
static void add_objective(const lf_explicit *model, lf_text *text) {
    LF_SCOPED double *linear = lf_alloc(model->variable_count, sizeof *linear);
    LF_SCOPED double *diagonal = lf_alloc(model->variable_count, sizeof *diagonal);
    LF_SCOPED_TEXT products = {0};
    double constant = 0;
    lf_text_clear(&products);
    for (const lf_square *square = model->squares; square < model->squares + model->square_count; square++) {
        constant += square->weight * square->offset * square->offset;
        linear[square->first] -= 2 * square->weight * square->offset;
        diagonal[square->first] += square->weight;
        if (square->second < 0) continue;
        linear[square->second] += 2 * square->weight * square->offset;
        diagonal[square->second] += square->weight;
        add_term(&products, -4 * square->weight, model->variables[square->second].name);
        lf_text_printf(&products, " * %s\n", model->variables[square->first].name);
    }
    lf_text_printf(text, "Minimize\n cost: %.17g one\n", constant);
    for (size_t i = 0; i < model->variable_count; i++) {
        if (linear[i] == 0) continue;
        add_term(text, linear[i], model->variables[i].name);
        lf_text_add(text, "\n");
    }
    lf_text_add(text, " + [");
    const char *sign = "";
    for (size_t i = 0; i < model->variable_count; i++) {
        if (diagonal[i] == 0) continue;
        lf_text_printf(text, "%s %.17g %s^2\n", sign, 2 * diagonal[i], model->variables[i].name);
        sign = " +";
    }
    lf_text_printf(text, "%s ]/2\n", products.data);
}

void lf_explicit_lp(const lf_explicit *model, lf_text *text) {
    add_objective(model, text);
    lf_text_add(text, "Subject To\n");
    for (const lf_constraint *row = model->constraints; row < model->constraints + model->constraint_count; row++) {
        lf_text_printf(text, " %s:", row->name);
        for (int i = 0; i < row->count; i++)
            add_term(text, row->terms[i].coefficient, model->variables[row->terms[i].variable].name);
        lf_text_printf(text, " %s %.17g\n", row->equality ? "=" : "<=", row->value + 0.0);
    }
    lf_text_add(text, "Bounds\n one = 1\n");
    LF_SCOPED_TEXT binaries = {0};
    for (const lf_variable *v = model->variables; v < model->variables + model->variable_count; v++) {
        if (v->binary)
            lf_text_printf(&binaries, " %s\n", v->name);
        else if (v->lower == v->upper)
            lf_text_printf(text, " %s = %.17g\n", v->name, v->lower);
        else
            lf_text_printf(text, " %.17g <= %s <= %.17g\n", v->lower, v->name, v->upper);
    }
    if (binaries.length) lf_text_printf(text, "Binaries\n%s", binaries.data);
    lf_text_add(text, "End\n");
}
