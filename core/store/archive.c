#include "core/store/archive.h"

#include "core/base/common.h"
#include "core/base/file.h"
#include "core/base/memory.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

/* Data is written in chunks that are small enough to stay in the cache after their checksum. */
enum { CHUNK_BYTES = 256 << 10, ALIGNMENT = 8, MAX_SECTIONS = 4096 };

struct file_header {
    char magic[8];
    uint32_t version, zero;
};

struct section_header {
    char name[MAX_SECTION_NAME + 1];
    uint64_t element, count;
};

struct section {
    struct section_header header;
    uint64_t offset;
};

struct archive {
    int fd;
    bool is_written;
    const char *prefix;
    uint64_t offset;
    uint32_t checksum;
    struct fault fault;
    struct buffer sections;
    size_t held;
    unsigned char chunk[CHUNK_BYTES];
};

static const struct file_header FILE_HEADER = {
    {'T', 'R', 'A', 'J', 'D', 'A', 'C', 'C'}, ARCHIVE_VERSION, 0};

static bool is_sound(const struct archive *archive) {
    return archive->fault.code == FAULT_NONE;
}

static bool fail_damaged(struct archive *archive, const char *what, const char *name) {
    return is_sound(archive) && FAIL(&archive->fault, FAULT_CONFLICT,
                                     "the accumulator file is damaged: %s%s", what, name);
}

static struct archive *archive_new(int fd, struct fault *fault) {
    struct archive *archive = array_new(1, sizeof *archive);
    if (!archive) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    archive->fd = fd;
    archive->prefix = "";
    return archive;
}

void archive_set_prefix(struct archive *archive, const char *prefix) {
    archive->prefix = prefix;
}

void archive_free(struct archive *archive) {
    if (archive) {
        buffer_free(&archive->sections);
        array_free(archive);
    }
}

bool archive_check(const struct archive *archive, struct fault *fault) {
    if (!is_sound(archive)) {
        *fault = archive->fault;
    }
    return is_sound(archive);
}

static void write_through(struct archive *archive, const void *bytes, size_t count) {
    if (is_sound(archive) && archive->fd != NO_ARCHIVE_FILE) {
        archive->checksum = (uint32_t)crc32_z(archive->checksum, bytes, count);
        file_write_at(archive->fd, bytes, count, archive->offset, &archive->fault);
    }
    archive->offset += count;
}

uint64_t archive_bytes_written(const struct archive *archive) {
    return archive->offset;
}

static void flush(struct archive *archive) {
    write_through(archive, archive->chunk, archive->held);
    archive->held = 0;
}

static void write_bytes(struct archive *archive, const void *bytes, size_t count) {
    for (size_t done = 0, here; done < count && is_sound(archive); done += here) {
        here = min_size(count - done, CHUNK_BYTES - archive->held);
        if (here == CHUNK_BYTES) {
            write_through(archive, (const char *)bytes + done, here);
            continue;
        }
        memcpy(archive->chunk + archive->held, (const char *)bytes + done, here);
        archive->held += here;
        if (archive->held == CHUNK_BYTES) {
            flush(archive);
        }
    }
}

struct archive *archive_create(int fd, struct fault *fault) {
    struct archive *archive = archive_new(fd, fault);
    if (archive) {
        archive->is_written = true;
        write_bytes(archive, &FILE_HEADER, sizeof FILE_HEADER);
    }
    return archive;
}

static void write_header(struct archive *archive, const char *name, enum element element,
                         size_t count) {
    struct section_header header = {.element = element, .count = count};
    if (snprintf(header.name, sizeof header.name, "%s%s", archive->prefix, name) >
        MAX_SECTION_NAME) {
        fault_set(&archive->fault, FAULT_INTERNAL, NULL, 0, "the section name %s is too long",
                  name);
    }
    write_bytes(archive, &header, sizeof header);
}

void archive_begin_doubles(struct archive *archive, const char *name, size_t count) {
    write_header(archive, name, ELEMENT_DOUBLE, count);
}

void archive_add_doubles(struct archive *archive, const void *values, size_t count) {
    write_bytes(archive, values, count * sizeof(double));
}

void archive_put(struct archive *archive, const char *name, enum element element,
                 const void *values, size_t count) {
    static const char padding[ALIGNMENT];
    size_t bytes = count * element_size((int)element);
    write_header(archive, name, element, count);
    write_bytes(archive, values, bytes);
    write_bytes(archive, padding, round_up(bytes, ALIGNMENT) - bytes);
}

void archive_put_integer(struct archive *archive, const char *name, int64_t value) {
    archive_put(archive, name, ELEMENT_INT64, &value, 1);
}

void archive_put_number(struct archive *archive, const char *name, double value) {
    archive_put(archive, name, ELEMENT_DOUBLE, &value, 1);
}

bool archive_finish(struct archive *archive, struct fault *fault) {
    flush(archive);
    uint32_t checksum = archive->checksum;
    write_through(archive, &checksum, sizeof checksum);
    return archive_check(archive, fault);
}

