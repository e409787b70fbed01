#include "core/driver/run_archive.h"

#include "core/base/memory.h"

#include <stdio.h>
#include <stdlib.h>

/* Appends each text with its NUL. */
static void add_texts(struct buffer *texts, const char *first, const char *second, bool *ok) {
    struct fault unused;
    *ok = *ok && buffer_append(texts, first, strlen(first) + 1, &unused) &&
          buffer_append(texts, second, strlen(second) + 1, &unused);
}

/* A section that could not be built is left out, which makes the file fail to load. */
static void put_texts(struct archive *archive, const char *name, struct buffer *texts, bool ok) {
    if (ok) {
        archive_put(archive, name, ELEMENT_BYTE, texts->data, texts->size);
    }
    buffer_free(texts);
}

static void put_text(struct archive *archive, const char *name, const char *text) {
    archive_put(archive, name, ELEMENT_BYTE, text, strlen(text));
}

struct joined_names {
    char text[MAX_ANALYSES * MAX_SECTION_NAME];
};

static struct joined_names join_names(const struct analysis_list *list) {
    struct joined_names names = {""};
    for (size_t k = 0, used = 0; k < list->count; k++, used = strlen(names.text)) {
        snprintf(names.text + used, sizeof names.text - used, "%s%s", k ? "+" : "",
                 list->items[k].analysis->name);
    }
    return names;
}

void run_archive_save(struct archive *archive, const struct run_setup *setup,
                      const struct run_position *position, const struct type_table *types) {
    put_text(archive, "run.analysis", join_names(&setup->analyses).text);
    put_text(archive, "run.format", position->estimate.format);
    archive_put_integer(archive, "run.atoms", (int64_t)position->estimate.atoms);
    archive_put_integer(archive, "run.memory", (int64_t)position->plan.memory);
    archive_put_integer(archive, "run.divisible", (int64_t)position->plan.divisible);
    archive_put_number(archive, "run.seconds_per_frame", position->plan.seconds_per_frame);
    archive_put_number(archive, "run.seconds_once", position->plan.seconds_once);
    archive_put_integer(archive, "run.passes", position->plan.passes);
    archive_put_integer(archive, "run.pass", position->progress.pass);
    archive_put_integer(archive, "run.frames", position->progress.frames_done);
    archive_put_integer(archive, "run.finished", position->progress.finished);
    archive_put_number(archive, "run.fraction", position->pass_fraction);
    archive_put_integer(archive, "run.last_frame", position->last_frame);
    archive_put_integer(archive, "run.stop", position->stop);
    ends_save(&position->ends, archive);

    struct buffer texts = {0};
    bool ok = true;
    for (size_t code = 0, count = type_table_count(types); code < count; code++) {
        add_texts(&texts, type_name(types, (type_code)code), type_number(types, (type_code)code),
                  &ok);
    }
    put_texts(archive, "run.types", &texts, ok);

    struct warnings warnings;
    warnings_init(&warnings);
    warnings_copy(&warnings, setup->warnings);
    for (size_t w = 0; w < warnings.count; w++) {
        add_texts(&texts, warnings.list[w].code, warnings.list[w].message, &ok);
    }
    warnings_destroy(&warnings);
    put_texts(archive, "run.warnings", &texts, ok);
}

/* With a NUL after the end. */
static bool get_text(struct archive *archive, const char *name, struct buffer *text,
                     struct fault *fault) {
    size_t size = archive_count(archive, name);
    text->size = 0;
    if (!buffer_reserve(text, size + 1, fault)) {
        return false;
    }
    archive_get(archive, name, ELEMENT_BYTE, text->data, size);
    text->data[size] = '\0';
    text->size = size;
    return archive_check(archive, fault);
}

static bool get_types(struct saved *saved, struct buffer *text, struct type_table *types,
                      struct fault *fault) {
    type_code *map = calloc(MAX_TYPES, sizeof *map);
    saved->type_map = map;
    if (!(map || FAIL_MEMORY(fault)) || !get_text(saved->archive, "run.types", text, fault)) {
        return false;
    }
    struct span rest = {text->data, text->data + text->size};
    while (span_size(rest) > 0 && saved->types < MAX_TYPES) {
        struct span name = span_take_until(&rest, '\0'), number = span_take_until(&rest, '\0');
        if (!type_table_intern(types, name, number, &map[saved->types++], fault)) {
            return false;
        }
    }
    return true;
}

static bool get_warnings(struct archive *archive, struct buffer *text, struct warnings *warnings,
                         struct fault *fault) {
    if (!get_text(archive, "run.warnings", text, fault)) {
        return false;
    }
    for (struct span rest = {text->data, text->data + text->size}; span_size(rest) > 0;) {
        struct span code = span_take_until(&rest, '\0'), message = span_take_until(&rest, '\0');
        warn(warnings, code.begin, "%s", message.begin);
    }
    return true;
}

static bool get_position(struct archive *archive, struct buffer *text,
                         struct run_position *position, struct fault *fault) {
    const int64_t most = INT64_MAX / 4;
    *position = (struct run_position){0};
    position->estimate.atoms = (size_t)archive_get_integer(archive, "run.atoms", 0, MAX_ATOMS);
    position->plan.memory = (uint64_t)archive_get_integer(archive, "run.memory", 0, most);
    position->plan.divisible =
        (uint64_t)archive_get_integer(archive, "run.divisible", 0, (int64_t)position->plan.memory);
    position->plan.seconds_per_frame = archive_get_number(archive, "run.seconds_per_frame");
    position->plan.seconds_once = archive_get_number(archive, "run.seconds_once");
    position->plan.passes = archive_get_integer(archive, "run.passes", 1, most);
    position->progress.pass =
        archive_get_integer(archive, "run.pass", 0, position->plan.passes - 1);
    position->progress.frames_done = archive_get_integer(archive, "run.frames", 0, most);
    position->progress.finished = archive_get_integer(archive, "run.finished", 0, 1);
    position->pass_fraction = archive_get_number(archive, "run.fraction");
    position->last_frame = archive_get_integer(archive, "run.last_frame", 0, most);
    position->stop = archive_get_integer(archive, "run.stop", -1, most);
    ends_load(&position->ends, archive);
    if (!get_text(archive, "run.format", text, fault)) {
        return false;
    }
    strncat(position->estimate.format, text->data, sizeof position->estimate.format - 1);
    return true;
}

bool run_archive_open(struct saved *saved, struct stored stored, const struct run_setup *setup,
                      struct run_position *position, struct type_table *types,
                      struct fault *fault) {
    *saved = (struct saved){.archive = archive_open(stored.fd, fault), .folder = stored.folder};
    struct buffer text = {.limit = 1 << 20};
    bool ok = saved->archive && get_text(saved->archive, "run.analysis", &text, fault) &&
              (strcmp(text.data, join_names(&setup->analyses).text) == 0 ||
               FAIL(fault, FAULT_IMPOSSIBLE_REQUEST, "these accumulators are of %.40s, not of %s",
                    text.data, join_names(&setup->analyses).text)) &&
              get_position(saved->archive, &text, position, fault) &&
              get_types(saved, &text, types, fault) &&
              get_warnings(saved->archive, &text, setup->warnings, fault);
    saved->finished = ok && position->progress.finished;
    buffer_free(&text);
    return ok;
}

void run_archive_close(struct saved *saved) {
    archive_free(saved->archive);
    free((void *)saved->type_map);
    *saved = (struct saved){0};
}
