#include "core/table/lines.h"

#include "core/base/files.h"
#include "core/base/limits.h"
#include "core/base/memory.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>
#include <zlib.h>

enum { BLOCK = 1 << 16, FREE_EXPANSION = 64 << 20 };

struct lf_lines {
    char *path;
    gzFile file;
    iconv_t converter; /* NULL unless the file is UTF-16 or UTF-32 */
    char raw[BLOCK];
    size_t raw_count; /* bytes of a character that the last block cut in two */
    char *text;
    size_t start, end, number;
    uint64_t total;
    bool finished, after_return, binary;
};

lf_lines *lf_lines_open(const char *path, lf_error *error) {
    errno = EISDIR;
    gzFile file = lf_is_folder(path) ? NULL : gzopen(path, "rb");
    if (!file) {
        lf_set_error(error, "%s: cannot open: %s. Check the path.", path, strerror(errno));
        return NULL;
    }
    lf_lines *lines = lf_alloc(1, sizeof *lines);
    lines->path = lf_copy(path);
    lines->file = file;
    lines->text = lf_alloc(LF_MAX_LINE_BYTES + 2UL * BLOCK + 1, 1);
    return lines;
}

void lf_lines_close(lf_lines *lines) {
    if (!lines) return;
    if (lines->converter) iconv_close(lines->converter);
    gzclose(lines->file);
    free(lines->text);
    free(lines->path);
    free(lines);
}

/* By the byte-order mark or, without one, by the zero bytes that ASCII characters have in UTF-16. */
static const char *wide_encoding(const char *bytes, size_t count) {
    if (count < 4) return NULL;
    if (memcmp(bytes, "\xff\xfe\0\0", 4) == 0) return "UTF-32LE";
    if (memcmp(bytes, "\xff\xfe", 2) == 0) return "UTF-16LE";
    if (memcmp(bytes, "\xfe\xff", 2) == 0) return "UTF-16BE";
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < count; i++) zeros[i % 2] += bytes[i] == 0;
    if (zeros[1] > count / 3 && zeros[0] <= count / 50) return "UTF-16LE";
    return zeros[0] > count / 3 && zeros[1] <= count / 50 ? "UTF-16BE" : NULL;
}

static bool decode(lf_lines *lines, size_t count, lf_error *error) {
    char *input = lines->raw, *first = lines->text + lines->end, *output = first;
    size_t room = 2UL * BLOCK;
    if (!lines->converter) {
        output = mempcpy(output, input, count);
    } else {
        if (iconv(lines->converter, &input, &count, &output, &room) == (size_t)-1 &&
            (errno != EINVAL || lines->finished))
            return LF_FAIL(error, "%s: damaged UTF-16 text after line %zu. Save the file again as UTF-8.", lines->path,
                           lines->number);
        memmove(lines->raw, input, count);
        lines->raw_count = count;
    }
    if (memchr(first, 0, (size_t)(output - first))) {
        lines->binary = lines->total <= BLOCK;
        return LF_FAIL(error, "%s: holds binary data, not text, after line %zu. Save it as CSV.", lines->path,
                       lines->number);
    }
    lines->end += (size_t)(output - first);
    lines->text[lines->end] = '\0';
    return true;
}

static bool refill(lf_lines *lines, lf_error *error) {
    lines->end -= lines->start;
    memmove(lines->text, lines->text + lines->start, lines->end);
    lines->start = 0;
    int count = gzread(lines->file, lines->raw + lines->raw_count, (unsigned)(BLOCK - lines->raw_count)), code;
    gzerror(lines->file, &code);
    if (count < 0 || code != Z_OK)
        return LF_FAIL(error, "%s: cannot read past line %zu: %s. Copy the file again.", lines->path, lines->number,
                       code == Z_ERRNO ? strerror(errno) : "the gzip data is damaged or truncated");
    const char *encoding = lines->total == 0 ? wide_encoding(lines->raw, (size_t)count) : NULL;
    if (encoding) {
        iconv_t converter = iconv_open("UTF-8", encoding);
        if ((intptr_t)converter == -1)
            return LF_FAIL(error, "%s: this system cannot decode %s. Save the file as UTF-8.", lines->path, encoding);
        lines->converter = converter;
    }
    lines->total += (uint64_t)count;
    lines->finished = count == 0;
    if (lines->total > LF_MAX_TEXT_BYTES)
        return LF_FAIL(error, "%s: more than the limit of %lu GiB of text. Split the file.", lines->path,
                       LF_MAX_TEXT_BYTES >> 30);
    if (lines->total > FREE_EXPANSION && !gzdirect(lines->file) &&
        lines->total / LF_MAX_EXPANSION > (uint64_t)gzoffset(lines->file))
        return LF_FAIL(error,
                       "%s: expands more than the limit of %lu times. If it is a real table, decompress it first.",
                       lines->path, LF_MAX_EXPANSION);
    return decode(lines, lines->raw_count + (size_t)count, error);
}

lf_read lf_lines_next(lf_lines *lines, char **line, lf_error *error) {
    for (;;) {
        if (lines->after_return && lines->start < lines->end) {
            lines->start += lines->text[lines->start] == '\n';
            lines->after_return = false;
        }
        char *first = lines->text + lines->start;
        size_t length = strcspn(first, "\r\n");
        if (length > LF_MAX_LINE_BYTES || lines->number >= LF_MAX_ROWS) {
            lf_set_error(error,
                         "%s:%zu: past the limit of %lu bytes in a line or %lu lines. Check that it is the right file.",
                         lines->path, lines->number + 1, LF_MAX_LINE_BYTES, LF_MAX_ROWS);
            return LF_READ_FAILED;
        }
        if (first[length] || (lines->finished && length)) {
            lines->after_return = first[length] == '\r';
            lines->start += length + (first[length] != '\0');
            /* DOS ends a file with Ctrl-Z, and joined files carry byte-order marks in the middle. */
            first[length - (length && first[length - 1] == '\x1a')] = '\0';
            while (strncmp(first, "\xef\xbb\xbf", 3) == 0) first += 3;
            lines->number++;
            *line = first;
            return LF_READ_OK;
        }
        if (lines->finished) return LF_READ_END;
        if (!refill(lines, error)) return LF_READ_FAILED;
    }
}

size_t lf_lines_number(const lf_lines *lines) { return lines->number; }

bool lf_lines_binary(const lf_lines *lines) { return lines->binary; }
