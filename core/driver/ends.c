#include "core/driver/ends.h"

#include <inttypes.h>

static bool is_empty(const struct ends *ends) {
    return ends->step == 0;
}

void ends_extend(struct ends *ends, const struct ends *later) {
    if (is_empty(ends)) {
        *ends = *later;
    } else if (!is_empty(later)) {
        ends->last_timestep = later->last_timestep;
        ends->step = later->step;
        if (later->fewest_atoms < ends->fewest_atoms) {
            ends->fewest_atoms = later->fewest_atoms;
        }
        if (later->most_atoms > ends->most_atoms) {
            ends->most_atoms = later->most_atoms;
        }
    }
}

struct ends ends_of(const struct frame *frames, size_t count, int64_t step) {
    struct ends ends = {0};
    for (const struct frame *frame = frames; frame < frames + count; frame++) {
        int64_t timestep = frame->has_timestep ? frame->timestep : NO_TIMESTEP;
        int64_t atoms = (int64_t)frame->atoms;
        ends_extend(&ends,
                    &(struct ends){timestep, timestep, atoms, atoms, frame->cell.periodic, step});
    }
    return ends;
}

static void warn_of_overlap(int64_t before, int64_t after, struct warnings *warnings) {
    if (after == NO_TIMESTEP || after > before) {
        return;
    }
    if (after == before) {
        warn(warnings, "repeated_timestep",
             "one part ends and the next begins with timestep %" PRId64
             ", as after a restart; both frames are used, unless the later part has start=1",
             after);
    } else {
        warn(warnings, "timestep_goes_back",
             "one part ends with timestep %" PRId64 " and the next begins with %" PRId64
             "; all frames are used in that order, so runs that overlap count twice",
             before, after);
    }
}

bool ends_check_join(const struct ends *earlier, const struct ends *later, const char *parameter,
                     struct warnings *warnings, struct fault *fault) {
    if (is_empty(earlier) || is_empty(later)) {
        return true;
    }
    warn_of_overlap(earlier->last_timestep, later->first_timestep, warnings);
    if (earlier->step != later->step) {
        warn(warnings, "step_differs",
             "one part has step=%" PRId64 " and the next step=%" PRId64
             "; every frame used has the same weight, whatever time it stands for",
             earlier->step, later->step);
    }
    /* A run that gains or loses atoms within a part may do so between two as well. */
    bool steady =
        earlier->fewest_atoms == earlier->most_atoms && later->fewest_atoms == later->most_atoms;
    return !steady || earlier->most_atoms == later->most_atoms ||
           FAIL_PARAMETER(fault, FAULT_ATOMS_CHANGED, parameter,
                          "one part has %" PRId64 " atoms in every frame and the next has %" PRId64
                          ", so they are taken for different systems",
                          earlier->most_atoms, later->most_atoms);
}

void ends_save(const struct ends *ends, struct archive *archive) {
    archive_put_integer(archive, "run.first_timestep", ends->first_timestep);
    archive_put_integer(archive, "run.last_timestep", ends->last_timestep);
    archive_put_integer(archive, "run.fewest_atoms", ends->fewest_atoms);
    archive_put_integer(archive, "run.most_atoms", ends->most_atoms);
    archive_put_integer(archive, "run.periodic", ends->periodic);
    archive_put_integer(archive, "run.step", ends->step);
}

void ends_load(struct ends *ends, struct archive *archive) {
    ends->first_timestep = archive_get_integer(archive, "run.first_timestep", INT64_MIN, INT64_MAX);
    ends->last_timestep = archive_get_integer(archive, "run.last_timestep", INT64_MIN, INT64_MAX);
    ends->fewest_atoms = archive_get_integer(archive, "run.fewest_atoms", 0, MAX_ATOMS);
    ends->most_atoms = archive_get_integer(archive, "run.most_atoms", 0, MAX_ATOMS);
    ends->periodic = archive_get_integer(archive, "run.periodic", 0, AXES_ALL);
    ends->step = archive_get_integer(archive, "run.step", 0, INT64_MAX);
}
