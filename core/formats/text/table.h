/* Scanning a text frame: where it begins, and where its table of atoms ends. */
#pragma once

#include "core/formats/text/lines.h"

/* Peeks at the line that begins a frame. Passes over a blank line instead, or with `remarks` one
 * that begins with #, and is then SCAN_FILLER. */
enum scan_result peek_frame_start(struct input *input, bool remarks, struct span *line,
                                  struct fault *fault);

/* Appends the next line, unless the file ends inside it. */
enum scan_result take_whole_line(struct input *input, struct buffer *bytes, struct fault *fault);

/* Passes over blank lines, appending them to `bytes` unless that is NULL, and peeks at the next.
 * SCAN_TRUNCATED where that one has no newline. */
enum scan_result peek_filled_line(struct input *input, struct buffer *bytes, struct span *line,
                                  struct fault *fault);

struct table {
    size_t rows, columns; /* a row has at least so many */
    bool wanted;
    bool never_edited;     /* so a last line that ends in a digit was cut short */
    bool is_followed;      /* by more of the frame, so the file cannot end in its last row */
    size_t *previous_rows; /* kept from frame to frame; may be NULL */
};

/* Appends the rows, each with a newline, and sets the record's atoms. This is a scan's last read.
 */
enum scan_result scan_table(struct input *input, const struct table *table, struct buffer *bytes,
                            struct record *record, struct fault *fault);

/* Appends the file's last line, which has no newline, and one, unless `bytes` is NULL. */
bool take_open_line(struct input *input, struct span line, struct buffer *bytes,
                    struct fault *fault);

/* The characters after a word's decimal mark. */
size_t count_decimals(struct span word);
