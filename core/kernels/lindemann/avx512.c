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

#include "core/kernels/lindemann/narrow_vector.h"
#include "core/kernels/lindemann/tiles.h"

const struct lindemann_kernels lindemann_avx512 = LINDEMANN_KERNELS;
