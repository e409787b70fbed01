#include <immintrin.h>
#include <stdint.h>

enum { LANES = 16 };
typedef __m512 floats;
typedef __m512i integers;

#define splat _mm512_set1_ps
#define load _mm512_loadu_ps
#define larger _mm512_max_ps
#define smaller _mm512_min_ps
#define smaller_unsigned _mm512_min_epu32
#define add_integers _mm512_add_epi32
#define square_root _mm512_sqrt_ps
#define truncated _mm512_cvttps_epi32
#define bits_of _mm512_castps_si512
#define floats_of _mm512_castsi512_ps
#define splat_integer(value) _mm512_set1_epi32((int)(value))
#define store_integers _mm512_storeu_si512
#define magnitude _mm512_abs_ps
#define not_above(a, b) ((unsigned)_mm512_cmp_ps_mask(a, b, _CMP_LE_OQ))
#define equal(a, b) ((unsigned)_mm512_cmpeq_epi32_mask(a, b))
#define same_or(a, b, otherwise) _mm512_mask_mov_epi32(otherwise, _mm512_cmpeq_epi32_mask(a, b), a)
#define add_signs(sums, values) _mm512_add_epi32(sums, _mm512_srli_epi32(values, 31))
#define sum_of_lanes(values) ((uint32_t)_mm512_reduce_add_epi32(values))

static inline floats load_narrowed(const double *values, double origin, double scale) {
    __m256 low = _mm512_cvtpd_ps((_mm512_loadu_pd(values) - origin) * scale);
    __m256 high = _mm512_cvtpd_ps((_mm512_loadu_pd(values + 8) - origin) * scale);
    return _mm512_insertf32x8(_mm512_castps256_ps512(low), high, 1);
}

/* These pack in a register: packing straight into memory is very slow on some processors. */
static inline void store_kept(float *to, floats values, unsigned kept) {
    _mm512_storeu_ps(to, _mm512_maskz_compress_ps((__mmask16)kept, values));
}

static inline void store_kept_places(uint32_t *to, integers first, unsigned kept) {
    integers lanes = _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    integers places = add_integers(first, lanes);
    store_integers(to, _mm512_maskz_compress_epi32((__mmask16)kept, places));
}

#include "core/kernels/pairs/vector_loops.h"

const struct pair_kernels avx512_pair_kernels = {gather, count_within, select_common, select_rare,
                                                 bin_hits};
