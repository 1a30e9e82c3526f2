#include "core/table/settings.h"

#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/table/lines.h"
#include "core/table/number.h"

#include <ini.h>
#include <math.h>
#include <string.h>

double lf_setting_value(const lf_setting *field, const void *settings) {
    return *(const double *)((const char *)settings + field->offset);
}

static const lf_setting *find_field(lf_schema schema, const char *name, const char *origin, lf_error *error) {
    const lf_setting *nearest = schema.fields;
    for (size_t i = 0; i < schema.count; i++) {
        if (strcasecmp(name, schema.fields[i].name) == 0) return &schema.fields[i];
        if (lf_edit_distance(name, schema.fields[i].name) < lf_edit_distance(name, nearest->name))
            nearest = &schema.fields[i];
    }
    lf_set_error(error, "%s: unknown setting '%.60s'. Did you mean '%s'?", origin, name, nearest->name);
    return NULL;
}

static bool assign(const lf_setting *field, const char *text, const char *origin, void *settings, lf_error *error) {
    static const char *const switches[] = {"no", "yes", "false", "true", "0", "1", "off", "on"};
    double value = INFINITY;
    if (field->kind == LF_SETTING_SWITCH) {
        int found = lf_find_name(text, switches, LF_COUNT(switches));
        if (found < 0) return LF_FAIL(error, "%s: %s is '%.60s'. Write yes or no.", origin, field->name, text);
        value = found % 2;
    } else if (field->kind != LF_SETTING_LIMIT || strcasecmp(text, "none") != 0) {
        if (!lf_parse_number(text, &value) || value < field->min || value > field->max ||
            (field->kind == LF_SETTING_WHOLE && value != floor(value)))
            return LF_FAIL(error, "%s: %s is '%.60s'. Give a %snumber in the range %g to %g%s.", origin, field->name,
                           text, field->kind == LF_SETTING_WHOLE ? "whole " : "", field->min, field->max,
                           field->kind == LF_SETTING_LIMIT ? ", or none" : "");
    }
    *(double *)((char *)settings + field->offset) = value;
    return true;
}

bool lf_settings_from_json(lf_schema schema, const json_t *object, const char *origin, void *settings,
                           lf_error *error) {
    if (!json_is_object(object))
        return LF_FAIL(error, "%s: the settings are missing. Use a file that laneforge wrote.", origin);
    for (void *at = json_object_iter((json_t *)object); at; at = json_object_iter_next((json_t *)object, at)) {
        const char *name = json_object_iter_key(at);
        const json_t *value = json_object_iter_value(at);
        if (strcmp(name, "format_version") == 0) {
            if (json_integer_value(value) == 1) continue;
            return LF_FAIL(error, "%s: this laneforge reads settings of format_version 1 only. Upgrade laneforge.",
                           origin);
        }
        const lf_setting *field = find_field(schema, name, origin, error);
        LF_SCOPED_TEXT text = {0};
        if (json_is_number(value))
            lf_text_exact(&text, json_number_value(value));
        else if (json_is_boolean(value))
            lf_text_add(&text, json_is_true(value) ? "yes" : "no");
        else
            lf_text_add(&text, json_is_string(value) ? json_string_value(value)
                               : json_is_null(value) ? "none"
                                                     : "a list or object");
        if (!field || !assign(field, text.data, origin, settings, error)) return false;
    }
    return true;
}

json_t *lf_settings_to_json(lf_schema schema, const void *settings) {
    json_t *object = json_object();
    for (const lf_setting *field = schema.fields; field < schema.fields + schema.count; field++) {
        double value = lf_setting_value(field, settings);
        json_object_set_new(object, field->name,
                            field->kind == LF_SETTING_SWITCH ? json_boolean(value != 0) : lf_json_number(value));
    }
    return object;
}

typedef struct {
    lf_schema schema;
    void *settings;
    const char *origin;
    bool *seen, failed;
    lf_error *error;
} line_context;

static int take_pair(void *user, const char *section, const char *name, const char *value) {
    (void)section; /* Sections only group lines for the reader. */
    line_context *context = user;
    const lf_setting *field = find_field(context->schema, name, context->origin, context->error);
    context->failed = !field || !assign(field, value, context->origin, context->settings, context->error);
    if (context->failed) return 0;
    bool *seen = &context->seen[field - context->schema.fields];
    if (*seen)
        lf_set_error(context->error, "%s: %s is set twice. Remove one of the lines.", context->origin, field->name);
    context->failed = *seen;
    *seen = true;
    return !context->failed;
}

/* inih gets a line at a time, because it tells its handler no line numbers. */
static bool parse_lines(lf_schema schema, const char *path, char *content, void *settings, lf_error *error) {
    LF_SCOPED bool *seen = lf_alloc(schema.count, sizeof *seen);
    for (size_t number = 1; content; number++) {
        char *line = strsep(&content, "\n");
        line[strcspn(line, "#;")] = '\0';
        line = lf_trim(line);
        LF_SCOPED char *origin = lf_format("%s:%zu", path, number);
        line_context context = {schema, settings, origin, seen, false, error};
        if (strlen(line) < 150 && ini_parse_string(line, take_pair, &context) == 0) continue;
        return !context.failed &&
               LF_FAIL(error, "%s: cannot read '%.60s'. Write one setting per line, as name = value.", origin, line);
    }
    return true;
}

bool lf_settings_read(lf_schema schema, const char *path, void *settings, lf_error *error) {
    lf_lines *lines = lf_lines_open(path, error);
    if (!lines) return false;
    LF_SCOPED_TEXT content = {0};
    lf_text_clear(&content);
    lf_read read;
    for (char *line; (read = lf_lines_next(lines, &line, error)) == LF_READ_OK && content.length <= LF_MAX_LINE_BYTES;)
        lf_text_printf(&content, "%s\n", line);
    lf_lines_close(lines);
    if (read == LF_READ_OK)
        return LF_FAIL(error, "%s: larger than the limit of 1 MiB for settings. Check that it is the right file.",
                       path);
    if (read == LF_READ_FAILED) return false;
    if (content.data[strspn(content.data, " \t\n")] != '{')
        return parse_lines(schema, path, content.data, settings, error);
    LF_SCOPED_JSON *object = lf_json_parse(path, &content, error);
    return object && lf_settings_from_json(schema, object, path, settings, error);
}
