/* Paths and reading (files.c), and results that appear whole or not at all (outputs.c). */
#ifndef LF_FILES_H
#define LF_FILES_H
#include "core/base/text.h"

#include <stdint.h>
#include <stdio.h>

/* "folder/name"; the caller frees it. */
char *lf_join_path(const char *folder, const char *name);
const char *lf_base_name(const char *path);
/* The folder that holds `path`; the caller frees it. */
char *lf_parent_folder(const char *path);
/* Where a chain of symbolic links ends, whether or not anything is there; the caller frees it. NULL, with errno set,
 * for a loop (ELOOP) and for a link that stands for an open stream (ESPIPE). */
char *lf_follow_links(const char *path);
bool lf_exists(const char *path);
bool lf_is_folder(const char *path);

/* Fails if `input` is the very file that folder/name would replace. */
bool lf_check_not_output(const char *input, const char *folder, const char *name, lf_error *error);
/* Creates the folder and its parents, and checks that it can be written. */
bool lf_make_folder(const char *path, lf_error *error);
bool lf_read_file(const char *path, size_t max_bytes, lf_text *content, lf_error *error);

/* False for anything but a plain file. */
bool lf_begins_with(const char *path, const char *beginning);
/* Fails if folder/name holds something that does not begin as our file of that name does. */
bool lf_check_replaceable(const char *folder, const char *name, const char *beginning, lf_error *error);
/* Removes a file that an earlier run wrote and this one did not, if it begins as ours do. A link to it stays. */
void lf_remove_stale(const char *folder, const char *name, const char *beginning);

/* CRC-32, continued from `checksum`; start from 0. */
uint32_t lf_checksum(uint32_t checksum, const void *bytes, size_t count);

/* Finds the version of folder/name that has this checksum: the file itself, or the one that an interrupted
 * lf_outputs_commit set aside. The caller frees the path. NULL, with an error, if neither matches. */
char *lf_verified_path(const char *folder, const char *name, uint32_t checksum, lf_error *error);

/* A file being written under a hidden name, which is locked against other processes. */
typedef struct {
    char *path; /* with links followed */
    char *temporary; /* the hidden name */
    FILE *stream;
    uint64_t bytes; /* written so far */
    uint32_t checksum; /* of those bytes */
    int failure; /* errno of the first failed write */
    bool resumable; /* keep the hidden file if the run fails */
} lf_output;

enum { LF_MAX_RESULT_FILES = 8 };

/* The files of one result, which replace their earlier versions together. Start from {0}. */
typedef struct {
    lf_output files[LF_MAX_RESULT_FILES];
    size_t count;
    bool unsynced; /* skip the wait for the disk */
} lf_outputs;

/* With a NULL folder, `name` is the whole path. Missing folders are created. NULL on failure. */
lf_output *lf_outputs_open(lf_outputs *outputs, const char *folder, const char *name, lf_error *error);
/* The same, but leaves an interrupted run's bytes for lf_output_rewind to judge. */
lf_output *lf_outputs_reopen(lf_outputs *outputs, const char *folder, const char *name, lf_error *error);
/* Continues after the first `bytes` bytes, if they have this checksum. */
bool lf_output_rewind(lf_output *output, uint64_t bytes, uint32_t checksum);

/* A failure is kept for lf_output_flush or lf_outputs_commit to report. */
void lf_output_write(lf_output *output, const void *bytes, size_t count);
/* Writes the text and empties it. */
void lf_output_drain(lf_output *output, lf_text *text);
bool lf_output_flush(lf_output *output, lf_error *error);
/* Opens a file and writes all of its content. */
bool lf_outputs_add(lf_outputs *outputs, const char *folder, const char *name, const lf_text *content, lf_error *error);

/* Renames the files in the order they were opened: open the one that holds checksums after those it describes. */
bool lf_outputs_commit(lf_outputs *outputs, lf_error *error);

/* Gives a file a second name, where nothing is yet: a hard link if it can, or else a copy. Missing folders are created.
 */
bool lf_link_or_copy(const char *source, const char *path, lf_error *error);

/* For a result of too many files to hold open: an open index, whose lock guards them all, and parts that wait closed
 * under their hidden names. */
bool lf_part_write(const char *path, const lf_text *content, lf_error *error);
void lf_part_discard(const char *path);
/* The old index goes before the first part is renamed, so that no index ever stands beside another run's parts. */
bool lf_outputs_commit_parts(lf_outputs *index, char *const *parts, size_t count, lf_error *error);

/* Discards what was not committed. */
void lf_outputs_close(lf_outputs *outputs);
#define LF_SCOPED_OUTPUTS __attribute__((cleanup(lf_outputs_close))) lf_outputs
#endif
