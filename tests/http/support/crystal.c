#include "tests/http/support/crystal.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

enum { LONG_EDGE = 11, FRAMES_A_PART = 50 };

static const double SPACING = 2.5, SHAKE = 0.1, DRIFT = 0.04;

const char *crystal(int edge, int first, int end) {
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    double side = SPACING * edge;
    for (int frame = first; frame < end; frame++) {
        struct random random = {(uint64_t)frame};
        fprintf(out, "%d\nLattice=\"%g 0 0 0 %g 0 0 0 %g\"\n", edge * edge * edge, side, side,
                side);
        for (int atom = 0; atom < edge * edge * edge; atom++) {
            fputs(atom % 2 ? "Zn" : "Cu", out);
            for (int axis = 0, rest = atom; axis < 3; axis++, rest /= edge) {
                double place =
                    SPACING * (rest % edge + 0.8) + DRIFT * frame + SHAKE * random_normal(&random);
                fprintf(out, " %.4f", fmod(place, side));
            }
            fputc('\n', out);
        }
    }
    fclose(out);
    const char *kept = text_of("%s", text);
    free(text);
    return kept;
}

/* The index takes 130 of these frames at a time. Its job needs more parts than the others, so that
 * even on a slow machine there is work left after the first checkpoint. */
static const struct {
    const char *route, *members;
    int fewest_parts;
} analyses[ANALYSES] = {
    {"lindemann?per_atom=true&per_frame=true&window=10",
     "'lindemann', 'per_atom': true, 'per_frame': true, 'window': 10", 6},
    {"neighbours?cutoff=3.6&per_atom=true&per_frame=true",
     "'neighbours', 'cutoff': 3.6, 'per_atom': true, 'per_frame': true", 3},
    {"rdf?r_max=7&bins=20&partials=true", "'rdf', 'r_max': 7, 'bins': 20, 'partials': true", 3},
    {"structure?per_atom=true&per_frame=true&every=3",
     "'structure', 'per_atom': true, 'per_frame': true, 'every': 3", 3}};

const char *analysis_route(int analysis, const char *more) {
    return text_of("/v1/%s%s", analyses[analysis].route, more);
}

const char *analysis_job(int analysis, const char *more) {
    return text_of("{'analysis': %s, %s}", analyses[analysis].members, more);
}

struct long_job prepare_long_job(int analysis, double seconds) {
    struct long_job job = {analysis_job(analysis, "'path': 'long.*'")};
    write_text("data/long.0", crystal(LONG_EDGE, 0, FRAMES_A_PART));
    for (int parts = 1, wanted = analyses[analysis].fewest_parts;;) {
        for (; parts < wanted; parts++) {
            ck_assert_int_eq(link("data/long.0", text_of("data/long.%d", parts)), 0);
        }
        /* Processor time, since a busy machine would make any job seem long. */
        double before = metric("process_cpu_seconds_total");
        job.result = await_result(submit(job.json));
        job.frames = integer_at(job.result, "frames");
        double taken = (metric("process_cpu_seconds_total") - before) /
                       fmin(number_at(job.result, "provenance/threads"),
                            (double)sysconf(_SC_NPROCESSORS_ONLN));
        if (taken > 0.8 * seconds) {
            return job;
        }
        wanted = (int)(parts * fmin(50, seconds / taken));
    }
}

void repeat_file(const char *stem, int count) {
    for (int k = 2; k <= count; k++) {
        ck_assert_int_eq(link(text_of("%s.1", stem), text_of("%s.%d", stem, k)), 0);
    }
}

const char *prepare_slow_job(void) {
    write_text("data/slow.1", crystal(12, 0, 10));
    repeat_file("data/slow", 200);
    return "{'analysis': 'rdf', 'path': 'slow.*', 'r_max': 60}";
}
