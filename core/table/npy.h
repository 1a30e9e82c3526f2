/* The header of a NumPy file of little-endian float32 with three dimensions. */
#ifndef LF_NPY_H
#define LF_NPY_H
#include "core/base/files.h"

enum { LF_NPY_HEADER_BYTES = 128 };

void lf_npy_write_header(lf_output *output, size_t count, size_t rows, size_t columns);
/* Opens the file at its first value, if it is whole and has exactly this shape. NULL on failure. */
FILE *lf_npy_open(const char *path, size_t count, size_t rows, size_t columns, lf_error *error);
#endif
