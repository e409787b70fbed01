/* Formats that trajd does not read, but can name, together with a way to convert them. */
#pragma once

#include "core/io/span.h"

struct unread_format {
    const char *kind;   /* follows "is" */
    const char *advice; /* FILE stands for the file */
};

/* Returns what a file with this head surely is, or NULL. */
const struct unread_format *unread_format_find(struct span head);
