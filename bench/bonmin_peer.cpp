#include "bench/bonmin_peer.h"

#include <BonBonminSetup.hpp>
#include <BonCbc.hpp>
#include <BonTMINLP.hpp>
#include <algorithm>
#include <map>

namespace {
using Ipopt::Index;
using Ipopt::Number;

class Problem : public Bonmin::TMINLP {
  public:
    explicit Problem(const lf_explicit &source) : model(source) {
        for (const lf_square *s = model.squares; s < model.squares + model.square_count; s++) {
            hessian[{s->first, s->first}] += 2 * s->weight;
            if (s->second < 0) continue;
            hessian[{s->second, s->second}] += 2 * s->weight;
            hessian[{s->first, s->second}] -= 2 * s->weight;
        }
    }

    bool get_nlp_info(Index &n, Index &m, Index &jacobian_size, Index &hessian_size,
                      Ipopt::TNLP::IndexStyleEnum &style) override {
        n = Index(model.variable_count);
        m = Index(model.constraint_count);
        jacobian_size = 0;
        for (Index i = 0; i < m; i++) jacobian_size += model.constraints[i].count;
        hessian_size = Index(hessian.size());
        style = Ipopt::TNLP::C_STYLE;
        return true;
    }

    bool get_variables_types(Index n, VariableType *types) override {
        for (Index i = 0; i < n; i++) types[i] = model.variables[i].binary ? BINARY : CONTINUOUS;
        return true;
    }

    bool get_variables_linearity(Index n, Ipopt::TNLP::LinearityType *types) override {
        for (Index i = 0; i < n; i++) types[i] = hessian.count({i, i}) ? Ipopt::TNLP::NON_LINEAR : Ipopt::TNLP::LINEAR;
        return true;
    }

    bool get_constraints_linearity(Index m, Ipopt::TNLP::LinearityType *types) override {
        std::fill_n(types, m, Ipopt::TNLP::LINEAR);
        return true;
    }

    bool get_bounds_info(Index n, Number *lower, Number *upper, Index m, Number *row_lower,
                         Number *row_upper) override {
        for (Index i = 0; i < n; i++) {
            lower[i] = model.variables[i].lower;
            upper[i] = model.variables[i].upper;
        }
        for (Index i = 0; i < m; i++) {
            row_upper[i] = model.constraints[i].value;
            row_lower[i] = model.constraints[i].equality ? row_upper[i] : -2e19;
        }
        return true;
    }

    bool get_starting_point(Index n, bool, Number *x, bool, Number *, Number *, Index, bool, Number *) override {
        for (Index i = 0; i < n; i++) x[i] = (model.variables[i].lower + model.variables[i].upper) / 2;
        return true;
    }

    bool eval_f(Index, const Number *x, bool, Number &value) override {
        value = 0;
        for (const lf_square *s = model.squares; s < model.squares + model.square_count; s++)
            value += s->weight * base(*s, x) * base(*s, x);
        return true;
    }

    bool eval_grad_f(Index n, const Number *x, bool, Number *gradient) override {
        std::fill_n(gradient, n, 0);
        for (const lf_square *s = model.squares; s < model.squares + model.square_count; s++) {
            gradient[s->first] += 2 * s->weight * base(*s, x);
            if (s->second >= 0) gradient[s->second] -= 2 * s->weight * base(*s, x);
        }
        return true;
    }

    bool eval_g(Index, const Number *x, bool, Index m, Number *rows) override {
        std::fill_n(rows, m, 0);
        for (Index i = 0; i < m; i++)
            for (int j = 0; j < model.constraints[i].count; j++)
                rows[i] += model.constraints[i].terms[j].coefficient * x[model.constraints[i].terms[j].variable];
        return true;
    }

    bool eval_jac_g(Index, const Number *, bool, Index m, Index, Index *rows, Index *columns, Number *values) override {
        for (Index i = 0; i < m; i++)
            for (int j = 0; j < model.constraints[i].count; j++)
                put(i, model.constraints[i].terms[j].variable, model.constraints[i].terms[j].coefficient, rows, columns,
                    values);
        return true;
    }

    bool eval_h(Index, const Number *, bool, Number factor, Index, const Number *, bool, Index, Index *rows,
                Index *columns, Number *values) override {
        for (const auto &entry : hessian)
            put(entry.first.first, entry.first.second, factor * entry.second, rows, columns, values);
        return true;
    }

    void finalize_solution(SolverReturn, Index, const Number *, Number) override {}
    const SosInfo *sosConstraints() const override { return nullptr; }
    const BranchingInfo *branchingInfo() const override { return nullptr; }

  private:
    static double base(const lf_square &s, const Number *x) {
        return x[s.first] - (s.second < 0 ? 0 : x[s.second]) - s.offset;
    }

    /* Ipopt asks first for the pattern, and later for the values. */
    static void put(Index row, Index column, Number value, Index *&rows, Index *&columns, Number *&values) {
        if (values) {
            *values++ = value;
            return;
        }
        *rows++ = row;
        *columns++ = column;
    }

    const lf_explicit &model;
    std::map<std::pair<Index, Index>, Number> hessian;
};
} // namespace

double bonmin_solve(const lf_explicit *model) {
    try {
        Bonmin::BonminSetup setup;
        setup.initializeOptionsAndJournalist();
        setup.readOptionsString(
            "bonmin.algorithm B-OA\nbonmin.bb_log_level 0\nbonmin.oa_log_level 0\nbonmin.nlp_log_level 0\n"
            "bonmin.time_limit 30\nhessian_constant yes\njac_c_constant yes\njac_d_constant yes\nsb yes\n");
        setup.initialize(Ipopt::SmartPtr<Bonmin::TMINLP>(new Problem(*model)));
        Bonmin::Bab tree;
        tree(setup);
        return tree.bestSolution() ? tree.bestObj() : NAN;
    } catch (...) {
        return NAN;
    }
}
