#include "core/base/files.h"

#include "core/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

char *lf_join_path(const char *folder, const char *name) {
    size_t length = strlen(folder);
    return lf_format("%s%s%s", folder, length && folder[length - 1] != '/' ? "/" : "", name);
}

const char *lf_base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static char *hidden_path(const char *path, const char *suffix) {
    const char *name = lf_base_name(path);
    return lf_format("%.*s.%s.%s", (int)(name - path), path, name, suffix);
}

bool lf_exists(const char *path) { return access(path, F_OK) == 0; }

bool lf_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool lf_check_not_output(const char *input, const char *folder, const char *name, lf_error *error) {
    LF_SCOPED char *output = lf_join_path(folder, name);
    struct stat read, written;
    return stat(input, &read) != 0 || lstat(output, &written) != 0 || read.st_dev != written.st_dev ||
           read.st_ino != written.st_ino ||
           LF_FAIL(error,
                   "%s: this input would be overwritten by a result of the same name. Choose another place with -o.",
                   input);
}

static bool cannot_write(const char *path, int cause, lf_error *error) {
    bool full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
    return LF_FAIL(error, "%s: cannot write: %s. %s", path, strerror(cause),
                   full ? "Free some space and run the command again." : "Choose another place with -o.");
}

bool lf_make_folder(const char *path, lf_error *error) {
    LF_SCOPED char *partial = lf_join_path(path, "");
    for (char *slash = strchr(partial, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (*partial && mkdir(partial, 0777) != 0 && !lf_is_folder(partial))
            return cannot_write(path, errno == EEXIST ? ENOTDIR : errno, error);
        *slash = '/';
    }
    return access(path, W_OK) == 0 || cannot_write(path, errno, error);
}

bool lf_read_file(const char *path, size_t max_bytes, lf_text *content, lf_error *error) {
    struct stat status;
    bool too_large = stat(path, &status) == 0 && (size_t)status.st_size > max_bytes && S_ISREG(status.st_mode);
    FILE *stream = fopen(path, "rb");
    if (!stream) return LF_FAIL(error, "%s: cannot open: %s. Check the path.", path, strerror(errno));
    char block[1 << 14];
    lf_text_clear(content);
    for (size_t count; !too_large && (count = fread(block, 1, sizeof block, stream)) > 0;) {
        lf_text_bytes(content, block, count);
        too_large = content->length > max_bytes;
    }
    int cause = ferror(stream) ? errno : 0;
    fclose(stream);
    if (too_large)
        return LF_FAIL(error, "%s: larger than the limit of %zu MiB. Check that it is the right file.", path,
                       max_bytes >> 20);
    return !cause || LF_FAIL(error, "%s: cannot read: %s. Check the path.", path, strerror(cause));
}

void lf_remove_stale(const char *folder, const char *name, const char *beginning) {
    LF_SCOPED char *path = lf_join_path(folder, name);
    FILE *stream = fopen(path, "rb");
    if (!stream) return;
    while (*beginning && fgetc(stream) == *beginning) beginning++;
    fclose(stream);
    if (!*beginning) unlink(path);
}

uint32_t lf_checksum(uint32_t checksum, const void *bytes, size_t count) {
    return count ? (uint32_t)crc32_z(checksum, bytes, count) : checksum;
}

/* Returns how many bytes there were, up to `limit`. */
static uint64_t sum_stream(FILE *stream, uint64_t limit, uint32_t *checksum) {
    char block[1 << 16];
    uint64_t total = 0;
    *checksum = 0;
    for (size_t count; (count = fread(block, 1, LF_MIN(sizeof block, limit - total), stream)) > 0; total += count)
        *checksum = lf_checksum(*checksum, block, count);
    return total;
}

static bool has_checksum(const char *path, uint32_t expected) {
    struct stat status;
    FILE *stream = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!stream) return false;
    uint32_t found;
    sum_stream(stream, UINT64_MAX, &found);
    fclose(stream);
    return found == expected;
}

char *lf_verified_path(const char *folder, const char *name, uint32_t checksum, lf_error *error) {
    LF_SCOPED char *path = lf_join_path(folder, name);
    LF_SCOPED char *previous = hidden_path(path, "previous");
    if (has_checksum(path, checksum)) return lf_copy(path);
    if (has_checksum(previous, checksum)) return lf_copy(previous);
    lf_set_error(error, "%s: %s. Restore the file, or run the command that wrote it again.", path,
                 lf_exists(path) ? "damaged, truncated or edited: its checksum differs from the recorded one"
                                 : "missing");
    return NULL;
}

