/* Preloaded, it kills the process before the Nth change to a name that holds KILL_AT_NAME. N is KILL_AT_COUNT. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void count_change(const char *path) {
    static long changes;
    const char *name = getenv("KILL_AT_NAME");
    const char *count = getenv("KILL_AT_COUNT");
    if (name && count && strstr(path, name) && ++changes == strtol(count, NULL, 10)) raise(SIGKILL);
}

int rename(const char *old, const char *new) {
    count_change(new);
    return renameat(AT_FDCWD, old, AT_FDCWD, new);
}

int unlink(const char *name) {
    count_change(name);
    return unlinkat(AT_FDCWD, name, 0);
}
