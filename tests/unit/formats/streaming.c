#include "tests/unit/formats/streaming.h"

static void assert_close_frame(const struct reading *reading, const struct reading *expected,
                               size_t f, double tolerance) {
    const struct frame *found = &reading->frames[f], *wanted = &expected->frames[f];
    ck_assert_uint_eq(found->atoms, wanted->atoms);
    ck_assert_int_eq(found->cell.periodic, wanted->cell.periodic);
    double worst = 0;
    for (int k = 0; k < 9; k++) {
        worst =
            fmax(worst, fabs(found->cell.vector[k / 3][k % 3] - wanted->cell.vector[k / 3][k % 3]));
    }
    bool same = true;
    for (size_t atom = 0; atom < found->atoms; atom++) {
        same &= frame_id(found, atom) == frame_id(wanted, atom) &&
                strcmp(type_of(reading, f, atom), type_of(expected, f, atom)) == 0;
        for (int c = 0; c < 3; c++) {
            worst = fmax(worst, fabs(found->position[c][atom] - wanted->position[c][atom]));
        }
    }
    ck_assert_msg(same, "frame %zu has other ids or types", f);
    ck_assert_msg(worst <= tolerance, "frame %zu is off by %g", f, worst);
}

void assert_close(const struct reading *reading, const struct reading *expected, double tolerance) {
    assert_whole(expected, expected->count);
    assert_whole(reading, expected->count);
    for (size_t f = 0; f < reading->count; f++) {
        assert_close_frame(reading, expected, f, tolerance);
    }
}

void assert_scalar(const struct reading *reading, const struct reading *expected, const char *name,
                   double factor, double tolerance) {
    ck_assert(!isnan(frame_scalar(&expected->frames[0], name)));
    for (size_t f = 0; f < reading->count; f++) {
        double found = frame_scalar(&reading->frames[f], name),
               wanted = factor * frame_scalar(&expected->frames[f], name);
        ck_assert_msg(isnan(wanted) ? isnan(found) : fabs(found - wanted) <= tolerance,
                      "frame %zu has the %s %.10g, not %.10g", f, name, found, wanted);
    }
}

void assert_interval(const struct reading *reading, double interval) {
    for (size_t f = 0; f < reading->count; f++) {
        ck_assert_int_eq(reading->frames[f].time_unit, TIME_IN_PS);
        ck_assert_double_eq_tol(reading->frames[f].time, (double)f * interval, 1e-12);
    }
}

struct span patched(struct span bytes, size_t offset, const void *patch, size_t count) {
    struct span copy = joined(bytes, span_of(""));
    ck_assert_uint_le(offset + count, span_size(bytes));
    memcpy((char *)copy.begin + offset, patch, count);
    return copy;
}

struct arrivals arrivals;

static void assert_cuts(struct span bytes, const struct reading *whole, size_t slack) {
    ck_assert_uint_le(whole->count, COUNT_OF(arrivals.ends));
    arrivals.count = 0;
    for (size_t size = 1, last_end = 0, frames = 0; size <= span_size(bytes); size++) {
        struct reading *cut = read_bytes((struct span){bytes.begin, bytes.begin + size},
                                         (struct how){.format = whole->format});
        ck_assert_msg((cut->count == 0) == (cut->fault.code != FAULT_NONE) && cut->count >= frames,
                      "%zu bytes: %s", size, cut->fault.detail);
        bool is_unsure = has_warning(cut, "no_final_newline");
        last_end = cut->count > frames || is_unsure ? size : last_end;
        frames = cut->count - is_unsure;
        ck_assert_msg(frames == 0 || frames == whole->count || size <= last_end + slack ||
                          has_warning(cut, "truncated_frame"),
                      "%zu bytes give no warning", size);
        for (size_t f = 0; f < frames; f++) {
            assert_close_frame(cut, whole, f, 0);
        }
        bool is_line_end = !format_named(whole->format)->is_text || bytes.begin[size - 1] == '\n';
        if (frames > arrivals.count && is_line_end &&
            cut->frames[frames - 1].scalars.count == whole->frames[frames - 1].scalars.count) {
            arrivals.ends[arrivals.count++] = size;
        }
        reading_free(cut);
    }
    ck_assert_uint_eq(arrivals.count, whole->count);
}

size_t arrive(size_t arrived, size_t delivered) {
    size_t next =
        arrived + 1 + random_below(&arrivals.random, 1ULL << random_below(&arrivals.random, 12));
    for (size_t f = 0; f < arrivals.count; f++) {
        ck_assert_msg(arrivals.ends[f] > arrived || delivered > f,
                      "waits at byte %zu with frame %zu undelivered", arrived, f);
        next = arrivals.ends[f] > arrived ? min_size(next, arrivals.ends[f]) : next;
    }
    return next;
}

void assert_streams(struct span bytes, const char *format, size_t slack) {
    struct reading *whole = read_bytes(bytes, (struct how){.name = "misleading.pdb"});
    assert_whole(whole, whole->count);
    ck_assert_str_eq(whole->format, format);
    for (size_t start = 0; start < 2; start++) {
        struct reading *some = read_bytes(bytes, (struct how){.slice = {(int64_t)start, -1, 2}});
        assert_whole(some, divide_up(whole->count - start, 2));
        assert_frames_of(some, whole, start, 2);
    }
    assert_same(read_bytes(filtered(bytes, "gzip"), (struct how){.threads = 3}), whole);
    assert_cuts(bytes, whole, slack);
    /* Without the pauses at the frames' ends, a batch must give up frames that it has begun. */
    for (uint64_t seed = 0; seed < 40; seed++) {
        arrivals.random.state = seed;
        arrivals.count = seed < 20 ? arrivals.count : 0;
        struct reading *live = read_bytes(bytes, (struct how){.wait = arrive});
        assert_same(live, whole);
        ck_assert_uint_eq(live->warnings.count, whole->warnings.count);
    }
}