/* The descriptor, or -1. Another run may rename the file between our open and our lock. */
static int open_locked(const char *temporary, const char *path, lf_error *error) {
    int descriptor = open(temporary, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        cannot_write(path, errno, error);
        return -1;
    }
    struct stat held, named;
    bool busy = flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (!busy && fstat(descriptor, &held) == 0 && stat(temporary, &named) == 0 && held.st_ino == named.st_ino)
        return descriptor;
    close(descriptor);
    lf_set_error(error, "%s: another laneforge run is writing here. Wait for it, or choose another place with -o.",
                 path);
    return -1;
}

lf_output *lf_outputs_reopen(lf_outputs *outputs, const char *folder, const char *name, lf_error *error) {
    LF_SCOPED char *path = folder ? lf_join_path(folder, name) : lf_copy(name);
    LF_SCOPED char *parent = lf_format("%.*s", (int)(lf_base_name(path) - path), path);
    LF_SCOPED char *temporary = hidden_path(path, "partial");
    if (outputs->count == LF_COUNT(outputs->files)) abort();
    if (!lf_make_folder(*parent ? parent : ".", error)) return NULL;
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        lf_set_error(error, "%s: cannot write: it is a folder or a device, not a file. Choose another place with -o.",
                     path);
        return NULL;
    }
    int descriptor = open_locked(temporary, path, error);
    if (descriptor < 0) return NULL;
    lf_output *output = &outputs->files[outputs->count++];
    *output = (lf_output){
        .path = lf_copy(path), .temporary = lf_copy(temporary), .stream = fdopen(descriptor, "r+b"), .resumable = true};
    if (!output->stream) lf_out_of_memory();
    return output;
}

lf_output *lf_outputs_open(lf_outputs *outputs, const char *folder, const char *name, lf_error *error) {
    lf_output *output = lf_outputs_reopen(outputs, folder, name, error);
    if (!output) return NULL;
    output->resumable = false;
    if (!lf_output_rewind(output, 0, 0)) output->failure = errno;
    return output;
}

bool lf_output_rewind(lf_output *output, uint64_t bytes, uint32_t checksum) {
    if (fseeko(output->stream, 0, SEEK_SET) != 0) return false;
    output->bytes = sum_stream(output->stream, bytes, &output->checksum);
    return output->bytes == bytes && output->checksum == checksum &&
           fseeko(output->stream, (off_t)bytes, SEEK_SET) == 0 && ftruncate(fileno(output->stream), (off_t)bytes) == 0;
}

void lf_output_write(lf_output *output, const void *bytes, size_t count) {
    if (output->failure || !count) return;
    if (fwrite(bytes, 1, count, output->stream) != count) output->failure = errno;
    output->bytes += count;
    output->checksum = lf_checksum(output->checksum, bytes, count);
}

void lf_output_drain(lf_output *output, lf_text *text) {
    lf_output_write(output, text->data, text->length);
    lf_text_clear(text);
}

bool lf_output_flush(lf_output *output, lf_error *error) {
    if (!output->failure && fflush(output->stream) != 0) output->failure = errno;
    return !output->failure || cannot_write(output->path, output->failure, error);
}

bool lf_outputs_add(lf_outputs *outputs, const char *folder, const char *name, const lf_text *content,
                    lf_error *error) {
    lf_output *output = lf_outputs_open(outputs, folder, name, error);
    if (output) lf_output_write(output, content->data, content->length);
    return output != NULL;
}

/* Until the last rename the old checksums are in force, so the old files stay reachable for lf_verified_path. */
static bool rename_all(lf_outputs *outputs, lf_error *error) {
    for (size_t i = 0; i < outputs->count; i++) {
        lf_output *output = &outputs->files[i];
        LF_SCOPED char *previous = hidden_path(output->path, "previous");
        /* Without hard links (FAT), the commit goes ahead unprotected. */
        if (i + 1 < outputs->count && link(output->path, previous) != 0) errno = 0;
        if (rename(output->temporary, output->path) != 0) return cannot_write(output->path, errno, error);
        output->resumable = true; /* The hidden name is no longer ours to remove. */
    }
    for (size_t i = 0; i < outputs->count; i++) {
        LF_SCOPED char *previous = hidden_path(outputs->files[i].path, "previous");
        unlink(previous);
    }
    return true;
}

bool lf_outputs_commit(lf_outputs *outputs, lf_error *error) {
    for (size_t i = 0; i < outputs->count; i++) {
        lf_output *output = &outputs->files[i];
        if (!lf_output_flush(output, error)) return false;
        if (!outputs->unsynced && fdatasync(fileno(output->stream)) != 0 && errno != EINVAL)
            return cannot_write(output->path, errno, error);
    }
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    bool renamed = rename_all(outputs, error);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return renamed;
}

void lf_outputs_close(lf_outputs *outputs) {
    for (size_t i = 0; i < outputs->count; i++) {
        lf_output *output = &outputs->files[i];
        if (!output->resumable) unlink(output->temporary);
        fclose(output->stream);
        free(output->path);
        free(output->temporary);
    }
    outputs->count = 0;
}