static bool read_bytes(struct archive *archive, void *into, size_t count, uint64_t offset) {
    return is_sound(archive) && file_read_at(archive->fd, into, count, offset, &archive->fault);
}

static bool verify(struct archive *archive, uint64_t end) {
    struct file_header header;
    if (!read_bytes(archive, &header, sizeof header, 0) ||
        memcmp(header.magic, FILE_HEADER.magic, sizeof header.magic) != 0) {
        return fail_damaged(archive, "it does not begin with ", "TRAJDACC");
    }
    if (header.version != ARCHIVE_VERSION) {
        return FAIL(&archive->fault, FAULT_CONFLICT,
                    "the accumulator file has version %" PRIu32 ", and this trajd reads version %d",
                    header.version, ARCHIVE_VERSION);
    }
    uint32_t checksum = 0, recorded = 0;
    for (uint64_t at = 0; at < end; at += CHUNK_BYTES) {
        size_t here = min_size(end - at, CHUNK_BYTES);
        if (!read_bytes(archive, archive->chunk, here, at)) {
            return false;
        }
        checksum = (uint32_t)crc32_z(checksum, archive->chunk, here);
    }
    return (read_bytes(archive, &recorded, sizeof recorded, end) && recorded == checksum) ||
           fail_damaged(archive, "its checksum is wrong", "");
}

static bool list_sections(struct archive *archive, uint64_t end) {
    for (uint64_t at = sizeof FILE_HEADER, listed = 0; at < end; listed++) {
        struct section section = {.offset = at + sizeof section.header};
        if (section.offset > end || listed == MAX_SECTIONS ||
            !read_bytes(archive, &section.header, sizeof section.header, at)) {
            return fail_damaged(archive, "its sections do not end with the file", "");
        }
        section.header.name[MAX_SECTION_NAME] = '\0';
        size_t size = section.header.element < 128 ? element_size((int)section.header.element) : 0;
        if (size == 0 || section.header.count > (end - section.offset) / size) {
            return fail_damaged(archive, "an impossible size for ", section.header.name);
        }
        if (!buffer_append(&archive->sections, &section, sizeof section, &archive->fault)) {
            return false;
        }
        at = section.offset + round_up(section.header.count * size, ALIGNMENT);
    }
    return true;
}

struct archive *archive_open(int fd, struct fault *fault) {
    struct archive *archive = archive_new(fd, fault);
    if (!archive) {
        return NULL;
    }
    struct stat status;
    if (fstat(fd, &status) != 0 || (size_t)status.st_size < sizeof FILE_HEADER + sizeof(uint32_t)) {
        fail_damaged(archive, "it is too short", "");
    } else {
        uint64_t end = (uint64_t)status.st_size - sizeof(uint32_t);
        (void)(verify(archive, end) && list_sections(archive, end));
    }
    if (!archive_check(archive, fault)) {
        archive_free(archive);
        return NULL;
    }
    return archive;
}

static const struct section *find(const struct archive *archive, const char *name) {
    const struct section *sections = (const void *)archive->sections.data;
    size_t skipped = strlen(archive->prefix);
    for (size_t s = 0; s < archive->sections.size / sizeof *sections; s++) {
        const char *whole = sections[s].header.name;
        if (strncmp(whole, archive->prefix, skipped) == 0 && strcmp(whole + skipped, name) == 0) {
            return &sections[s];
        }
    }
    return NULL;
}

size_t archive_count(const struct archive *archive, const char *name) {
    const struct section *section = find(archive, name);
    return section ? section->header.count : 0;
}

uint64_t archive_offset(const struct archive *archive, const char *name) {
    const struct section *section = find(archive, name);
    return section ? section->offset : 0;
}

void archive_get(struct archive *archive, const char *name, enum element element, void *values,
                 size_t count) {
    archive_get_part(archive, name, element, count, 0, values, count);
}

void archive_get_part(struct archive *archive, const char *name, enum element element, size_t total,
                      size_t first, void *values, size_t count) {
    const struct section *section = find(archive, name);
    size_t size = element_size((int)element), bytes = count * size;
    if (!section) {
        fail_damaged(archive, "it has no section ", name);
    } else if (section->header.element != element || section->header.count != total) {
        fail_damaged(archive, "an unexpected size for ", name);
    } else if (read_bytes(archive, values, bytes, section->offset + first * size)) {
        return;
    }
    if (bytes > 0) {
        memset(values, 0, bytes);
    }
}

void archive_transfer(struct archive *archive, const char *name, enum element element, void *values,
                      size_t count) {
    if (archive->is_written) {
        archive_put(archive, name, element, values, count);
    } else {
        archive_get(archive, name, element, values, count);
    }
}

int64_t archive_get_integer(struct archive *archive, const char *name, int64_t min, int64_t max) {
    int64_t value = 0;
    archive_get(archive, name, ELEMENT_INT64, &value, 1);
    if (value < min || value > max) {
        fail_damaged(archive, "an impossible value for ", name);
        return 0;
    }
    return value;
}

double archive_get_number(struct archive *archive, const char *name) {
    double value = 0;
    archive_get(archive, name, ELEMENT_DOUBLE, &value, 1);
    return value;
}
