/* Writes frames as text, with more columns than their source has. */
#pragma once

#include "api/results/box.h"
#include "api/results/fields.h"
#include "api/results/pen.h"

enum trajectory_format { TRAJECTORY_LAMMPSTRJ, TRAJECTORY_EXTXYZ };

/* Bytes that are not UTF-8 take two. */
enum { TYPE_WORD_BYTES = 2 * MAX_TYPE_NAME + 1, ATOM_LINE_BYTES = 256 };

struct written_type {
    char word[TYPE_WORD_BYTES]; /* empty until the type is met */
    int64_t number;
    bool is_number, is_element;
};

/* It begins as zero, with the first four members set. */
struct frame_writer {
    enum trajectory_format format;
    const struct field *columns; /* The outputs that follow each atom's own values. */
    size_t column_count;
    const struct type_table *table;

    const struct frame *frame;
    struct box box;
    bool named; /* some type of the frame is not just a number */
    int64_t highest_number;
    struct written_type types[MAX_TYPES];
};

/* Writes the header of a frame that has atoms, and keeps the frame for the call below. */
bool frame_writer_begin(struct frame_writer *writer, const struct frame *frame, struct pen *pen);

/* Writes an atom's line up to those columns, and returns the end. Needs ATOM_LINE_BYTES. */
char *frame_writer_atom(const struct frame_writer *writer, size_t atom, char *at);
