/* Results that appear whole or not at all. NAME is written as .NAME.partial and then renamed; while a result's files
 * are being renamed, their old versions stay reachable as .NAME.previous. If NAME is a symbolic link, all this happens
 * beside its target. */
#include "core/base/files.h"
#include "core/base/memory.h"
#include "core/base/permissions.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CHECKSUM_BLOCK = 1 << 16 }; /* bytes */
enum { OWNER_ONLY = S_IRUSR | S_IWUSR };

static char *hidden_path(const char *path, const char *suffix) {
    const char *name = lf_base_name(path);
    return lf_format("%.*s.%s.%s", (int)(name - path), path, name, suffix);
}

static char *partial_path(const char *path) { return hidden_path(path, "partial"); }

static char *previous_path(const char *path) { return hidden_path(path, "previous"); }

static bool cannot_write(const char *path, int cause, lf_error *error) {
    const bool full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
    return LF_FAIL(error, "%s: cannot write: %s. %s", path, strerror(cause),
                   full ? "Free some space and run the command again." : "Choose another place with -o.");
}

static bool cannot_follow(const char *link, const char *target, int cause, lf_error *error) {
    return LF_FAIL(error,
                   "%s: cannot write through this link to %s: %s. Mend the link, or choose another place with -o.",
                   link, target, strerror(cause));
}

/* Waits for the disk. EINVAL is from a file system that cannot sync, and EACCES for what we may write but not read. */
static bool sync_path(const char *path, lf_error *error) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return errno == EACCES || cannot_write(path, errno, error);

    const int cause = fsync(descriptor) == 0 ? 0 : errno;
    close(descriptor);
    return !cause || cause == EINVAL || cannot_write(path, cause, error);
}

/* A new name outlasts a power cut only once its folder is on the disk. */
static bool sync_parent(const char *path, lf_error *error) {
    LF_SCOPED char *parent = lf_parent_folder(path);
    return sync_path(parent, error);
}

/* One folder of `whole`. The parents of a link's target are not made: their absence may be an unmounted disk. */
static bool make_one_folder(const char *folder, const char *whole, lf_error *error) {
    if (lf_is_folder(folder)) return true;

    LF_SCOPED char *target = lf_follow_links(folder);
    if (!target) return cannot_write(whole, errno, error);
    if (mkdir(target, 0777) == 0) {
        LF_SCOPED char *parent = lf_join_path(target, "..");
        return sync_path(parent, error);
    }

    const int cause = errno == EEXIST ? ENOTDIR : errno;
    if (lf_is_folder(folder)) return true; /* Another run has just made it. */
    if (strcmp(target, folder) != 0) return cannot_follow(folder, target, cause, error);
    return cannot_write(whole, cause, error);
}

