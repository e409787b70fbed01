#include "core/analysis/neighbours/listing.h"

#include "core/base/common.h"

struct round {
    struct lister *lister;
    const struct listing *listing;
    size_t first, chunk_atoms;
};

static bool write_rows(struct chunk *chunk, const struct frame *frame, size_t atom) {
    const struct partner *partner = partners_list(&chunk->partners);
    struct fault unused;
    if (!buffer_reserve(&chunk->rows, chunk->partners.count * PAIR_ROW_BYTES, &unused)) {
        return false;
    }
    char *at = chunk->rows.data + chunk->rows.size;
    for (size_t p = 0; p < chunk->partners.count; p++) {
        int64_t names[] = {frame->index, frame_id(frame, atom), frame_id(frame, partner[p].atom)};
        at = mempcpy(at, names, sizeof names);
        at = mempcpy(at, partner[p].shift, sizeof partner[p].shift);
        at = mempcpy(at, &partner[p].distance, sizeof partner[p].distance);
    }
    chunk->rows.size = (size_t)(at - chunk->rows.data);
    return true;
}

static void list_chunk(void *context, size_t item, int worker) {
    (void)worker;
    const struct round *round = context;
    const struct listing *listing = round->listing;
    const struct grid *grid = listing->task->grid;
    struct chunk *chunk = &round->lister->chunks[item];
    struct partners *partners = &chunk->partners;
    size_t first = round->first + item * round->chunk_atoms, k = listing->k;
    size_t end = min_size(first + round->chunk_atoms, grid->atoms);
    chunk->rows.size = 0;
    bool ok = true;
    for (size_t atom = first; ok && atom < end; atom++) {
        ok = (k ? partners_nearest(partners, listing->task, grid->spare[atom], k)
                : partners_later(partners, listing->task, grid->spare[atom])) &&
             write_rows(chunk, grid->space.frame, atom);
    }
    chunk->out_of_memory = !ok;
}

static bool write_chunk(const struct chunk *chunk, struct spool *pairs, struct fault *fault) {
    return (!chunk->out_of_memory || FAIL_MEMORY(fault)) &&
           spool_append(pairs, chunk->rows.data, chunk->rows.size / PAIR_ROW_BYTES, fault);
}

bool list_frame(struct lister *lister, const struct listing *listing, struct crew crew,
                struct fault *fault) {
    const struct grid *grid = listing->task->grid;
    for (size_t slot = 0; slot < grid->atoms; slot++) {
        grid->spare[grid->atom[slot]] = (uint32_t)slot;
    }
    struct round round = {lister, listing, 0, listing_chunk_atoms(listing->most)};
    bool ok = true;
    for (; ok && round.first < grid->atoms; round.first += LISTING_CHUNKS * round.chunk_atoms) {
        size_t chunks =
            min_size(LISTING_CHUNKS, divide_up(grid->atoms - round.first, round.chunk_atoms));
        crew_for(crew, chunks, list_chunk, &round);
        ok = CHECK_NOT_STOPPED(crew.team, fault);
        for (size_t c = 0; ok && c < chunks; c++) {
            ok = write_chunk(&lister->chunks[c], listing->pairs, fault);
        }
    }
    return ok;
}

void lister_free(struct lister *lister) {
    for (struct chunk *chunk = lister->chunks; chunk < lister->chunks + LISTING_CHUNKS; chunk++) {
        room_free(&chunk->partners.room);
        buffer_free(&chunk->rows);
    }
}
