#include "core/kernels/pairs/kernels.h"

#include <immintrin.h>
#include <stdint.h>

enum { LANES = 8 };
typedef __m256 floats;
typedef __m256i integers;

/* AVX2 cannot pack the lanes that a mask keeps, so a table gives their numbers, a byte each. */
#define PUSH_LANE(mask, lane, rest)                                                                \
    ((uint64_t)(rest) << 8 * ((mask) >> (lane)&1) | (lane) * ((mask) >> (lane)&1))
#define UPPER_LANES(m) PUSH_LANE(m, 4, PUSH_LANE(m, 5, PUSH_LANE(m, 6, PUSH_LANE(m, 7, 0))))
#define KEPT_1(m) PUSH_LANE(m, 0, PUSH_LANE(m, 1, PUSH_LANE(m, 2, PUSH_LANE(m, 3, UPPER_LANES(m)))))
#define KEPT_4(m) KEPT_1(m), KEPT_1((m) + 1), KEPT_1((m) + 2), KEPT_1((m) + 3)
#define KEPT_16(m) KEPT_4(m), KEPT_4((m) + 4), KEPT_4((m) + 8), KEPT_4((m) + 12)
#define KEPT_64(m) KEPT_16(m), KEPT_16((m) + 16), KEPT_16((m) + 32), KEPT_16((m) + 48)

/* The table fills the second half of a page, and the first hits are stored in the first. */
static const struct {
    _Alignas(ALIASING_BYTES) char first_half[ALIASING_BYTES / 2];
    uint64_t of_mask[256];
} KEPT_LANES = {.of_mask = {KEPT_64(0U), KEPT_64(64U), KEPT_64(128U), KEPT_64(192U)}};

static inline integers kept_lanes(unsigned kept) {
    return _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&KEPT_LANES.of_mask[kept]));
}

#define splat _mm256_set1_ps
#define load _mm256_loadu_ps
#define larger _mm256_max_ps
#define smaller _mm256_min_ps
#define smaller_unsigned _mm256_min_epu32
#define add_integers _mm256_add_epi32
#define square_root _mm256_sqrt_ps
#define truncated _mm256_cvttps_epi32
#define bits_of _mm256_castps_si256
#define floats_of _mm256_castsi256_ps
#define splat_integer(value) _mm256_set1_epi32((int)(value))
#define store_integers(to, values) _mm256_storeu_si256((integers *)(to), values)
#define magnitude(values) _mm256_andnot_ps(splat(-0.0F), values)
#define not_above(a, b) ((unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LE_OQ)))
#define equal(a, b) ((unsigned)_mm256_movemask_ps(floats_of(_mm256_cmpeq_epi32(a, b))))
#define same_or(a, b, otherwise) _mm256_blendv_epi8(otherwise, a, _mm256_cmpeq_epi32(a, b))
#define add_signs(sums, values) _mm256_add_epi32(sums, _mm256_srli_epi32(values, 31))

static inline floats load_narrowed(const double *values, double origin, double scale) {
    return _mm256_set_m128(_mm256_cvtpd_ps((_mm256_loadu_pd(values + 4) - origin) * scale),
                           _mm256_cvtpd_ps((_mm256_loadu_pd(values) - origin) * scale));
}

static inline void store_kept(float *to, floats values, unsigned kept) {
    _mm256_storeu_ps(to, _mm256_permutevar8x32_ps(values, kept_lanes(kept)));
}

static inline void store_kept_places(uint32_t *to, integers first, unsigned kept) {
    store_integers(to, add_integers(first, kept_lanes(kept)));
}

static inline uint32_t sum_of_lanes(integers values) {
    __m128i sum =
        _mm_add_epi32(_mm256_castsi256_si128(values), _mm256_extracti128_si256(values, 1));
    sum = _mm_add_epi32(sum, _mm_unpackhi_epi64(sum, sum));
    return (uint32_t)_mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_srli_epi64(sum, 32)));
}

#include "core/kernels/pairs/vector_loops.h"

const struct pair_kernels avx2_pair_kernels = {gather, count_within, select_common, select_rare,
                                               bin_hits};