bool lf_make_folder(const char *path, lf_error *error) {
    /* Cut at each slash in turn, the path names every folder from the outermost in. */
    LF_SCOPED char *partial = lf_join_path(path, "");
    for (char *slash = strchr(partial, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (*partial && !make_one_folder(partial, path, error)) return false;
        *slash = '/';
    }

    if (access(path, W_OK) != 0) return cannot_write(path, errno, error);
    return true;
}

/* Returns how many bytes there were, up to `limit`. */
static uint64_t sum_stream(FILE *stream, uint64_t limit, uint32_t *checksum) {
    char block[CHECKSUM_BLOCK];
    uint64_t total = 0;
    *checksum = 0;
    for (;;) {
        const size_t count = fread(block, 1, LF_MIN(sizeof block, limit - total), stream);
        if (!count) return total;

        *checksum = lf_checksum(*checksum, block, count);
        total += count;
    }
}

static bool has_checksum(const char *path, uint32_t expected) {
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return false;

    FILE *stream = fopen(path, "rb");
    if (!stream) return false;

    uint32_t found;
    sum_stream(stream, UINT64_MAX, &found);
    fclose(stream);
    return found == expected;
}

char *lf_verified_path(const char *folder, const char *name, uint32_t checksum, lf_error *error) {
    LF_SCOPED char *path = lf_join_path(folder, name);
    if (has_checksum(path, checksum)) return lf_copy(path);

    LF_SCOPED char *target = lf_follow_links(path);
    LF_SCOPED char *previous = previous_path(target ? target : path);
    if (has_checksum(previous, checksum)) return lf_copy(previous);

    const char *fault =
        lf_exists(path) ? "damaged, truncated or edited: its checksum differs from the recorded one" : "missing";
    lf_set_error(error, "%s: %s. Restore the file, or run the command that wrote it again.", path, fault);
    return NULL;
}

/* Checks that only a plain file would be replaced. `target` is what lf_follow_links gave. */
static bool check_place(const char *path, const char *target, lf_error *error) {
    struct stat status;
    const bool exists = stat(path, &status) == 0;

    /* The system's own refusal to follow a link, such as a stranger's in /tmp, stands. */
    if (!exists && errno != ENOENT) return cannot_write(path, errno, error);
    if (!target || (exists && !S_ISREG(status.st_mode)))
        return LF_FAIL(error, "%s: cannot write: it is a folder or a device, not a file. Choose another place with -o.",
                       path);

    LF_SCOPED char *folder = lf_parent_folder(target);
    if (access(folder, W_OK) == 0) return true;
    return strcmp(path, target) == 0 ? cannot_write(path, errno, error) : cannot_follow(path, target, errno, error);
}

/* Makes the file's folder, and returns the path that is to be replaced, or NULL. */
static char *prepare_place(const char *path, lf_error *error) {
    LF_SCOPED char *parent = lf_parent_folder(path);
    if (!lf_is_folder(parent) && !lf_make_folder(parent, error)) return NULL;

    LF_SCOPED char *target = lf_follow_links(path);
    return check_place(path, target, error) ? lf_copy(target) : NULL;
}

static bool still_has_name(int descriptor, const char *path) {
    struct stat held;
    struct stat named;
    if (fstat(descriptor, &held) != 0 || stat(path, &named) != 0) return false;
    return held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

static bool check_distinct(const lf_outputs *outputs, const char *temporary, const char *path, lf_error *error) {
    for (size_t i = 0; i < outputs->count; i++)
        if (still_has_name(fileno(outputs->files[i].stream), temporary))
            return LF_FAIL(error, "%s: two results would be written to the one file %s. Give each its own.", path,
                           outputs->files[i].path);
    return true;
}

/* The descriptor, or -1. */
static int open_locked(const char *temporary, const char *path, lf_error *error) {
    const int descriptor =
        open(temporary, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, lf_exists(path) ? OWNER_ONLY : DEFFILEMODE);
    if (descriptor < 0) {
        cannot_write(path, errno, error);
        return -1;
    }

    /* Another run may rename the file between our open and our lock. */
    const bool busy = flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (!busy && still_has_name(descriptor, temporary)) return descriptor;

    close(descriptor);
    lf_set_error(error, "%s: another laneforge run is writing here. Wait for it, or choose another place with -o.",
                 path);
    return -1;
}

lf_output *lf_outputs_reopen(lf_outputs *outputs, const char *folder, const char *name, lf_error *error) {
    if (outputs->count == LF_MAX_RESULT_FILES) abort();

    LF_SCOPED char *path = folder ? lf_join_path(folder, name) : lf_copy(name);
    LF_SCOPED char *target = prepare_place(path, error);
    if (!target) return NULL;

    LF_SCOPED char *temporary = partial_path(target);
    if (!check_distinct(outputs, temporary, path, error)) return NULL;

    const int descriptor = open_locked(temporary, path, error);
    if (descriptor < 0) return NULL;

    /* Private data is private from its first byte, and a resumed run can still open it. */
    lf_inherit_permissions(descriptor, target, OWNER_ONLY);

    FILE *stream = fdopen(descriptor, "r+b");
    if (!stream) lf_out_of_memory();

    lf_output *output = &outputs->files[outputs->count];
    *output =
        (lf_output){.path = lf_copy(target), .temporary = lf_copy(temporary), .stream = stream, .resumable = true};
    outputs->count++;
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
    if (output->bytes != bytes || output->checksum != checksum) return false;

    if (fseeko(output->stream, (off_t)bytes, SEEK_SET) != 0) return false;
    return ftruncate(fileno(output->stream), (off_t)bytes) == 0;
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
    if (output->failure) return cannot_write(output->path, output->failure, error);
    return true;
}

bool lf_outputs_add(lf_outputs *outputs, const char *folder, const char *name, const lf_text *content,
                    lf_error *error) {
    lf_output *output = lf_outputs_open(outputs, folder, name, error);
    if (!output) return false;

    lf_output_write(output, content->data, content->length);
    return true;
}

static bool flush_all(lf_outputs *outputs, lf_error *error) {
    for (size_t i = 0; i < outputs->count; i++) {
        lf_output *output = &outputs->files[i];
        if (!lf_output_flush(output, error)) return false;
        if (outputs->unsynced) continue;

        /* EINVAL is from a file system that cannot sync. */
        if (fdatasync(fileno(output->stream)) != 0 && errno != EINVAL) return cannot_write(output->path, errno, error);
    }
    return true;
}

/* Until the last rename the old checksums are in force, so the old files stay reachable for lf_verified_path. */
static bool rename_all(lf_outputs *outputs, lf_error *error) {
    for (size_t i = 0; i < outputs->count; i++) {
        lf_output *output = &outputs->files[i];
        const bool last = i + 1 == outputs->count;

        /* Without hard links (FAT), the commit goes ahead unprotected. */
        LF_SCOPED char *previous = previous_path(output->path);
        if (!last && link(output->path, previous) != 0) errno = 0;

        lf_inherit_permissions(fileno(output->stream), output->path, 0);
        if (rename(output->temporary, output->path) != 0) return cannot_write(output->path, errno, error);
        output->resumable = true; /* The hidden name is no longer ours to remove. */
    }

    for (size_t i = 0; i < outputs->count && !outputs->unsynced; i++)
        if (!sync_parent(outputs->files[i].path, error)) return false;

    for (size_t i = 0; i < outputs->count; i++) {
        LF_SCOPED char *previous = previous_path(outputs->files[i].path);
        unlink(previous);
    }
    return true;
}

bool lf_part_write(const char *path, const lf_text *content, lf_error *error) {
    LF_SCOPED_OUTPUTS outputs = {0};
    if (!lf_outputs_add(&outputs, NULL, path, content, error)) return false;

    lf_output *part = &outputs.files[0];
    part->resumable = lf_output_flush(part, error);

    /* The disk starts now, so that the commit has little to wait for. */
    sync_file_range(fileno(part->stream), 0, 0, SYNC_FILE_RANGE_WRITE);
    return part->resumable;
}

void lf_part_discard(const char *path) {
    LF_SCOPED char *target = lf_follow_links(path);
    LF_SCOPED char *temporary = partial_path(target ? target : path);
    unlink(temporary);
}

/* Gives the part its final permissions, and waits for the disk. */
static bool finish_part(const char *path, lf_error *error) {
    LF_SCOPED char *target = lf_follow_links(path);
    if (!target) return cannot_write(path, errno, error);

    LF_SCOPED char *temporary = partial_path(target);
    const int descriptor = open(temporary, O_WRONLY | O_NOFOLLOW | O_CLOEXEC);
    if (descriptor < 0) return cannot_write(path, errno, error);

    const int cause = fdatasync(descriptor) == 0 ? 0 : errno;
    lf_inherit_permissions(descriptor, target, 0);
    close(descriptor);
    return !cause || cause == EINVAL || cannot_write(path, cause, error);
}

static bool rename_part(const char *path, lf_error *error) {
    LF_SCOPED char *target = lf_follow_links(path);
    if (!target) return cannot_write(path, errno, error);

    LF_SCOPED char *temporary = partial_path(target);
    if (rename(temporary, target) != 0) return cannot_write(path, errno, error);
    return strcmp(path, target) == 0 || sync_parent(target, error);
}

static bool rename_parts(const lf_output *index, char *const *parts, size_t count, lf_error *error) {
    lf_inherit_permissions(fileno(index->stream), index->path, 0);
    if (unlink(index->path) != 0 && errno != ENOENT) return cannot_write(index->path, errno, error);
    if (!sync_parent(index->path, error)) return false;

    for (size_t i = 0; i < count; i++)
        if (!rename_part(parts[i], error)) return false;
    return sync_parent(parts[0], error);
}

bool lf_outputs_commit_parts(lf_outputs *index, char *const *parts, size_t count, lf_error *error) {
    if (!flush_all(index, error)) return false;
    for (size_t i = 0; i < count; i++)
        if (!finish_part(parts[i], error)) return false;

    /* A signal waits until every file has its name. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    const bool renamed = (!count || rename_parts(&index->files[0], parts, count, error)) && rename_all(index, error);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return renamed;
}

bool lf_outputs_commit(lf_outputs *outputs, lf_error *error) {
    return lf_outputs_commit_parts(outputs, NULL, 0, error);
}

bool lf_link_or_copy(const char *source, const char *path, lf_error *error) {
    LF_SCOPED char *target = prepare_place(path, error);
    if (!target) return false;
    if (linkat(AT_FDCWD, source, AT_FDCWD, target, AT_SYMLINK_FOLLOW) == 0) return true;

    LF_SCOPED_TEXT content = {0};
    LF_SCOPED_OUTPUTS outputs = {0};
    return lf_read_file(source, SIZE_MAX, &content, error) && lf_outputs_add(&outputs, NULL, path, &content, error) &&
           lf_outputs_commit(&outputs, error);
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
