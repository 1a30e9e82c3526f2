#include "core/base/memory.h"
#include "core/table/table.h"
#include "sim/road/road.h"

#include <string.h>

/* E and N come first: beside them, a column X is the distance along the road. */
static bool find_coordinates(const lf_table *table, int *x, int *y, lf_error *error) {
    static const char *const names[][2] = {{"E", "N"}, {"east", "north"}, {"easting", "northing"}, {"x", "y"}};
    *x = 0;
    *y = 1;
    if (!lf_table_has_header(table) && lf_table_width(table) == 2) return true;
    for (size_t i = 0; i < LF_COUNT(names); i++) {
        *x = lf_table_find(table, names[i][0]);
        *y = lf_table_find(table, names[i][1]);
        if (*x < 0 || *y < 0) continue;
        const char *unit = strpbrk(lf_table_name(table, *x), "([");
        return !unit || ((unit[1] | ' ') == 'm' && strchr(")]eE", unit[2])) ||
               LF_FAIL(error, "%s: column '%s' is not in metres. Convert the waypoints.", lf_table_path(table),
                       lf_table_name(table, *x));
    }
    return LF_FAIL(error, "%s: no columns of waypoints. Name them x and y, or E and N, in metres.",
                   lf_table_path(table));
}

bool lf_road_read(lf_road *road, const char *path, lf_warnings *warnings, lf_error *error) {
    int x_column, y_column;
    LF_SCOPED_TABLE *table = lf_table_open(path, NULL, error);
    if (!table || !find_coordinates(table, &x_column, &y_column, error)) return false;
    LF_SCOPED double *x = NULL;
    LF_SCOPED double *y = NULL;
    LF_SCOPED size_t *lines = NULL;
    size_t count = 0, repeats = 0, first_repeat = 0;
    lf_read read;
    while ((read = lf_table_next(table, error)) == LF_READ_OK) {
        double east, north;
        if (!lf_table_number(table, x_column, &east, error) || !lf_table_number(table, y_column, &north, error))
            return false;
        if (!(fabs(east) < 1e9 && fabs(north) < 1e9))
            return LF_FAIL(error, "%s:%zu: the waypoint is missing, not finite or beyond 1e9 m. Correct or remove it.",
                           path, lf_table_line(table));
        if (count && hypot(east - x[count - 1], north - y[count - 1]) < 1e-3) {
            first_repeat = repeats++ ? first_repeat : lf_table_line(table);
            continue;
        }
        x = lf_grow(x, count, sizeof *x);
        y = lf_grow(y, count, sizeof *y);
        x[count] = east;
        y[count] = north;
        LF_APPEND(lines, count, lf_table_line(table));
    }
    if (repeats)
        lf_warn(warnings, "%s:%zu: a repeated waypoint was dropped (%zu in all).", path, first_repeat, repeats);
    return read == LF_READ_END && lf_road_through(road, x, y, lines, count, path, error);
}
