/* The files that trajd-mpi writes on its own. A name's ending chooses the form, as with trajctl. */
#pragma once

#include "api/results/export.h"
#include "server/cluster/order.h"

struct output_options {
    struct text_list names; /* With none, JSON goes to the standard output. */
    struct export_choices choices;
};

struct outputs {
    const struct output_options *options;
    size_t count;
    struct output_file *files;
};

/* Refuses a choice that no file would use, or that does not exist. */
bool outputs_check(const struct output_options *options, struct fault *fault);

/* Opens all before the work begins. They must be closed after a failure too. */
bool outputs_open(struct outputs *outputs, const struct output_options *options,
                  struct fault *fault);

/* If a form cannot be made and no other file has the JSON, that is saved beside the file, so that
 * the job's work is not lost. Reading the source again may take `max_memory`. */
bool outputs_write(struct outputs *outputs, const struct opened_order *opened,
                   const struct result *result, uint64_t max_memory, struct fault *fault);

/* With a `problem`, the JSON files that have no result get it, and other such files are removed. */
void outputs_close(struct outputs *outputs, const struct fault *problem);
