/* Amber NetCDF. The classic container, which the convention prescribes, is read here and in order,
 * so that it can be streamed and a file that is cut short is noticed: libnetcdf would give zeros
 * for what is missing. The HDF5 container is left to that library. */
#include "core/formats/binary/netcdf4.h"
#include "core/formats/binary/netcdf_header.h"
#include "core/io/whole_file.h"

/* If the frames are records, the variables of fixed size are held in the scan's `kept`. */
struct netcdf {
    struct netcdf_header header;
    enum amber_variable order[AMBER_VARIABLES]; /* those that are there, as they lie in the file */
    size_t count;
    uint64_t frame;
    struct whole_file whole; /* where the frames are not records */
    struct netcdf4 *hdf5;
};

static bool is_hdf5(struct span head) {
    return span_starts_with(head, "\x89HDF");
}

static bool netcdf_probe(struct span head) {
    return span_starts_with(head, "CDF\1") || span_starts_with(head, "CDF\2") ||
           span_starts_with(head, "CDF\5") || is_hdf5(head);
}

static bool has_records(const struct netcdf_header *header) {
    return header->in_records[amber_main_positions(&header->layout)];
}

/* Sorts the variables by offset, and checks that they do not overlap and lie in the right part of
 * the file. */
static bool arrange(struct netcdf *file, struct fault *fault) {
    const struct netcdf_header *header = &file->header;
    for (enum amber_variable variable = 0; variable < AMBER_VARIABLES; variable++) {
        if (header->layout.fields[variable].width) {
            size_t place = file->count++;
            for (; place > 0 && header->begin[file->order[place - 1]] > header->begin[variable];
                 place--) {
                file->order[place] = file->order[place - 1];
            }
            file->order[place] = variable;
        }
    }
    uint64_t end = 0;
    for (size_t k = 0; k < file->count; k++) {
        enum amber_variable variable = file->order[k];
        bool in_records = header->in_records[variable], apart = header->begin[variable] >= end;
        end = header->begin[variable] + amber_field_bytes(&header->layout, variable);
        bool in_place =
            !has_records(header)
                ? !in_records
                : in_records == header->layout.fields[variable].per_frame &&
                      end <= header->records_begin + (in_records ? header->record_bytes : 0);
        if (!apart || !in_place) {
            return FAIL_MALFORMED(fault, 0,
                                  "the NetCDF header lays out its variables in an impossible way");
        }
    }
    return true;
}

/* Moves on to `offset` and takes `size` bytes, as far as the file goes. */
static bool take_at(struct input *input, uint64_t offset, uint64_t size, struct buffer *into,
                    struct fault *fault) {
    uint64_t taken;
    return input_take(input, offset - input->offset, NULL, &taken, fault) &&
           input_take(input, size, into, &taken, fault);
}

static bool open_records(struct scan *scan, struct fault *fault) {
    struct netcdf *file = scan->state;
    struct netcdf_header *header = &file->header;
    for (size_t k = 0; k < file->count && !header->in_records[file->order[k]]; k++) {
        enum amber_variable variable = file->order[k];
        header->layout.fields[variable].offset = sizeof header->layout + scan->kept.size;
        if (!take_at(scan->input, header->begin[variable],
                     amber_field_bytes(&header->layout, variable), &scan->kept, fault)) {
            return false;
        }
    }
    if (!take_at(scan->input, header->records_begin, 0, NULL, fault)) {
        return false;
    }
    if (scan->input->offset < header->records_begin) {
        return FAIL_MALFORMED(fault, 0, "the NetCDF file ends before its first frame");
    }
    int64_t size = scan->input->stream->size;
    scan->frames =
        size < 0 ? -1 : (int64_t)(((uint64_t)size - header->records_begin) / header->record_bytes);
    return true;
}

static bool netcdf_open(struct scan *scan, struct fault *fault) {
    struct netcdf *file = scan->state;
    struct span head;
    if (!input_peek(scan->input, 4, &head, fault)) {
        return false;
    }
    if (is_hdf5(head)) {
        return (file->hdf5 = netcdf4_open(scan, &file->header.layout, fault)) != NULL;
    }
    if (!netcdf_read_header(scan->input, &file->header, fault) || !arrange(file, fault)) {
        return false;
    }
    if (has_records(&file->header)) {
        return open_records(scan, fault);
    }
    bool per_frame =
        file->header.layout.fields[amber_main_positions(&file->header.layout)].per_frame;
    scan->frames = per_frame ? (int64_t)file->header.fixed_frames : 1;
    bool ok = whole_file_open(&file->whole, scan->input, scan->max_memory,
                              "NetCDF with no unlimited dimension", fault);
    scan->memory = file->whole.copy.size;
    return ok;
}

