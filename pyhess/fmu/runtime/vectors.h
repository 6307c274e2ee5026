/* Where the model defines TWO_FORMS, GCC compiles a function marked EACH_STEP twice, with all that it calls but what is
 * marked SELDOM. The loader takes the AVX2 form on a processor that has it.
 *
 * That form needs a tenth less time. It fuses and reorders no operations, so both give the same bits.
 */
#pragma once
#include <math.h> /* which tells whether the C library is glibc, whose loader can make that choice */

#if defined(TWO_FORMS) && defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 8 && !defined(__clang__) && !defined(__AVX2__)
#define EACH_STEP __attribute__((flatten, target_clones("avx2", "default")))
#define SELDOM __attribute__((noinline))
#else
#define EACH_STEP
#define SELDOM
#endif
