#include "core/base/memory.h"
#include "core/report/chart.h"
#include "core/report/page.h"
#include "sim/manoeuvre/manoeuvre.h"

enum { TIME, S, D, SPEED, LATERAL_SPEED, ACCELERATION, LATERAL_ACCELERATION, COLUMNS };
static const double row_step = 0.05; /* s */

json_t *lf_manoeuvre_json(const lf_manoeuvre_request *request, const lf_manoeuvre *m) {
    json_t *flags = json_array();
    for (int flag = 0; flag < LF_FLAGS; flag++)
        if (m->flags[flag]) json_array_append_new(flags, json_string(lf_flag_names[flag]));
    return json_pack("{s:s,s:o,s:o,s:o,s:o,s:o,s:o,s:o,s:o,s:o,s:o,s:o}", "kind", lf_manoeuvre_names[request->kind],
                     "duration", lf_json_number(m->duration), "distance",
                     lf_json_number(lf_manoeuvre_along(m, m->duration).x - request->along.x), "k",
                     lf_json_number(isnan(m->cost) ? NAN : request->k), "cost", lf_json_number(m->cost), "peak_speed",
                     lf_json_number(m->peak_speed), "peak_braking", lf_json_number(m->peak_braking),
                     "peak_acceleration", lf_json_number(m->peak_acceleration), "peak_lateral_speed",
                     lf_json_number(m->peak_lateral_speed), "peak_offset", lf_json_number(m->peak_offset), "bend_speed",
                     lf_json_number(m->bend_speed), "flags", flags);
}

static void plot(lf_text *page, double *const *c, size_t rows) {
    lf_chart_draw(
        page,
        &(lf_chart){
            "From above", "along the road (m)", "to the left (m)", LF_FULL_WIDTH, {{NULL, c[S], c[D], rows, LF_LINE}}});
    lf_chart_draw(page, &(lf_chart){"Speed",
                                    "time (s)",
                                    "m/s",
                                    LF_HALF_WIDTH,
                                    {{"along", c[TIME], c[SPEED], rows, LF_LINE},
                                     {"across", c[TIME], c[LATERAL_SPEED], rows, LF_LINE}}});
    lf_chart_draw(page, &(lf_chart){"Acceleration",
                                    "time (s)",
                                    "m/s²",
                                    LF_HALF_WIDTH,
                                    {{"along", c[TIME], c[ACCELERATION], rows, LF_LINE},
                                     {"across", c[TIME], c[LATERAL_ACCELERATION], rows, LF_LINE}}});
}

bool lf_manoeuvre_write(const lf_manoeuvre_request *request, const lf_manoeuvre *m, const lf_warnings *warnings,
                        const char *folder, bool report, lf_error *error) {
    size_t rows = (size_t)ceil(m->duration / row_step - 1e-9) + 1;
    LF_SCOPED double *values = lf_alloc(rows * COLUMNS, sizeof *values);
    LF_SCOPED_TEXT table = {0};
    LF_SCOPED_TEXT page = {0};
    double *columns[COLUMNS];
    for (size_t c = 0; c < COLUMNS; c++) columns[c] = values + c * rows;
    lf_text_add(&table, "time,s,d,speed,lateral_speed,acceleration,lateral_acceleration\n");
    for (size_t i = 0; i < rows; i++) {
        double time = fmin((double)i * row_step, m->duration);
        lf_motion along = lf_manoeuvre_along(m, time), across = lf_motion_at(&m->across, time);
        const double row[COLUMNS] = {time, along.x, across.x, along.v, across.v, along.a, across.a};
        for (int c = 0; c < COLUMNS; c++) {
            columns[c][i] = row[c];
            lf_text_printf(&table, "%.6f%c", round(row[c] * 1e6) / 1e6 + 0.0, c + 1 < COLUMNS ? ',' : '\n');
        }
    }
    if (report) {
        LF_SCOPED char *title = lf_format("Manoeuvre: %s", lf_manoeuvre_names[request->kind]);
        lf_page_begin(&page, title);
        lf_page_warnings(&page, warnings);
        lf_page_paragraph(&page, "It takes %.3f s and %.2f m, with a peak total acceleration of %.2f m/s².",
                          m->duration, columns[S][rows - 1] - columns[S][0], m->peak_acceleration);
        plot(&page, columns, rows);
    }
    LF_SCOPED_OUTPUTS outputs = {0};
    return lf_outputs_add(&outputs, folder, "manoeuvre.csv", &table, error) &&
           lf_page_commit(&page, &outputs, folder, error);
}
