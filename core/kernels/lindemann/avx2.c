#include <immintrin.h>

typedef __m256 floats;
enum { LANES = 8 };

#define floats_load _mm256_loadu_ps
#define floats_store _mm256_storeu_ps
#define floats_fill _mm256_set1_ps
#define floats_multiply_add _mm256_fmadd_ps
#define floats_root _mm256_sqrt_ps
#define floats_larger _mm256_max_ps
#define floats_rough_reciprocal _mm256_rcp_ps

/* The rough root here has too few digits for one Newton step. */
static inline floats floats_root_by_products(floats square) {
    return floats_root(square);
}

#include "core/kernels/lindemann/narrow_vector.h"
#include "core/kernels/lindemann/tiles.h"

const struct lindemann_kernels lindemann_avx2 = LINDEMANN_KERNELS;