static void netcdf_close(struct scan *scan) {
    struct netcdf *file = scan->state;
    netcdf4_close(file->hdf5);
    whole_file_close(&file->whole);
}

/* A killed run's last frame may be there in full, but still hold the fill value. */
static enum scan_result check_last_record(struct input *input, const char *record,
                                          struct fault *fault) {
    struct span more;
    if (!amber_is_unwritten(record)) {
        return SCAN_FRAME;
    }
    return !input_peek(input, 1, &more, fault) ? SCAN_FAILED
           : span_size(more) == 0              ? SCAN_TRUNCATED
                                               : SCAN_FRAME;
}

static enum scan_result scan_record(struct scan *scan, bool wanted, struct buffer *bytes,
                                    struct fault *fault) {
    const struct netcdf *file = scan->state;
    const struct netcdf_header *header = &file->header;
    struct input *input = scan->input;
    size_t start = bytes->size - sizeof header->layout;
    uint64_t begin = input->offset, shift = begin - header->records_begin;
    if (wanted && !buffer_append(bytes, scan->kept.data, scan->kept.size, fault)) {
        return SCAN_FAILED;
    }
    for (size_t k = 0; wanted && k < file->count; k++) {
        enum amber_variable variable = file->order[k];
        if (header->in_records[variable]) {
            ((struct amber_layout *)(bytes->data + start))->fields[variable].offset =
                bytes->size - start;
            if (!take_at(input, header->begin[variable] + shift,
                         amber_field_bytes(&header->layout, variable), bytes, fault)) {
                return SCAN_FAILED;
            }
        }
    }
    if (!take_at(input, begin + header->record_bytes, 0, NULL, fault)) {
        return SCAN_FAILED;
    }
    if (input->offset < begin + header->record_bytes) {
        return input->offset == begin && file->frame >= header->records ? SCAN_END : SCAN_TRUNCATED;
    }
    bool is_surely_written = file->frame + 1 < header->records;
    return wanted && !is_surely_written ? check_last_record(input, bytes->data + start, fault)
                                        : SCAN_FRAME;
}

static bool append_field(struct netcdf *file, enum amber_variable variable, struct buffer *bytes,
                         struct fault *fault) {
    const struct amber_layout *layout = &file->header.layout;
    uint64_t frame = layout->fields[variable].per_frame ? file->frame : 0;
    uint64_t size = amber_field_bytes(layout, variable);
    return file->hdf5 ? netcdf4_append(file->hdf5, layout, variable, frame, bytes, fault)
                      : whole_file_append(&file->whole, file->header.begin[variable] + frame * size,
                                          size, bytes, fault);
}

static enum scan_result scan_anywhere(struct scan *scan, bool wanted, struct buffer *bytes,
                                      struct fault *fault) {
    struct netcdf *file = scan->state;
    size_t start = bytes->size - sizeof file->header.layout;
    if (file->frame == (uint64_t)scan->frames) {
        return SCAN_END;
    }
    for (enum amber_variable variable = 0; wanted && variable < AMBER_VARIABLES; variable++) {
        struct amber_field *field =
            &((struct amber_layout *)(bytes->data + start))->fields[variable];
        field->offset = bytes->size - start;
        if (field->width && !append_field(file, variable, bytes, fault)) {
            return SCAN_FAILED;
        }
    }
    bool is_last = file->frame + 1 == (uint64_t)scan->frames;
    return wanted && is_last && file->frame > 0 && amber_is_unwritten(bytes->data + start)
               ? SCAN_TRUNCATED
               : SCAN_FRAME;
}

static enum scan_result netcdf_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                    struct record *record, struct fault *fault) {
    struct netcdf *file = scan->state;
    if (!buffer_append(bytes, &file->header.layout, sizeof file->header.layout, fault)) {
        return SCAN_FAILED;
    }
    enum scan_result result =
        (has_records(&file->header) ? scan_record : scan_anywhere)(scan, wanted, bytes, fault);
    if (result == SCAN_FRAME) {
        record->atoms = file->header.layout.atoms;
        file->frame++;
    }
    return result;
}

const struct format netcdf_format = {.name = "netcdf",
                                     .aliases = "nc ncdf ncrst amber",
                                     .state_size = sizeof(struct netcdf),
                                     .has_no_open_axes = true,
                                     .frame_seconds = 0.4e-6,
                                     .byte_seconds = 0.45e-9,
                                     .probe = netcdf_probe,
                                     .open = netcdf_open,
                                     .scan = netcdf_scan,
                                     .decode = amber_decode,
                                     .close = netcdf_close};
