#include "core/analysis/neighbours/listing.h"

#include "core/base/common.h"

struct chunk_group {
    struct lister *lister;
    const struct listing *listing;
    size_t first, chunk_atoms;
};

static bool write_rows(struct chunk *chunk, const struct frame *frame, size_t atom) {
    const struct neighbour *neighbour = neighbour_list_items(&chunk->neighbour_list);
    struct fault unused;
    if (!buffer_reserve(&chunk->rows, chunk->neighbour_list.count * PAIR_ROW_BYTES, &unused)) {
        return false;
    }
    char *at = chunk->rows.data + chunk->rows.size;
    for (size_t p = 0; p < chunk->neighbour_list.count; p++) {
        int64_t names[] = {frame->index, frame_id(frame, atom), frame_id(frame, neighbour[p].atom)};
        at = mempcpy(at, names, sizeof names);
        at = mempcpy(at, neighbour[p].shift, sizeof neighbour[p].shift);
        at = mempcpy(at, &neighbour[p].distance, sizeof neighbour[p].distance);
    }
    chunk->rows.size = (size_t)(at - chunk->rows.data);
    return true;
}

static void list_chunk(void *context, size_t item, int worker) {
    const struct chunk_group *group = context;
    const struct listing *listing = group->listing;
    const struct grid *grid = listing->grid;
    struct chunk *chunk = &group->lister->chunks[item];
    struct neighbour_list *neighbour_list = &chunk->neighbour_list;
    size_t first = group->first + item * group->chunk_atoms;
    size_t end = min_size(first + group->chunk_atoms, grid->atoms);
    chunk->rows.size = 0;
    bool ok = true;
    for (size_t atom = first; ok && atom < end; atom++) {
        ok = listing->find(listing->context, grid->spare[atom], neighbour_list, worker) &&
             write_rows(chunk, grid->space.frame, atom);
    }
    chunk->out_of_memory = !ok;
}

static bool write_chunk(const struct chunk *chunk, struct spool *pairs, struct fault *fault) {
    return (!chunk->out_of_memory || FAIL_MEMORY(fault)) &&
           spool_append(pairs, chunk->rows.data, chunk->rows.size / PAIR_ROW_BYTES, fault);
}

bool list_frame(struct lister *lister, const struct listing *listing, struct subteam subteam,
                struct fault *fault) {
    const struct grid *grid = listing->grid;
    for (size_t slot = 0; slot < grid->atoms; slot++) {
        grid->spare[grid->atom[slot]] = (uint32_t)slot;
    }
    struct chunk_group group = {lister, listing, 0, listing_chunk_atoms(listing->most)};
    bool ok = true;
    for (; ok && group.first < grid->atoms; group.first += LISTING_CHUNKS * group.chunk_atoms) {
        size_t chunks =
            min_size(LISTING_CHUNKS, divide_up(grid->atoms - group.first, group.chunk_atoms));
        subteam_for(subteam, chunks, list_chunk, &group);
        ok = CHECK_NOT_STOPPED(subteam.team, fault);
        for (size_t c = 0; ok && c < chunks; c++) {
            ok = write_chunk(&lister->chunks[c], listing->pairs, fault);
        }
    }
    return ok;
}

void lister_free(struct lister *lister) {
    for (struct chunk *chunk = lister->chunks; chunk < lister->chunks + LISTING_CHUNKS; chunk++) {
        storage_free(&chunk->neighbour_list.storage);
        buffer_free(&chunk->rows);
    }
}
