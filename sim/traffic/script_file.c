/* Reads a script's table, and checks that its cars keep apart. */
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/table/table.h"
#include "sim/traffic/script_rows.h"

#include <string.h>

enum { CAR = LF_ROW_NUMBERS, ACTION, COLUMNS };
static const struct {
    const char *name;
    lf_si_unit unit;
    int metres; /* the power of length in that unit */
    double min;
    double max;
} columns[COLUMNS] = {
    [LF_ROW_TIME] = {.name = "time", .unit = LF_IN_SECONDS, .min = 0, .max = 1e5},
    [LF_ROW_LANE] = {.name = "lane", .unit = LF_UNITLESS, .min = 0, .max = LF_MAX_LANES},
    [LF_ROW_POSITION] = {.name = "position", .unit = LF_IN_METRES, .min = -1e6, .max = 1e6, .metres = 1},
    [LF_ROW_SPEED] = {.name = "speed", .unit = LF_IN_MPS, .min = 0, .max = 100, .metres = 1},
    [LF_ROW_DISTANCE] = {.name = "distance", .unit = LF_IN_METRES, .min = 0, .max = 1e4, .metres = 1},
    [LF_ROW_DURATION] = {.name = "duration", .unit = LF_IN_SECONDS, .min = 0.1, .max = 600},
    [LF_ROW_K] = {.name = "k", .unit = LF_IN_M2PS6, .min = 1e-4, .max = 1e5, .metres = 2},
    [CAR] = {.name = "car"},
    [ACTION] = {.name = "action"},
};

/* Misspelt, cut short, or with more after it, as in "speed_kmh". */
static bool resembles(const char *name, const char *known) {
    enum { LEAST_SHARED_LETTERS = 3, LETTERS_PER_SLIP = 3 };
    LF_SCOPED char *bare = lf_format("%.*s", (int)strcspn(name, "(["), name);
    const char *word = lf_trim(bare);

    const size_t shared = LF_MIN(strlen(word), strlen(known));
    if (shared >= LEAST_SHARED_LETTERS && strncasecmp(word, known, shared) == 0) return true;
    return lf_edit_distance(word, known) <= strlen(known) / LETTERS_PER_SLIP;
}

/* Remarks may have a column, but one that seems meant for a missing column would change the scenario unseen. */
static bool check_other_column(const lf_table *table, int column, const int *found, lf_warnings *warnings,
                               lf_error *error) {
    for (int i = 0; i < COLUMNS; i++)
        if (found[i] == column) return true;

    const char *name = lf_table_name(table, column);
    for (int i = 0; i < COLUMNS; i++)
        if (found[i] < 0 && resembles(name, columns[i].name))
            return LF_FAIL(error, "%s: unknown column '%.60s'. Did you mean '%s'? A unit goes in brackets after it.",
                           lf_table_path(table), name, columns[i].name);

    lf_warn(warnings, "%s: '%.60s' is ignored. A script's columns are %s.", lf_table_path(table), name,
            LF_SCRIPT_HEADER);
    return true;
}

/* `found` gets the table's column for each of ours, or -1. */
static bool find_columns(lf_table *table, int *found, lf_warnings *warnings, lf_error *error) {
    for (int i = 0; i < COLUMNS; i++) found[i] = lf_table_find(table, columns[i].name);
    if (found[CAR] < 0 || found[ACTION] < 0)
        return LF_FAIL(error, "%s: no column 'car' or 'action'. A script's header is %s.", lf_table_path(table),
                       LF_SCRIPT_HEADER);

    for (int i = 0; i < LF_ROW_NUMBERS; i++)
        if (found[i] >= 0 && !lf_table_read_in(table, found[i], columns[i].unit, error)) return false;

    for (int column = 0; column < (int)lf_table_width(table); column++)
        if (!check_other_column(table, column, found, warnings, error)) return false;
    return true;
}

