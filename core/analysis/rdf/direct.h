/* Counts the pairs of a range of one frame's slots by distance, exactly. */
#pragma once

#include "core/analysis/rdf/classes.h"
#include "core/neighbours/search.h"

/* Returns how far the search must reach. */
double direct_cutoff(const struct rdf_setup *setup);

/* Adds to the direct bins of a tally that is not shared. The task's visitor is not used. */
void direct_count_slots(const struct search_task *task, const struct rdf_setup *setup,
                        const struct tally *tally, size_t first, size_t end);

/* Once all ranges are added up, this leaves each pair in the tally once. */
void direct_finish(const struct search_task *task, const struct rdf_setup *setup,
                   const struct tally *tally);
