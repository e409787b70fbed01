#include "core/formats/binary/netcdf_header.h"

#include "core/base/common.h"

enum { DIMENSION_LIST = 10, VARIABLE_LIST = 11, ATTRIBUTE_LIST = 12 };
enum { FLOAT = 5, DOUBLE = 6 };
enum { MAX_DIMENSIONS = 1024 };
/* This is far above any real file, and low enough that sums of sizes cannot overflow. */
static const uint64_t MAX_BYTES = 1ULL << 46;

/* After a failure every number reads as 0, so that the grammar below needs no checks in between. */
struct parser {
    struct input *input;
    struct fault *fault;
    bool failed;
    size_t at, count_width, offset_width;
    uint64_t dimensions[MAX_DIMENSIONS], dimension_count;
    size_t record_variables;
};

static void require(struct parser *parser, bool condition, const char *otherwise) {
    if (!parser->failed && !condition) {
        parser->failed = true;
        fault_set(parser->fault, FAULT_MALFORMED_TRAJECTORY, NULL, 0, "the NetCDF header %s",
                  otherwise);
    }
}

/* Takes `size` bytes and their padding. They are valid until the next call. */
static struct span take(struct parser *parser, uint64_t size) {
    static const char zeros[8];
    require(parser, size <= MAX_LINE_BYTES - parser->at, "is damaged, or over the limit of 1 MiB");
    size_t begin = parser->at, end = parser->failed ? 0 : begin + round_up((size_t)size, 4);
    struct span head = {0};
    parser->failed = parser->failed || !input_peek(parser->input, end, &head, parser->fault);
    require(parser, span_size(head) == end, "is cut short");
    if (parser->failed) {
        return (struct span){zeros, zeros};
    }
    parser->at = end;
    return (struct span){head.begin + begin, head.begin + begin + size};
}

static uint64_t take_number(struct parser *parser, size_t width) {
    return load_unsigned(take(parser, width).begin, width, BIG_END);
}

static uint64_t take_count(struct parser *parser) {
    return take_number(parser, parser->count_width);
}

static struct span take_name(struct parser *parser) {
    return take(parser, take_count(parser));
}

static uint64_t take_list(struct parser *parser, uint64_t tag) {
    uint64_t found = take_number(parser, 4), count = take_count(parser);
    require(parser, found == tag || (found == 0 && count == 0), "is damaged");
    return count;
}

static size_t take_type(struct parser *parser, bool *is_real) {
    static const uint8_t widths[] = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    uint64_t type = take_number(parser, 4);
    require(parser, type > 0 && type < COUNT_OF(widths), "names an unknown type");
    *is_real = type == FLOAT || type == DOUBLE;
    return parser->failed ? 1 : widths[type];
}

static void take_attributes(struct parser *parser, struct amber_declaration *declaration) {
    declaration->scale = 1;
    for (uint64_t left = take_list(parser, ATTRIBUTE_LIST); left > 0 && !parser->failed; left--) {
        struct span name = take_name(parser);
        bool is_scale = span_is(name, "scale_factor"), is_unit = span_is(name, "units"), is_real;
        size_t width = take_type(parser, &is_real);
        uint64_t count = take_count(parser);
        struct span values = take(parser, count < MAX_BYTES ? count * width : MAX_BYTES);
        if (is_scale && span_size(values) == width && width >= 4) {
            declaration->scale = is_real ? load_real(values.begin, width, BIG_END)
                                         : (double)load_unsigned(values.begin, width, BIG_END);
        } else if (is_unit && width == 1) {
            amber_set_unit(declaration, span_take_until(&values, '\0'));
        }
    }
}

/* Returns how many numbers are in the variable, or in one record of it. */
static uint64_t take_shape(struct parser *parser, struct amber_declaration *declaration,
                           bool *in_records) {
    uint64_t numbers = 1, rank = take_count(parser);
    for (uint64_t axis = 0; axis < rank && !parser->failed; axis++) {
        uint64_t id = take_count(parser);
        require(parser, id < parser->dimension_count, "names an unknown dimension");
        uint64_t length = parser->failed ? 1 : parser->dimensions[id];
        if (length == 0 && axis == 0) {
            *in_records = true;
        } else {
            require(parser,
                    !__builtin_mul_overflow(numbers, length, &numbers) && numbers < MAX_BYTES / 8,
                    "gives an impossible size");
        }
        if (axis < AMBER_MAX_RANK) {
            declaration->shape[axis] = length;
        }
    }
    declaration->rank = (size_t)rank;
    return numbers;
}

static void take_variable(struct parser *parser, struct netcdf_header *header) {
    enum amber_variable variable = amber_variable_named(take_name(parser));
    struct amber_declaration declaration = {0};
    bool in_records = false;
    uint64_t numbers = take_shape(parser, &declaration, &in_records);
    take_attributes(parser, &declaration);
    declaration.width = take_type(parser, &declaration.is_real);
    take_count(parser); /* its size, which is wrong from 4 GiB on */
    uint64_t begin = take_number(parser, parser->offset_width);
    require(parser, begin < MAX_BYTES, "gives an impossible offset");
    if (parser->failed) {
        return;
    }
    if (in_records) {
        bool is_first = parser->record_variables++ == 0;
        header->records_begin =
            is_first || begin < header->records_begin ? begin : header->records_begin;
        header->record_bytes += round_up(numbers * declaration.width, 4);
    }
    if (variable == AMBER_VARIABLES || header->layout.fields[variable].width) {
        return;
    }
    parser->failed = !amber_declare(&header->layout, variable, &declaration, parser->fault);
    header->begin[variable] = begin;
    header->in_records[variable] = in_records;
    const struct amber_field *field = &header->layout.fields[variable];
    if (field->width && field->per_frame && !in_records && !amber_is_scalar(variable)) {
        require(parser, header->fixed_frames == 0 || header->fixed_frames == declaration.shape[0],
                "gives two numbers of frames");
        header->fixed_frames = declaration.shape[0];
    }
}

bool netcdf_read_header(struct input *input, struct netcdf_header *header, struct fault *fault) {
    struct parser parser = {input, fault};
    struct span magic = take(&parser, 4);
    int version = span_starts_with(magic, "CDF") ? magic.begin[3] : 0;
    require(&parser, version == 1 || version == 2 || version == 5, "is missing");
    parser.count_width = version == 5 ? 8 : 4;
    parser.offset_width = version == 1 ? 4 : 8;
    *header = (struct netcdf_header){.layout.order = BIG_END, .records = take_count(&parser)};
    /* A count of all ones means that the writer could not go back to fill it in. */
    header->records =
        header->records == (version == 5 ? UINT64_MAX : UINT32_MAX) ? 0 : header->records;

    parser.dimension_count = take_list(&parser, DIMENSION_LIST);
    require(&parser, parser.dimension_count <= MAX_DIMENSIONS, "has too many dimensions");
    for (uint64_t id = 0; id < parser.dimension_count && !parser.failed; id++) {
        take_name(&parser);
        parser.dimensions[id] = take_count(&parser);
    }
    take_attributes(&parser, &(struct amber_declaration){0});
    for (uint64_t left = take_list(&parser, VARIABLE_LIST); left > 0 && !parser.failed; left--) {
        take_variable(&parser, header);
    }
    return !parser.failed && amber_finish_layout(&header->layout, fault);
}