/* Brings them to full size. */
static bool read_numbers(lf_table *table, const int *found, double scale, lf_script_row *row, lf_error *error) {
    for (int i = 0; i < LF_ROW_NUMBERS; i++) {
        if (!lf_table_number(table, found[i], &row->value[i], error)) return false;

        const double factor = pow(scale, columns[i].metres);
        const double min = factor * columns[i].min;
        const double max = factor * columns[i].max;
        if (row->value[i] < min || row->value[i] > max)
            return LF_FAIL(error, "%s: %s is %g. Give a number from %g to %g.", row->where, columns[i].name,
                           row->value[i], min, max);
        row->value[i] /= factor;
    }
    return true;
}

static bool read_row(lf_table *table, const int *found, const lf_road *road, lf_script *script, lf_warnings *warnings,
                     lf_error *error) {
    LF_SCOPED char *where = lf_format("%s:%zu", lf_table_path(table), lf_table_line(table));
    lf_script_row row = {
        .where = where,
        .line = lf_table_line(table),
        .car = lf_table_text(table, found[CAR]),
        .action = lf_table_text(table, found[ACTION]),
    };
    if (!read_numbers(table, found, lf_road_scale(road), &row, error)) return false;
    return lf_script_add_row(script, &row, road, warnings, error);
}

/* `position` is in the user's metres. */
static bool refuse_overlap(const lf_script_car *car, const lf_script_car *other, double time, double position,
                           const char *path, lf_error *error) {
    return LF_FAIL(error, "%s:%zu: '%.40s' and '%.40s' overlap at %.1f s, %.0f m along the road. Move them apart.",
                   path, car->line, car->name, other->name, time, position);
}

bool lf_script_check_start(const lf_script *script, const lf_road *road, const lf_ego *vehicle, const char *path,
                           lf_error *error) {
    const lf_script_car *cars = script->cars;
    lf_sim_car ego = lf_script_car_at(&cars[0], road, 0);
    lf_make_ego(&ego, vehicle, &lf_idm_default);

    for (size_t i = 1; i < script->count; i++) {
        const lf_sim_car car = lf_script_car_at(&cars[i], road, 0);
        if (lf_boxes_overlap(lf_car_box(road, &car), lf_car_box(road, &ego)))
            return refuse_overlap(&cars[i], &cars[0], 0, lf_road_scale(road) * car.s, path, error);
    }
    return true;
}

static bool check_apart(const lf_script *script, const lf_road *road, double duration, const char *path,
                        lf_error *error) {
    const lf_script_car *cars = script->cars;
    LF_SCOPED lf_box *boxes = lf_alloc(script->count, sizeof *boxes);

    for (size_t tick = 0; (double)tick * LF_DT <= duration; tick++) {
        const double time = (double)tick * LF_DT;

        for (size_t i = 1; i < script->count; i++) {
            const lf_sim_car car = lf_script_car_at(&cars[i], road, time);
            boxes[i] = lf_car_box(road, &car);
            for (size_t j = 1; j < i; j++)
                if (lf_boxes_overlap(boxes[i], boxes[j]))
                    return refuse_overlap(&cars[i], &cars[j], time, lf_road_scale(road) * car.s, path, error);
        }
    }
    return true;
}

bool lf_script_read(const char *path, const lf_road *road, double duration, lf_script *script, lf_warnings *warnings,
                    lf_error *error) {
    *script = lf_empty_script();

    LF_SCOPED_TABLE *table = lf_table_open(path, NULL, error);
    int found[COLUMNS];
    if (!table || !find_columns(table, found, warnings, error)) return false;

    lf_table_limit(table, LF_MAX_SCRIPT_BYTES);
    for (;;) {
        const lf_read read = lf_table_next(table, error);
        if (read == LF_READ_FAILED) return false;
        if (read == LF_READ_END) break;
        if (!read_row(table, found, road, script, warnings, error)) return false;
    }

    if (!script->cars[0].count)
        return LF_FAIL(error, "%s: the car 'ego' never starts. Add a row such as ego,0,start,1,0,25.", path);
    return check_apart(script, road, duration, path, error);
}

void lf_script_free(lf_script *script) {
    for (size_t i = 0; i < script->count; i++) {
        free(script->cars[i].name);
        free(script->cars[i].moves);
    }
    free(script->cars);
    free(script->orders);
}
