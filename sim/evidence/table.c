/* The columns of cases.csv. */
#include "sim/evidence/table.h"

#include "core/base/memory.h"

void lf_list_failed_checks(const lf_subject *subject, const lf_case_result *result, const char *separator,
                           lf_text *names) {
    const char *before = "";
    for (lf_check_id id = 0; id < LF_CHECKS; id++) {
        if (!lf_failed_check(result, id)) continue;

        lf_text_printf(names, "%s%s", before, lf_check_of(subject, id).name);
        before = separator;
    }
}

void lf_add_case_header(const lf_subject *subject, lf_text *table) {
    lf_text_add(table, "suite,case,kind,passed,failed_checks,outcome,"
                       "start_speed,gap,other_speed,severity,timing,side,recording,place,"
                       "delay,lag,stated_lag,noise,lane_width,curvature,"
                       "clearance,changes_begun,changes_given_up,lane_changes,mean_speed,duration");
    for (lf_check_id id = 0; id < LF_CHECKS; id++) lf_text_printf(table, ",%s", lf_check_of(subject, id).name);
    lf_text_add(table, ",waived_time,waiver,impact_speed,camber,grade,heading_bias,steering_gain,pedal_gain,"
                       "sensing_range\n");
}

static void add_cells(lf_text *table, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) lf_text_cell(table, values[i]);
}

static void add_parameters(lf_suite_id suite, const lf_case *given, lf_text *table) {
    const double parameters[] = {given->speed,    given->gap,    given->other_speed,
                                 given->severity, given->timing, given->side};
    add_cells(table, parameters, LF_COUNT(parameters));

    lf_text_add(table, ",");
    if (given->source_path) lf_text_csv(table, given->source_path);
    lf_text_cell(table, suite == LF_RECORDED_SUITE ? (double)given->place : NAN);

    const lf_conditions *drawn = &given->conditions;
    const double conditions[] = {drawn->delay, drawn->lag,        drawn->stated_lag,
                                 drawn->noise, drawn->lane_width, drawn->curvature};
    add_cells(table, conditions, LF_COUNT(conditions));
}

static void add_waiver(const lf_case_result *result, lf_text *table) {
    LF_SCOPED_TEXT cause = {0};
    lf_describe_event(result->cause, &cause);

    lf_text_cell(table, result->waived_time);
    lf_text_add(table, ",");
    if (cause.data) lf_text_csv(table, cause.data);
}

static void add_faults(const lf_conditions *conditions, lf_text *table) {
    const lf_chassis_faults *faults = &conditions->faults;
    const double values[] = {faults->camber,          faults->grade,
                             faults->heading_bias,    1 + faults->steering_error,
                             1 + faults->pedal_error, lf_range_ahead(conditions)};
    add_cells(table, values, LF_COUNT(values));
}

void lf_add_case_row(const lf_subject *subject, lf_case_id id, const lf_case *given, const lf_case_result *result,
                     lf_text *table) {
    lf_text_printf(table, "%s,%zu,", lf_suite_names[id.suite], id.number);
    lf_text_csv(table, given->kind->name);
    lf_text_printf(table, ",%d,", !result->failed);
    lf_list_failed_checks(subject, result, " ", table);
    lf_text_printf(table, ",%s", lf_collision_names[result->collision]);
    add_parameters(id.suite, given, table);

    const double measures[] = {result->clearance,    result->changes_begun, result->changes_given_up,
                               result->lane_changes, result->mean_speed,    result->duration};
    add_cells(table, measures, LF_COUNT(measures));
    add_cells(table, result->worst, LF_CHECKS);
    add_waiver(result, table);
    lf_text_cell(table, result->impact_speed);
    add_faults(&given->conditions, table);
    lf_text_add(table, "\n");
}
