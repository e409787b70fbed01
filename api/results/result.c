#include "api/results/result.h"

#include "api/results/array.h"
#include "api/text.h"
#include "core/base/common.h"
#include "core/base/file.h"
#include "core/driver/split.h"

#include <fcntl.h>
#include <unistd.h>

static json_int_t keep_bytes(struct result_sink *sink, const void *bytes, size_t count) {
    uint64_t offset = sink->offset;
    if (sink->fault.code == FAULT_NONE) {
        file_write_at(sink->result->arrays, bytes, count, offset, &sink->fault);
    }
    sink->offset += count;
    return (json_int_t)offset;
}

static json_t *array_place(const char *layout, size_t repeat, uint64_t rows, bool flat) {
    return json_pack("{s:s, s:I, s:I, s:b}", "layout", layout, "repeat", (json_int_t)repeat, "rows",
                     (json_int_t)rows, "flat", flat);
}

static void set_held(struct result_sink *sink, const struct report_value *value, json_t *place) {
    size_t held;
    held_add(sink->result->held, value, &held, &sink->fault);
    json_object_set_new(place, "held", json_integer((json_int_t)held));
}

static json_t *keep_array(struct result_sink *sink, const struct report_value *value) {
    char layout[] = {(char)value->element, '\0'};
    size_t repeat = max_size(1, value->columns);
    json_t *place = array_place(layout, repeat, value->rows, value->columns == 0);
    if (sink->result->held) {
        set_held(sink, value, place);
    } else {
        size_t bytes = value->rows * repeat * layout_size(layout);
        json_object_set_new(place, "offset", json_integer(keep_bytes(sink, value->values, bytes)));
    }
    return json_pack("{s:o}", ARRAY_KEY, place);
}

/* In memory the last row follows the others. In files it lies apart. */
static json_t *keep_spool(struct result_sink *sink, const struct report_value *value) {
    const struct spool *spool = value->spool;
    uint64_t rows = spool->rows + (sink->result->held && value->values);
    json_t *place = array_place(spool->layout, spool->repeat, rows, value->columns == 0);
    if (sink->result->held) {
        set_held(sink, value, place);
    } else {
        json_object_set_new(place, "spool", json_string(spool_file_name(spool).name));
        if (value->values) {
            json_int_t offset = keep_bytes(sink, value->values, spool_row_size(spool));
            json_object_set_new(place, "last_row", json_integer(offset));
        }
    }
    return json_pack("{s:o}", ARRAY_KEY, place);
}

static json_t *make_value(struct result_sink *sink, json_t *earlier,
                          const struct report_value *value) {
    switch (value->kind) {
    case REPORT_INTEGER:
        return json_integer(value->integer);
    case REPORT_NUMBER:
        return json_number_or_null(value->number);
    case REPORT_TEXT:
        return json_text(value->text);
    case REPORT_ARRAY:
        return keep_array(sink, value);
    case REPORT_SPOOL:
        return keep_spool(sink, value);
    case REPORT_BEGIN_LIST:
        return json_array();
    case REPORT_BEGIN:
        return json_is_object(earlier) ? json_incref(earlier) : json_object();
    default:
        return json_null();
    }
}

static void put(struct report *report, const char *key, const struct report_value *value) {
    struct result_sink *sink = (struct result_sink *)report;
    if (sink->fault.code != FAULT_NONE) {
        return;
    }
    if (value->kind == REPORT_END) {
        sink->depth--;
        return;
    }
    json_t *object = sink->open[sink->depth], *clean_key = json_text(key);
    const char *name = json_string_value(clean_key);
    json_t *made = make_value(sink, json_object_get(object, name), value);
    int failed = json_is_array(object) ? json_array_append_new(object, made)
                                       : json_object_set_new(object, name, made);
    if (failed || sink->depth + 1 == MAX_REPORT_DEPTH) {
        (void)FAIL_MEMORY(&sink->fault);
    } else if (value->kind == REPORT_BEGIN || value->kind == REPORT_BEGIN_LIST) {
        sink->open[++sink->depth] = made;
    }
    json_decref(clean_key);
}

void result_sink_open(struct result_sink *sink, struct result *result) {
    *sink = (struct result_sink){.report = {put}, .result = result, .open = {result->tree}};
}

