#include "server/http/body.h"

#include "api/text.h"
#include "core/base/file.h"
#include "server/http/submission.h"
#include "server/jobs/uploads.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

enum { MAX_FIELD_BYTES = 1 << 20, PIPE_WAIT_MILLISECONDS = 250 };

/* jansson's tree for a list of short numbers takes this many times the size of their text. */
enum { TREE_BYTES_A_JSON_BYTE = 24 };

/* No frame is smaller than a burst. */
enum { SLOWEST_BYTES_A_SECOND = 100, BURST_BYTES = 16 };

uint64_t body_announced_length(const struct exchange *exchange) {
    const char *length = exchange_header(exchange, "Content-Length");
    return length ? strtoull(length, NULL, 10) : 0;
}

bool body_is_expected(const struct exchange *exchange) {
    return body_announced_length(exchange) > 0 || exchange_header(exchange, "Transfer-Encoding");
}

/* A simulation may pause for long between small frames, but it writes each at once. Any other
 * sender has its bytes at hand, and so must keep up an average. */
struct sending_pace body_pace(const struct exchange *exchange) {
    const struct body *body = &exchange->body;
    int64_t idle_seconds = exchange->service->settings->idle_seconds;
    if (body->idle_seconds > 0) {
        /* The extra second lets the job notice the silence first, and report it. */
        return (struct sending_pace){BURST_BYTES, 1, body->idle_seconds + 1};
    }
    return body->kind == BODY_TRAJECTORY && body_announced_length(exchange) == 0
               ? (struct sending_pace){BURST_BYTES, 1, (double)idle_seconds}
               : (struct sending_pace){SLOWEST_BYTES_A_SECOND * (uint64_t)idle_seconds, INFINITY,
                                       (double)idle_seconds};
}

static bool check_json_size(const struct body *body, uint64_t bytes, struct fault *fault) {
    uint64_t most = body->kind == BODY_ARRAY_JSON ? MAX_ARRAY_JSON_BYTES : MAX_JSON_BYTES;
    return bytes <= most ||
           FAIL(fault, FAULT_TOO_LARGE,
                "this route takes at most %s of JSON; a trajectory goes to /v1/trajectories",
                describe_size((double)most).text);
}

/* Reserves memory, so that many large bodies at once cannot exceed --max-memory. */
static bool hold_memory(struct exchange *exchange, size_t bytes, struct fault *fault) {
    struct body *body = &exchange->body;
    uint64_t more = body->text.size + bytes > MAX_JSON_BYTES ? bytes * TREE_BYTES_A_JSON_BYTE : 0;
    if (more == 0 || queue_take_memory(&exchange->service->queue, more)) {
        body->memory_held += more;
        return true;
    }
    return body->memory_held + more > exchange->service->settings->max_memory
               ? FAIL(fault, FAULT_TOO_LARGE, "reading this JSON takes more than --max-memory")
               : FAIL(fault, FAULT_QUEUE_FULL, "jobs hold the memory for this; try again later");
}

static bool begin_file(struct exchange *exchange, struct fault *fault) {
    struct body *body = &exchange->body;
    if (body->has_file) {
        return FAIL_INVALID(fault, "file",
                            "the form has two files; send one trajectory a request, and any other "
                            "file under the name of a parameter that takes one");
    }
    body->has_file = true;
    return submission_is_streamed(exchange)
               ? submission_start_stream(exchange, fault)
               : draft_open(&body->draft, &exchange->service->state, fault);
}

/* Waiting here slows the sender to the job's pace. When the job reads no more, the rest is dropped
 * rather than refused, because a broken pipe could kill the simulation that sends it. */
static bool pass_to_job(struct exchange *exchange, const char *bytes, size_t count,
                        struct fault *fault) {
    struct body *body = &exchange->body;
    while (count > 0 && body->pipe >= 0) {
        ssize_t written = write(body->pipe, bytes, count);
        if (written >= 0) {
            bytes += written;
            count -= (size_t)written;
        } else if (errno != EAGAIN && errno != EINTR) {
            file_close_if_open(&body->pipe);
        } else if (exchange->service->stopping) {
            return FAIL(fault, FAULT_QUEUE_FULL, "the daemon is stopping");
        } else {
            poll(&(struct pollfd){body->pipe, POLLOUT}, 1, PIPE_WAIT_MILLISECONDS);
        }
    }
    return true;
}

static bool receive_file(struct exchange *exchange, const char *bytes, size_t count,
                         struct fault *fault) {
    struct body *body = &exchange->body;
    if (body->is_streamed) {
        return pass_to_job(exchange, bytes, count, fault);
    }
    if (exchange_header(exchange, "Idempotency-Key")) {
        body->digest = (uint32_t)crc32_z(body->digest, (const Bytef *)bytes, count);
    }
    return draft_append(body->attachment ? body->attachment : &body->draft, bytes, count,
                        exchange->service->settings->max_upload, fault);
}

static const char *without_folders(const char *name) {
    for (const char *slash; (slash = strpbrk(name, "/\\"));) {
        name = slash + 1;
    }
    return name;
}

