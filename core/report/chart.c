#include "core/report/chart.h"

#include "core/base/memory.h"

#include <math.h>
#include <string.h>

enum { LEFT = 58, RIGHT = 16, TOP = 42, BOTTOM = 40, HEIGHT = 250, LINE_BUCKETS = 300, MAX_DOTS = 1500, BINS = 20 };

typedef struct {
    double low, high, from, to; /* data range, and its ends in pixels */
} axis;

const char *lf_chart_colour(size_t index) {
    static const char *const colours[LF_MAX_SERIES] = {"#0072b2", "#e69f00", "#c0392b", "#009e73",
                                                       "#cc79a7", "#56b4e9", "#444444", "#8c6d31"};
    return colours[index % LF_MAX_SERIES];
}

static double pixel(axis scale, double value) {
    return scale.from + (value - scale.low) / (scale.high - scale.low) * (scale.to - scale.from);
}

static bool is_drawn(const lf_series *series, size_t i) { return isfinite(series->x[i]) && isfinite(series->y[i]); }

static axis fit_axis(const lf_chart *chart, bool vertical, double from, double to) {
    double low = INFINITY, high = -INFINITY, padding = 0.03;
    for (const lf_series *series = chart->series; series < chart->series + LF_MAX_SERIES; series++)
        for (size_t i = 0; i < series->count; i++) {
            if (!is_drawn(series, i)) continue;
            double value = vertical ? series->y[i] : series->x[i];
            low = fmin(low, vertical && series->mark == LF_BARS ? 0 : value);
            high = fmax(high, value);
        }
    if (low > high) low = high = 0;
    if (vertical && chart->y_top > 0) high = fmax(high, chart->y_top);
    double margin = fmax(padding * (high - low), 1e-3 + 1e-6 * fabs(high));
    return (axis){low - margin, high + margin, from, to};
}

static void draw_ticks(lf_text *page, axis along, axis across, bool vertical) {
    double rough = (along.high - along.low) / 6, step = pow(10, floor(log10(rough)));
    step *= rough > 5 * step ? 10 : rough > 2 * step ? 5 : 2;
    for (int i = 0; i < 12; i++) {
        double value = (ceil(along.low / step) + i) * step + 0.0, at = pixel(along, value);
        if (!(value <= along.high)) break;
        if (vertical)
            lf_text_printf(
                page,
                "<path d=\"M%g %.1fH%g\" stroke=\"#e6e9ee\"/><text x=\"%g\" y=\"%.1f\" text-anchor=\"end\">%g</text>",
                across.from, at, across.to, across.from - 5, at + 4, value);
        else
            lf_text_printf(page,
                           "<path d=\"M%.1f %gV%g\" stroke=\"#e6e9ee\"/><text x=\"%.1f\" y=\"%g\" "
                           "text-anchor=\"middle\">%g</text>",
                           at, across.from, across.to, at, across.from + 15, value);
    }
}

/* Long series keep each bucket's lowest and highest point, so that no peak is lost. */
static void trace_line(lf_text *page, const lf_series *series, axis x, axis y) {
    size_t bucket = series->count / LINE_BUCKETS + 1;
    char command = 'M';
    for (size_t first = 0; first < series->count; first += bucket) {
        size_t low = first, high = first;
        for (size_t i = first; i < LF_MIN(first + bucket, series->count); i++) {
            if (series->y[i] < series->y[low]) low = i;
            if (series->y[i] > series->y[high]) high = i;
        }
        size_t ends[2] = {LF_MIN(low, high), LF_MAX(low, high)};
        for (int end = 0; end < 1 + (low != high); end++) {
            size_t i = ends[end];
            if (is_drawn(series, i))
                lf_text_printf(page, "%c%.1f %.1f", command, pixel(x, series->x[i]), pixel(y, series->y[i]));
            command = is_drawn(series, i) ? 'L' : 'M';
        }
    }
}

