#include "tests/http/support/call.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <sys/stat.h>

struct capture {
    char *text;
    size_t size;
    FILE *file;
};

static const char *end_capture(struct capture *capture) {
    fclose(capture->file);
    json_t *kept = json_keep(json_stringn_nocheck(capture->text, capture->size));
    free(capture->text);
    return json_string_value(kept);
}

static const char *with_double_quotes(const char *json) {
    char *text = (char *)text_of("%s", json);
    for (char *quote = text; (quote = strchr(quote, '\''));) {
        *quote = '"';
    }
    return text;
}

static FILE *attach_body(CURL *curl, const struct call *call) {
    if (call->json) {
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, with_double_quotes(call->json));
    }
    if (!call->file) {
        return NULL;
    }
    struct stat status = {0};
    FILE *file = fopen(call->file, "rbe");
    ck_assert_msg(file && stat(call->file, &status) == 0, "cannot read %s", call->file);
    curl_easy_setopt(curl, CURLOPT_UPLOAD, 1L);
    curl_easy_setopt(curl, CURLOPT_READDATA, file);
    curl_easy_setopt(curl, CURLOPT_INFILESIZE_LARGE, (curl_off_t)status.st_size);
    return file;
}

struct reply call_daemon(struct call call) {
    struct capture head, body;
    head.file = open_memstream(&head.text, &head.size);
    body.file = open_memstream(&body.text, &body.size);
    struct curl_slist *headers = NULL;
    for (size_t h = 0; h < sizeof call.headers / sizeof *call.headers && call.headers[h]; h++) {
        headers = curl_slist_append(headers, call.headers[h]);
    }
    CURL *curl = curl_easy_init();
    curl_easy_setopt(curl, CURLOPT_URL, text_of("%s%s", trajd.url, call.route));
    curl_easy_setopt(curl, CURLOPT_PATH_AS_IS, 1L);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, call.method);
    curl_easy_setopt(curl, CURLOPT_NOBODY, (long)(strcmp(call.method, "HEAD") == 0));
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_HEADERDATA, head.file);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, body.file);
    FILE *file = attach_body(curl, &call);
    CURLcode outcome = curl_easy_perform(curl);
    struct reply reply = {.headers = end_capture(&head), .body = end_capture(&body)};
    reply.size = body.size;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply.status);
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    if (file) {
        fclose(file);
    }
    ck_assert_msg(outcome == CURLE_OK, "%s %s: %s", call.method, call.route,
                  curl_easy_strerror(outcome));
    reply.json = json_keep(json_loadb(reply.body, reply.size, JSON_REJECT_DUPLICATES, NULL));
    return reply;
}

json_t *expect(long status, struct reply reply) {
    ck_assert_msg(reply.status == status, "expected %ld, got %ld: %.900s", status, reply.status,
                  reply.body);
    return reply.json;
}

json_t *expect_problem(long status, const char *code, const char *mention, struct reply reply) {
    assert_problem(expect(status, reply), code, mention);
    ASSERT_CONTAINS(reply.headers, "Content-Type: application/problem+json");
    ck_assert_int_eq(integer_at(reply.json, "status"), status);
    return reply.json;
}

json_t *get(const char *route) {
    return expect(200, CALL("GET", route));
}

json_t *parse(const char *text) {
    json_t *tree = json_keep(json_loads(text, JSON_DISABLE_EOF_CHECK, NULL));
    ck_assert_msg(tree, "not JSON: %.900s", text);
    return tree;
}

const char *submit(const char *json) {
    return text_at(expect(202, CALL("POST", "/v1/jobs", json)), "id");
}

const char *upload(const char *file) {
    return text_at(expect(201, CALL("PUT", "/v1/trajectories", .file = file)), "id");
}

const char *job_route(const char *id, const char *rest) {
    return text_of("/v1/jobs/%s%s", id, rest);
}

bool job_is(const char *id, const char *state) {
    return strcmp(text_at(get(job_route(id, "")), "state"), state) == 0;
}

int64_t frames_done(const char *id) {
    return integer_at(get(job_route(id, "")), "progress/frames_done");
}

json_t *await_end(const char *id) {
    json_t *job = get(job_route(id, "?wait=250"));
    ck_assert_msg(json_is_string(json_at(job, "ended")), "the job %s did not end", id);
    return job;
}

json_t *await_result(const char *id) {
    const char *state = text_at(await_end(id), "state");
    json_t *result = get(job_route(id, "/result"));
    ck_assert_str_eq(state, "succeeded");
    return result;
}

double metric(const char *name) {
    const char *line = strstr(CALL("GET", "/metrics").body, text_of("\n%s ", name));
    ck_assert_msg(line, "/metrics has no %s", name);
    return strtod(line + strlen(name) + 2, NULL);
}
