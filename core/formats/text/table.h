/* Finds where a text frame begins, and where its table of atoms ends. */
#pragma once

#include "core/formats/text/lines.h"

/* Peeks at the line that begins a frame. If it is blank, or begins with # and `remarks` is set,
 * this skips it and returns SCAN_FILLER. */
enum scan_result peek_frame_start(struct input *input, bool remarks, struct span *line,
                                  struct fault *fault);

/* Appends the next line, unless the file ends inside it. */
enum scan_result take_whole_line(struct input *input, struct buffer *bytes, struct fault *fault);

/* Passes over blank lines, appending them to `bytes` unless that is NULL, and peeks at the next
 * line. Returns SCAN_TRUNCATED if that line has no newline. */
enum scan_result peek_filled_line(struct input *input, struct buffer *bytes, struct span *line,
                                  struct fault *fault);

struct table {
    size_t rows, columns; /* a row has at least this many columns */
    bool wanted;
    /* Only programs write this format, and they end each line. So a last line with no newline
     * always gives a warning, and counts as cut short at the least sign of that. */
    bool is_never_edited;
    /* This text begins each frame and is in no row, so a table that meets it was cut short. The
     * scan then stops there with SCAN_BROKEN_OFF. It may be NULL. */
    const char *breaker;
    /* More of the frame follows the table, so the file cannot end in its last row. */
    bool has_trailer;
    size_t *previous_rows; /* kept from frame to frame; may be NULL */
};

/* Appends the rows, each with a newline, and sets the record's atoms. It must be a scan's last
 * read. */
enum scan_result scan_table(struct input *input, const struct table *table, struct buffer *bytes,
                            struct record *record, struct fault *fault);

/* Takes the file's last line, which has no newline. Unless `bytes` is NULL, it appends the line and
 * a newline. */
bool take_unterminated_line(struct input *input, struct span line, struct buffer *bytes,
                            struct fault *fault);

/* Returns the number of characters after a word's decimal mark. */
size_t count_decimals(struct span word);
