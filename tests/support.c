#include "tests/support.h"

#include "core/base/libraries.h"

#include <ftw.h>

static char folder[4096];

__attribute__((constructor)) static void prepare(void) { lf_libraries_prepare(); }

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_folder(void) { nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS); }

const char *scratch_folder(void) {
    if (*folder) return folder;
    const char *parent = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/laneforge-test-XXXXXX", parent ? parent : "/tmp");
    cr_assert_not_null(mkdtemp(folder));
    atexit(remove_folder);
    return folder;
}

const char *scratch_file(const char *name, const char *content) {
    static char path[8192];
    snprintf(path, sizeof path, "%s/%s", scratch_folder(), name);
    FILE *stream = fopen(path, "wb");
    cr_assert_not_null(stream);
    fputs(content, stream);
    fclose(stream);
    return path;
}
