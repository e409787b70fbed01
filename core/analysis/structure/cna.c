#include "core/analysis/structure/cna.h"

enum { BCC_FIRST_SHELL = 8 };

/* Sets of neighbours have one bit each. */
typedef unsigned neighbour_set;

/* The plain x86-64 build has no instruction for this, and the library's function is slow. */
static inline int size_of(neighbour_set set) {
    static const uint8_t in_7_bits[128] = {
#define BITS_2(n) (n), (n) + 1, (n) + 1, (n) + 2
#define BITS_4(n) BITS_2(n), BITS_2((n) + 1), BITS_2((n) + 1), BITS_2((n) + 2)
#define BITS_6(n) BITS_4(n), BITS_4((n) + 1), BITS_4((n) + 1), BITS_4((n) + 2)
        BITS_6(0), BITS_6(1)};
    return in_7_bits[set & 127] + in_7_bits[set >> 7];
}

static inline void find_bonded(const struct bond *bonds, int count, double mean_length,
                               neighbour_set *bonded) {
    double reach = (1 + M_SQRT2) / 2 * mean_length, limit = reach * reach;
    memset(bonded, 0, (size_t)count * sizeof *bonded);
    for (int a = 1; a < count; a++) {
        for (int b = 0; b < a; b++) {
            const double *from = bonds[a].step, *to = bonds[b].step;
            double step[3] = {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
            neighbour_set is_bonded = dot3(step, step) <= limit;
            bonded[a] |= is_bonded << b;
            bonded[b] |= is_bonded << a;
        }
    }
}

/* Returns the three digits of the signature whose common neighbours are `common`. */
static int signature_of(const neighbour_set *bonded, neighbour_set common) {
    int bonds = 0, longest = 0;
    for (neighbour_set left = common; left;) {
        int ends = 0;
        for (neighbour_set chain = left & -left; chain;) {
            int next = __builtin_ctz(chain);
            left &= ~(1U << next);
            ends += size_of(bonded[next] & common);
            chain = (chain | bonded[next]) & left;
        }
        bonds += ends / 2;
        longest = ends / 2 > longest ? ends / 2 : longest;
    }
    return bonds < 10 ? 100 * size_of(common) + 10 * bonds + longest : 0;
}

static enum kind classify_close_packed(const struct bond *bonds) {
    double sum = 0;
    for (int b = 0; b < CLOSE_PACKED_NEAREST; b++) {
        sum += bonds[b].to.distance;
    }
    neighbour_set bonded[CLOSE_PACKED_NEAREST];
    find_bonded(bonds, CLOSE_PACKED_NEAREST, sum / CLOSE_PACKED_NEAREST, bonded);
    int fcc_like = 0, hcp_like = 0, five_fold = 0;
    for (int b = 0; b < CLOSE_PACKED_NEAREST && fcc_like + hcp_like + five_fold == b; b++) {
        int signature = signature_of(bonded, bonded[b]);
        fcc_like += signature == 421;
        hcp_like += signature == 422;
        five_fold += signature == 555;
    }
    return fcc_like == 12                   ? KIND_FCC
           : fcc_like == 6 && hcp_like == 6 ? KIND_HCP
           : five_fold == 12                ? KIND_ICO
                                            : KIND_OTHER;
}

static bool is_bcc(const struct bond *bonds) {
    double sum = 0;
    for (int b = 0; b < BCC_NEAREST; b++) {
        sum += bonds[b].to.distance * (b < BCC_FIRST_SHELL ? 2 / sqrt(3) : 1);
    }
    neighbour_set bonded[BCC_NEAREST];
    find_bonded(bonds, BCC_NEAREST, sum / BCC_NEAREST, bonded);
    int six_fold = 0, four_fold = 0;
    for (int b = 0; b < BCC_NEAREST && six_fold + four_fold == b; b++) {
        int signature = signature_of(bonded, bonded[b]);
        six_fold += signature == 666;
        four_fold += signature == 444;
    }
    return six_fold == 8 && four_fold == 6;
}

enum kind cna_classify(const struct bond *bonds, size_t count) {
    enum kind kind = count >= CLOSE_PACKED_NEAREST ? classify_close_packed(bonds) : KIND_OTHER;
    return kind == KIND_OTHER && count >= BCC_NEAREST && is_bcc(bonds) ? KIND_BCC : kind;
}
