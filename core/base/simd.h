/* Vector code chosen at run time. The Makefile compiles each *_simd.c once per instruction set, with LF_ISA
 * set to its name; callers pick one of the builds with LF_SIMD_PICK. */
#ifndef LF_SIMD_H
#define LF_SIMD_H

typedef enum { LF_SIMD_BASE, LF_SIMD_AVX2, LF_SIMD_AVX512 } lf_simd;

/* The widest set that this processor runs. LANEFORGE_SIMD=base or avx2 lowers it. */
lf_simd lf_simd_level(void);
const char *lf_simd_name(void);

#ifndef LF_ISA
#define LF_ISA base
#endif
#define LF_SIMD_PASTE(name, isa) name##_##isa
#define LF_SIMD_EXPAND(name, isa) LF_SIMD_PASTE(name, isa)
#define LF_SIMD_NAME(name) LF_SIMD_EXPAND(name, LF_ISA)
#define LF_SIMD_DECLARE(type, name) type name##_base, name##_avx2, name##_avx512

#ifdef __x86_64__
#define LF_SIMD_PICK(name)                                                                                             \
    (lf_simd_level() == LF_SIMD_AVX512 ? name##_avx512 : lf_simd_level() == LF_SIMD_AVX2 ? name##_avx2 : name##_base)
#else
#define LF_SIMD_PICK(name) name##_base
#endif

#if defined(__AVX512F__)
#define LF_VECTOR_BYTES 64
#elif defined(__AVX2__)
#define LF_VECTOR_BYTES 32
#else
#define LF_VECTOR_BYTES 16
#endif
#endif
