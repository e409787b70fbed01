#include <float.h>
#include <immintrin.h>

typedef __m512 floats;
enum { LANES = 16 };

#define floats_load _mm512_loadu_ps
#define floats_store _mm512_storeu_ps
#define floats_fill _mm512_set1_ps
#define floats_multiply_add _mm512_fmadd_ps
#define floats_root _mm512_sqrt_ps
#define floats_larger _mm512_max_ps
#define floats_rough_reciprocal _mm512_rcp14_ps

/* One Newton step from 14 bits comes within 0.6 of the last place. The root of 0 is 0. */
static inline floats floats_root_by_products(floats square) {
    floats inverse = _mm512_rsqrt14_ps(square + floats_fill(FLT_MIN)), root = square * inverse;
    return floats_multiply_add(_mm512_fnmadd_ps(root, root, square), inverse * 0.5F, root);
}

#include "core/kernels/lindemann/narrow_vector.h"
#include "core/kernels/lindemann/tiles.h"

const struct lindemann_kernels lindemann_avx512 = LINDEMANN_KERNELS;
