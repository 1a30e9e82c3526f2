/* Process-wide set-up of the libraries that laneforge stands on. */
#ifndef LF_LIBRARIES_H
#define LF_LIBRARIES_H

/* Silences their chatter and aborts, and keeps OpenBLAS to one thread so that results repeat. Call it once, first. */
void lf_libraries_prepare(void);
/* A line for each; the caller frees it. */
char *lf_library_versions(void);
#endif
