/* Paths, and reading whole files. Writing is in outputs.c. */
#include "core/base/files.h"

#include "core/base/memory.h"

#include <errno.h>
#include <limits.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>
#include <zlib.h>

enum { READ_BLOCK = 1 << 14 }; /* bytes */
enum { MAX_LINKS = 40 }; /* in a chain, as in Linux */

char *lf_join_path(const char *folder, const char *name) {
    const size_t length = strlen(folder);
    const bool needs_slash = length && folder[length - 1] != '/';
    return lf_format("%s%s%s", folder, needs_slash ? "/" : "", name);
}

const char *lf_base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *lf_parent_folder(const char *path) {
    const int length = (int)(lf_base_name(path) - path);
    return length ? lf_format("%.*s", length, path) : lf_copy(".");
}

/* /dev/stdout leads through /proc to a file that the shell holds open, and may be appending to. */
static bool is_in_proc(const char *path) {
    LF_SCOPED char *folder = lf_parent_folder(path);
    struct statfs system;
    return statfs(folder, &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
}

char *lf_follow_links(const char *path) {
    LF_SCOPED char *current = lf_copy(path);
    for (int links = 0; links <= MAX_LINKS; links++) {
        char target[PATH_MAX];
        const ssize_t length = readlink(current, target, sizeof target);
        if (length <= 0) return lf_copy(current);

        if (is_in_proc(current)) {
            errno = ESPIPE;
            return NULL;
        }

        const int folder_length = target[0] == '/' ? 0 : (int)(lf_base_name(current) - current);
        char *next = lf_format("%.*s%.*s", folder_length, current, (int)length, target);
        free(current);
        current = next;
    }

    errno = ELOOP;
    return NULL;
}

bool lf_exists(const char *path) { return access(path, F_OK) == 0; }

bool lf_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool lf_check_not_output(const char *input, const char *folder, const char *name, lf_error *error) {
    LF_SCOPED char *output = lf_join_path(folder, name);
    struct stat read;
    struct stat written;
    if (stat(input, &read) != 0 || stat(output, &written) != 0) return true;

    if (read.st_dev == written.st_dev && read.st_ino == written.st_ino)
        return LF_FAIL(
            error, "%s: this input would be overwritten by a result of the same name. Choose another place with -o.",
            input);
    return true;
}

static bool is_larger_than(const char *path, size_t bytes) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && (size_t)status.st_size > bytes;
}

/* False once the content passes `max_bytes`. A pipe's size shows in no other way. */
static bool read_within(FILE *stream, size_t max_bytes, lf_text *content) {
    char block[READ_BLOCK];
    while (content->length <= max_bytes) {
        const size_t count = fread(block, 1, sizeof block, stream);
        if (!count) return true;
        lf_text_bytes(content, block, count);
    }
    return false;
}

bool lf_read_file(const char *path, size_t max_bytes, lf_text *content, lf_error *error) {
    const bool known_too_large = is_larger_than(path, max_bytes);
    FILE *stream = fopen(path, "rb");
    if (!stream) return LF_FAIL(error, "%s: cannot open: %s. Check the path.", path, strerror(errno));

    lf_text_clear(content);
    const bool fits = !known_too_large && read_within(stream, max_bytes, content);
    const int cause = ferror(stream) ? errno : 0;
    fclose(stream);

    if (!fits)
        return LF_FAIL(error, "%s: larger than the limit of %zu MiB. Check that it is the right file.", path,
                       max_bytes >> 20);
    if (cause) return LF_FAIL(error, "%s: cannot read: %s. Check the path.", path, strerror(cause));
    return true;
}

bool lf_begins_with(const char *path, const char *beginning) {
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return false;

    FILE *stream = fopen(path, "rb");
    if (!stream) return false;

    while (*beginning && fgetc(stream) == *beginning) beginning++;
    fclose(stream);
    return !*beginning;
}

bool lf_check_replaceable(const char *folder, const char *name, const char *beginning, lf_error *error) {
    LF_SCOPED char *path = lf_join_path(folder, name);
    if (!is_larger_than(path, 0) || lf_begins_with(path, beginning)) return true;

    return LF_FAIL(error,
                   "%s: laneforge did not write this file, and will not overwrite it. Move it, or choose another "
                   "place with -o.",
                   path);
}

void lf_remove_stale(const char *folder, const char *name, const char *beginning) {
    LF_SCOPED char *path = lf_join_path(folder, name);
    LF_SCOPED char *target = lf_follow_links(path);
    if (target && lf_begins_with(path, beginning)) unlink(target);
}

uint32_t lf_checksum(uint32_t checksum, const void *bytes, size_t count) {
    return count ? (uint32_t)crc32_z(checksum, bytes, count) : checksum;
}