bool result_sink_close(struct result_sink *sink, struct fault *fault) {
    if (sink->fault.code != FAULT_NONE) {
        *fault = sink->fault;
    }
    return sink->fault.code == FAULT_NONE;
}

json_t *result_list_warnings(struct warnings *shared) {
    struct warnings warnings;
    warnings_init(&warnings);
    warnings_copy(&warnings, shared);
    json_t *list = json_array();
    for (size_t w = 0; w < warnings.count; w++) {
        json_array_append_new(list,
                              json_pack("{s:o, s:o}", "code", json_text(warnings.list[w].code),
                                        "message", json_text(warnings.list[w].message)));
    }
    warnings_destroy(&warnings);
    return list;
}

/* The long, dull parts go after the answer. */
static void move_to_end(json_t *tree, const char *key) {
    json_t *value = json_incref(json_object_get(tree, key));
    json_object_del(tree, key);
    json_object_set_new(tree, key, value);
}

void result_begin(struct result *result, const struct result_facts *facts, bool is_partial) {
    const struct request *request = facts->request;
    json_t *parameters = json_deep_copy(request->parameters);
    json_object_set_new(parameters, "threads", json_integer(facts->threads));
    result->tree = json_pack("{s:s, s:s, s:b, s:o, s:{s:o}}", "job", facts->job, "analysis",
                             request->analysis->name, "partial", is_partial, "parameters",
                             parameters, "source", "name", json_text(facts->source_name));
}

bool result_end(struct result *result, const struct result_facts *facts,
                const struct estimate *estimate, struct fault *fault) {
    json_object_set_new(result->tree, "warnings", result_list_warnings(facts->warnings));
    move_to_end(result->tree, "source");
    move_to_end(result->tree, "parameters");
    json_t *provenance =
        json_pack("{s:s, s:s, s:i, s:i, s:I, s:f}", "version", TRAJD_VERSION, "kernel",
                  instructions_name(facts->instructions), "threads", facts->threads, "ranks",
                  (int)estimate->peers, "passes", (json_int_t)estimate->passes, "seconds",
                  (double)(int64_t)(facts->seconds * 1e6) / 1e6);
    if (estimate->peers > 1) {
        json_object_set_new(provenance, "split", json_string(split_names[estimate->split]));
    }
    return json_object_set_new(result->tree, "provenance", provenance) == 0 || FAIL_MEMORY(fault);
}

bool result_from_run(struct result *result, struct run *run, const struct result_facts *facts,
                     struct fault *fault) {
    result_begin(result, facts, !run_progress(run)->finished);
    struct result_sink sink;
    result_sink_open(&sink, result);
    return run_report(run, &sink.report, fault) && result_sink_close(&sink, fault) &&
           result_end(result, facts, run_estimate(run), fault);
}

void result_leave_out(struct result *result, const char *name) {
    json_t *tree = result->tree;
    if (!json_object_get(tree, "left_out")) {
        json_object_set_new(tree, "left_out", json_array());
    }
    const char *dot = strchr(name, '.'), *key = dot ? dot + 1 : name;
    json_t *object = dot ? json_object_getn(tree, name, (size_t)(dot - name)) : tree;
    if (!is_array(object) && json_is_object(json_object_get(object, key))) {
        json_object_del(object, key);
        json_array_append_new(json_object_get(tree, "left_out"), json_string(name));
    }
}

static bool copy_descriptor(int *copy, int fd) {
    *copy = fd < 0 ? -1 : fcntl(fd, F_DUPFD_CLOEXEC, 0);
    return fd < 0 || *copy >= 0;
}

bool result_copy(struct result *copy, const struct result *result, struct fault *fault) {
    *copy = NO_RESULT;
    copy->held = result->held;
    copy->tree = json_deep_copy(result->tree);
    if (copy->tree && copy_descriptor(&copy->arrays, result->arrays) &&
        copy_descriptor(&copy->folder, result->folder)) {
        return true;
    }
    fault_from_errno(fault, "open the result");
    result_close(copy);
    return false;
}

void result_close(struct result *result) {
    json_decref(result->tree);
    file_close_if_open(&result->arrays);
    file_close_if_open(&result->folder);
    *result = NO_RESULT;
}