static void draw_series(lf_text *page, const lf_series *series, const char *colour, axis x, axis y) {
    lf_text_printf(page, "<path fill=\"none\" stroke=\"%s\" d=\"", colour);
    if (series->mark == LF_LINE || series->mark == LF_DASHED) {
        trace_line(page, series, x, y);
        lf_text_printf(page, "\" stroke-width=\"1.6\"%s/>",
                       series->mark == LF_DASHED ? " stroke-dasharray=\"5 3\"" : "");
        return;
    }
    for (size_t i = 0; i < series->count; i += series->count / MAX_DOTS + 1) {
        if (!is_drawn(series, i)) continue;
        lf_text_printf(page, "M%.0f %.0f", pixel(x, series->x[i]), pixel(y, series->y[i]));
        if (series->mark == LF_BARS)
            lf_text_printf(page, "V%.0f", pixel(y, 0));
        else
            lf_text_add(page, "h.1");
    }
    if (series->mark == LF_BARS)
        lf_text_printf(page, "\" stroke-width=\"%.1f\"/>", 0.85 * (x.to - x.from) / (double)series->count);
    else
        lf_text_printf(page, "\" stroke-width=\"%d\" stroke-linecap=\"round\" opacity=\".7\"/>",
                       series->count > 100 ? 3 : 7);
}

static void draw_label(lf_text *page, double x, double y, const char *attributes, const char *label) {
    lf_text_printf(page, "<text x=\"%g\" y=\"%g\" %s>", x, y, attributes);
    lf_text_markup(page, label ? label : "");
    lf_text_add(page, "</text>");
}

void lf_chart_draw(lf_text *page, const lf_chart *chart) {
    static const int widths[] = {[LF_HALF_WIDTH] = 540, [LF_THIRD_WIDTH] = 360, [LF_FULL_WIDTH] = 1080};
    int width = widths[chart->size];
    axis x = fit_axis(chart, false, LEFT, width - RIGHT), y = fit_axis(chart, true, HEIGHT - BOTTOM, TOP);
    lf_text_printf(
        page,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\">",
        width, HEIGHT, width, HEIGHT);
    draw_ticks(page, x, y, false);
    draw_ticks(page, y, x, true);
    draw_label(page, LEFT, 16, "font-weight=\"bold\"", chart->title);
    draw_label(page, (x.from + x.to) / 2, HEIGHT - 8, "text-anchor=\"middle\"", chart->x_label);
    draw_label(page, -(y.from + y.to) / 2, 12, "text-anchor=\"middle\" transform=\"rotate(-90)\"", chart->y_label);
    double legend = LEFT;
    for (size_t i = 0; i < LF_MAX_SERIES; i++) {
        const lf_series *series = &chart->series[i];
        if (series->count) draw_series(page, series, lf_chart_colour(i), x, y);
        if (!series->name) continue;
        lf_text_printf(page, "<path d=\"M%g 30h12\" stroke-width=\"4\" stroke=\"%s\"/>", legend, lf_chart_colour(i));
        draw_label(page, legend + 16, 34, "", series->name);
        legend += 30 + 7 * (double)strlen(series->name);
    }
    lf_text_add(page, "</svg>");
}

void lf_chart_histogram(lf_text *page, const char *label, const char *counted, const double *values, size_t count) {
    double low = INFINITY, high = -INFINITY, centres[BINS], heights[BINS] = {0};
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i])) {
            low = fmin(low, values[i]);
            high = fmax(high, values[i]);
        }
    double width = fmax((high - low) / BINS, 1e-3);
    for (int bin = 0; bin < BINS; bin++) centres[bin] = low + (bin + 0.5) * width;
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i])) heights[(int)fmin((values[i] - low) / width, BINS - 1)]++;
    lf_chart_draw(page, &(lf_chart){.x_label = label,
                                    .y_label = counted,
                                    .size = LF_THIRD_WIDTH,
                                    .series = {{NULL, centres, heights, BINS, LF_BARS}}});
}
