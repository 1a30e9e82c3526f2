/* Finds a recording's format, and has it read. */
#include "core/base/memory.h"
#include "core/table/bytes.h"
#include "core/table/xml.h"
#include "logs/recordings/format.h"
#include "logs/recordings/whole_road.h"

#include <string.h>
#include <sys/stat.h>

enum { START_BYTES = 8192 };

/* The first match reads the file. */
static const lf_recording_format *const formats[] = {
    &lf_commonroad_format,
    &lf_sumo_xml_format,
    &lf_sumo_table_format,
    &lf_vissim_format,
    &lf_vissim_table_format,
    &lf_ngsim_format,
    &lf_highd_format,
    &lf_long_table_format, /* the most general */
    NULL,
};

const lf_recording_format *lf_format_of_file(const char *path) {
    struct stat status;
    lf_bytes *bytes = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? lf_bytes_open(path) : NULL;
    if (!bytes) return NULL;

    /* A failure is left for the next reader to report. */
    char start[START_BYTES + 1] = {0};
    size_t count = 0;
    lf_bytes_read(bytes, start, START_BYTES, &count);
    lf_bytes_close(bytes);

    LF_SCOPED char *root = lf_xml_root(path);
    for (const lf_recording_format *const *format = formats; *format; format++) {
        if (root && (*format)->xml_root && strcmp(root, (*format)->xml_root) == 0) return *format;
        if ((*format)->begins && (*format)->begins(start)) return *format;
    }
    return NULL;
}

const lf_recording_format *lf_format_of_table(const lf_table *table, const lf_log_options *options,
                                              lf_recording_use use) {
    for (const lf_recording_format *const *entry = formats; *entry; entry++) {
        const lf_recording_format *format = *entry;
        if (!format->matches || !format->matches(table, options)) continue;

        const bool as_pairs = use == LF_FOR_EPISODES && format->logs_pairs && format->logs_pairs(table, options);
        return as_pairs ? NULL : format;
    }
    return NULL;
}

bool lf_read_format(const lf_recording_format *format, lf_table *table, lf_builder *builder, lf_error *error) {
    builder->recording->format = format->name;
    lf_text_clear(&builder->recording->reading);

    const bool read = table ? format->read_table(table, builder, error) : format->read_file(builder, error);
    const bool finished = read && lf_builder_finish(builder, error);
    lf_builder_free(builder);
    return finished;
}

static bool refuse(const char *path, const char *reason, bool *no_recording, lf_error *error) {
    if (no_recording) *no_recording = true;
    return LF_FAIL(error,
                   "%s: this is not a recording of a road: %s. Give a file with a row for each vehicle and instant.",
                   path, reason);
}

bool lf_recording_read(const char *path, const lf_log_options *options, lf_recording *recording, bool *no_recording,
                       lf_warnings *warnings, lf_error *error) {
    *recording = (lf_recording){.format = ""};
    lf_builder builder = {.path = path, .options = options, .warnings = warnings, .recording = recording};
    if (no_recording) *no_recording = false;

    const lf_recording_format *format = lf_format_of_file(path);
    if (format) return lf_read_format(format, NULL, &builder, error);

    LF_SCOPED_TABLE *table = lf_table_open(path, no_recording, error);
    if (!table) return false;

    const char *reason = lf_why_table_is_no_road(table);
    if (reason) return refuse(path, reason, no_recording, error);

    format = lf_format_of_table(table, options, LF_FOR_TRACKS);
    if (format) {
        if (!lf_read_format(format, table, &builder, error)) return false;

        /* The other formats are written for whole roads, and for nothing else. */
        reason = format == &lf_long_table_format ? lf_why_tracks_are_no_road(table, options, recording) : NULL;
        return !reason || refuse(path, reason, no_recording, error);
    }

    if (no_recording) *no_recording = true;
    return LF_FAIL(error,
                   "%s: this is no recording of a road, which has a row for each vehicle and instant. If it is one, "
                   "call its columns id, time and position; or, in a command that takes --columns, give --columns "
                   "follower_id=ID,time=TIME,position=POSITION.",
                   path);
}

void lf_recording_free(lf_recording *recording) {
    for (size_t v = 0; v < recording->vehicle_count; v++) {
        free(recording->vehicles[v].id);
        free(recording->vehicles[v].points);
    }
    for (size_t c = 0; c < recording->carriageway_count; c++) {
        free(recording->carriageways[c].lanes);
        free(recording->carriageways[c].headings);
    }

    free(recording->vehicles);
    free(recording->carriageways);
    free(recording->details);
    free(recording->links);
    lf_text_free(&recording->reading);
    *recording = (lf_recording){0};
}