static void name_file(struct exchange *exchange, const char *path) {
    const char *name = without_folders(path);
    if (*name && !json_object_get(exchange->query, "name")) {
        json_object_set_new(exchange->query, "name", json_text(name));
    }
}

static bool begin_attachment(struct exchange *exchange, const struct parameter *row,
                             const struct part *part, struct fault *fault) {
    struct body *body = &exchange->body;
    if (body->is_streamed) {
        return FAIL_INVALID(fault, row->name,
                            "with store=false the job starts when its trajectory does, so the form "
                            "must have %s before file",
                            row->name);
    }
    body->attachment = attachments_add(&body->attachments, row, &exchange->service->state, fault);
    char value[sizeof ATTACHMENT_MARK + sizeof part->file_name];
    snprintf(value, sizeof value, ATTACHMENT_MARK "%s", without_folders(part->file_name));
    json_t *text = json_text(value);
    bool ok = body->attachment && (text || FAIL_MEMORY(fault)) &&
              exchange_add_parameter(exchange, row->name, json_string_value(text), fault);
    json_decref(text);
    return ok;
}

static bool begin_part(void *context, const struct part *part, struct fault *fault) {
    struct exchange *exchange = context;
    struct body *body = &exchange->body;
    body->part = *part;
    body->part.is_file = part->is_file || strcmp(part->name, "file") == 0;
    body->text.size = 0;
    body->attachment = NULL;
    const struct parameter *row =
        exchange->analysis ? request_find(exchange->analysis, part->name) : NULL;
    if (part->is_file && row && row->names_file) {
        return begin_attachment(exchange, row, part, fault);
    }
    if (!body->part.is_file) {
        return !body->has_file || (!body->is_streamed && strcmp(part->name, "store") != 0) ||
               FAIL_INVALID(fault, "store",
                            "with store=false, the form's fields must precede its file");
    }
    if (submission_is_streamed(exchange)) {
        name_file(exchange, part->file_name);
    } else if (!*exchange->id) {
        snprintf(exchange->id, sizeof exchange->id, "%s", part->file_name);
    }
    return begin_file(exchange, fault);
}

static bool receive_part(void *context, const char *bytes, size_t count, struct fault *fault) {
    struct exchange *exchange = context;
    struct body *body = &exchange->body;
    if (body->part.is_file) {
        return receive_file(exchange, bytes, count, fault);
    }
    return ((body->text.size + count <= MAX_FIELD_BYTES && !memchr(bytes, '\0', count)) ||
            FAIL_INVALID(fault, body->part.name,
                         "the form's field %.80s is no short text; name the trajectory 'file'",
                         body->part.name)) &&
           buffer_append(&body->text, bytes, count, fault);
}

static bool end_part(void *context, struct fault *fault) {
    struct exchange *exchange = context;
    struct body *body = &exchange->body;
    return body->part.is_file ||
           (buffer_append(&body->text, "", 1, fault) &&
            exchange_add_parameter(exchange, body->part.name, body->text.data, fault));
}

/* Returns 0 for a bad value, which is refused later. */
static double asked_idle_seconds(const struct exchange *exchange) {
    struct fault unused;
    const struct parameter *row = request_find(exchange->analysis, "idle_seconds");
    json_t *asked = parameter_canonical(row, parameter_given(row, exchange->query), &unused);
    double seconds = json_number_value(asked);
    json_decref(asked);
    return seconds;
}

bool body_begin(struct exchange *exchange, enum body_kind kind, struct fault *fault) {
    struct body *body = &exchange->body;
    const char *content_type = exchange_header(exchange, "Content-Type");
    body->kind = kind;
    if (kind != BODY_NONE && exchange_header(exchange, "Content-Range")) {
        return FAIL_INVALID(fault, "Content-Range",
                            "Content-Range is refused, since a part would be taken for the whole "
                            "file; send all of it, or resume with trajctl or another tus client");
    }
    if (kind == BODY_PIECE) {
        return true;
    }
    if (kind != BODY_TRAJECTORY) {
        return check_json_size(body, body_announced_length(exchange), fault);
    }
    if (exchange->analysis && exchange_header(exchange, "Body-From") &&
        (body_is_expected(exchange) || submission_is_streamed(exchange))) {
        return FAIL_INVALID(fault, "Body-From",
                            "Body-From goes with no body, and not with store=false");
    }
    /* A simulation may take long over its first frame too. */
    body->idle_seconds = submission_is_streamed(exchange) ? asked_idle_seconds(exchange) : 0;
    body->is_form = multipart_is(content_type);
    if (body->is_form) {
        struct multipart_listener listener = {exchange, begin_part, receive_part, end_part};
        return multipart_open(&body->form, content_type, listener, fault);
    }
    name_file(exchange, exchange->id);
    uint64_t bytes = body_announced_length(exchange);
    return submission_is_streamed(exchange) ||
           (check_upload_size(bytes, exchange->service->settings->max_upload, fault) &&
            (bytes == 0 || disk_check(exchange->service->state.disk, bytes, "this upload", fault)));
}

/* Refuses parameters that were sent in place of a trajectory. No format begins as they do. */
static bool check_not_parameters(const char *bytes, size_t count, struct fault *fault) {
    static const char *const starts[] = {"{\"", "path=", "trajectory=", "url=", NULL};
    for (const char *const *start = starts; *start; start++) {
        if (count >= strlen(*start) && memcmp(bytes, *start, strlen(*start)) == 0) {
            return FAIL(
                fault, FAULT_UNKNOWN_FORMAT,
                "this route's body is the trajectory itself, but this one holds parameters; "
                "put them in the query, or send them as JSON to /v1/jobs");
        }
    }
    return true;
}

bool body_receive(struct exchange *exchange, const char *bytes, size_t count, struct fault *fault) {
    struct body *body = &exchange->body;
    body->received += count;
    if (body->kind == BODY_PIECE) {
        return partial_append(&body->partial, bytes, count, fault);
    }
    if (body->kind != BODY_TRAJECTORY) {
        return check_json_size(body, body->received, fault) &&
               hold_memory(exchange, count, fault) &&
               buffer_append(&body->text, bytes, count, fault);
    }
    if (body->is_form) {
        return multipart_feed(&body->form, bytes, count, fault);
    }
    return (body->has_file ||
            (check_not_parameters(bytes, count, fault) && begin_file(exchange, fault))) &&
           receive_file(exchange, bytes, count, fault);
}

/* With Body-From, an upload's bytes stand for the body, and so belong to the job. */
static bool borrow_upload(struct exchange *exchange, struct fault *fault) {
    struct body *body = &exchange->body;
    const char *id = exchange->analysis ? exchange_header(exchange, "Body-From") : NULL;
    if (!id) {
        return true;
    }
    body->has_file = true;
    body->digest = (uint32_t)crc32_z(0, (const Bytef *)id, strlen(id));
    return uploads_lend(exchange->service, id, &body->draft, fault);
}

bool body_finish(struct exchange *exchange, struct fault *fault) {
    struct body *body = &exchange->body;
    if (body->kind != BODY_TRAJECTORY) {
        return true;
    }
    if (!borrow_upload(exchange, fault)) {
        return false;
    }
    /* An empty file must be reported as empty, not as missing. */
    bool is_empty_file = !body->has_file && !body->is_form && exchange_is(exchange, "PUT") &&
                         !submission_names_source(exchange);
    if ((body->is_form && !multipart_finish(&body->form, fault)) ||
        (is_empty_file && !begin_file(exchange, fault))) {
        return false;
    }
    name_file(exchange, exchange->id);
    if (body->job) {
        body->job->body_is_whole = true;
    }
    file_close_if_open(&body->pipe);
    body->idle_seconds = 0;
    return true;
}

void body_close(struct exchange *exchange) {
    struct body *body = &exchange->body;
    file_close_if_open(&body->pipe);
    job_release(body->job);
    attachments_close(&body->attachments, &exchange->service->state);
    draft_close(&body->draft, &exchange->service->state);
    partial_close(&body->partial);
    multipart_close(&body->form);
    buffer_free(&body->text);
    if (body->memory_held) {
        queue_give_memory(&exchange->service->queue, body->memory_held);
    }
    *body = (struct body){.received = body->received, .draft = NO_DRAFT, .pipe = -1};
}

static bool check_depth(const struct buffer *text, struct fault *fault) {
    int depth = 0;
    bool in_string = false;
    for (size_t at = 0; at < text->size && depth <= MAX_JSON_DEPTH; at++) {
        char letter = text->data[at];
        in_string ^= letter == '"';
        at += in_string && letter == '\\';
        depth +=
            in_string ? 0 : (letter == '[' || letter == '{') - (letter == ']' || letter == '}');
    }
    return depth <= MAX_JSON_DEPTH ||
           FAIL(fault, FAULT_INVALID_JSON, "the JSON is nested over %d deep", MAX_JSON_DEPTH);
}

json_t *body_object(struct exchange *exchange, struct fault *fault) {
    struct buffer *text = &exchange->body.text;
    if (!(text->size > 0 ||
          FAIL(fault, FAULT_INVALID_JSON, "the body must be a JSON object, but it is empty")) ||
        !check_depth(text, fault)) {
        return NULL;
    }
    /* Windows editors put a byte-order mark in front. */
    size_t mark = text->size >= 3 && memcmp(text->data, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    json_error_t error;
    json_t *tree = json_loadb(text->data + mark, text->size - mark,
                              JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &error);
    buffer_free(text);
    if (json_is_object(tree)) {
        return tree;
    }
    if (tree) {
        (void)FAIL(fault, FAULT_INVALID_JSON, "the body must be a JSON object");
    } else {
        fault_set(fault, FAULT_INVALID_JSON, NULL, error.line,
                  "the body is not JSON at line %d, column %d: %s", error.line, error.column,
                  error.text);
    }
    json_decref(tree);
    return NULL;
}
