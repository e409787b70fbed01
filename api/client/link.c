#include "api/client/link.h"

#include "api/client/terminal.h"
#include "api/results/pen.h"
#include "api/text.h"
#include "core/base/common.h"
#include "core/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define UNIX_SCHEME "unix:"

enum { CONNECT_SECONDS = 15, STALL_SECONDS = 120 };
enum { MAX_ANSWER_BYTES = 512 << 20, UPLOAD_PIECE_BYTES = 1 << 20 };

struct link_transfer {
    struct link_request call;
    CURL *curl;
    struct buffer answer;
    int fd;              /* of the upload */
    int64_t size, given; /* of the upload; the size is -1 if unknown */
    bool is_sent;
    double began;
    struct fault fault; /* on this side of the connection */
    char error[CURL_ERROR_SIZE];
};

static bool url_has(CURLU *url, CURLUPart part, const char *among) {
    char *text = NULL;
    bool has = curl_url_get(url, part, &text, 0) == CURLUE_OK &&
               (!among || span_is_among(span_of(text), among));
    curl_free(text);
    return has;
}

/* A bad URL is not repeated, since it may hold a password. */
static bool read_server(struct link *link, const char *server, struct fault *fault) {
    CURLU *url = curl_url();
    bool ok = curl_url_set(url, CURLUPART_URL, server, CURLU_GUESS_SCHEME) == CURLUE_OK &&
              url_has(url, CURLUPART_SCHEME, "http https") && !url_has(url, CURLUPART_USER, NULL) &&
              !url_has(url, CURLUPART_QUERY, NULL) && !url_has(url, CURLUPART_FRAGMENT, NULL) &&
              curl_url_get(url, CURLUPART_URL, &link->base, 0) == CURLUE_OK;
    link->is_local = url_has(url, CURLUPART_HOST, "localhost 127.0.0.1 [::1]");
    curl_url_cleanup(url);
    for (size_t end = ok ? strlen(link->base) : 0; end > 0 && link->base[end - 1] == '/'; end--) {
        link->base[end - 1] = '\0';
    }
    return ok || FAIL(fault, FAULT_INVALID_PARAMETER,
                      "the server must be like http://HOST:PORT, https://HOST:PORT or unix:PATH, "
                      "with no user and no query");
}

static bool check_socket_path(const char *path, struct fault *fault) {
    const size_t most = sizeof((struct sockaddr_un){0}.sun_path) - 1;
    return (*path && strlen(path) <= most) ||
           FAIL(fault, FAULT_INVALID_PARAMETER,
                UNIX_SCHEME " must be followed by a socket's path of at most %zu bytes", most);
}

bool link_open(struct link *link, const struct client_options *options, struct fault *fault) {
    *link = (struct link){curl_easy_init(), .ca_file = options->ca_file};
    bool is_unix = span_starts_with(span_of(options->server), UNIX_SCHEME);
    link->socket = is_unix ? options->server + strlen(UNIX_SCHEME) : NULL;
    bool ok = (link->curl || FAIL_MEMORY(fault)) &&
              (!is_unix || check_socket_path(link->socket, fault)) &&
              read_server(link, is_unix ? "http://localhost" : options->server, fault);
    link->shown = is_unix ? options->server : link->base;
    return ok && options_token(options, &link->token, fault);
}

void link_close(struct link *link) {
    curl_easy_cleanup(link->curl);
    curl_free(link->base);
    free(link->token);
}

static long status_of(const struct link_transfer *transfer) {
    long status = 0;
    curl_easy_getinfo(transfer->curl, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

static size_t receive(char *bytes, size_t size, size_t count, void *context) {
    struct link_transfer *transfer = context;
    if (!transfer->call.download || status_of(transfer) != 200) {
        return buffer_append(&transfer->answer, bytes, size * count, &transfer->fault) ? count : 0;
    }
    bool ok = fwrite(bytes, size, count, transfer->call.download) == count ||
              FAIL_ERRNO(&transfer->fault, "write the result");
    return ok ? count : 0;
}

static size_t receive_header(char *bytes, size_t size, size_t count, void *context) {
    struct link_reply *reply = context;
    struct span line = {bytes, bytes + size * count}, name = span_take_until(&line, ':');
    struct span value = span_trim(span_take_until(&line, '\n'));
    char text[sizeof reply->location];
    snprintf(text, sizeof text, "%.*s", (int)span_size(value), value.begin);
    if (span_is_in_any_case(name, "Location")) {
        memcpy(reply->location, text, sizeof text);
    } else if (span_is_in_any_case(name, "Upload-Offset")) {
        reply->offset = is_digit(*text) ? strtoll(text, NULL, 10) : -1;
    } else if (span_is_in_any_case(name, "Tus-Version")) {
        reply->speaks_tus = strstr(text, "1.0.0");
    }
    return count;
}

static bool fail_reading(struct link_transfer *transfer) {
    return FAIL(&transfer->fault, FAULT_NOT_FOUND, "cannot read it: %s", strerror(errno));
}

/* A pipe's bytes go out as they come. A file that grows is sent as long as it was at first. */
static size_t give(char *into, size_t size, size_t count, void *context) {
    enum { LOOK_MILLISECONDS = 200 };
    struct link_transfer *transfer = context;
    struct pollfd watch = {transfer->fd, POLLIN};
    while (!interrupted() && poll(&watch, 1, LOOK_MILLISECONDS) <= 0) {
    }
    /* Ctrl-C also ends the program that feeds the pipe, and its end is not the trajectory's. */
    if (interrupted()) {
        return CURL_READFUNC_ABORT;
    }
    size_t left = transfer->size < 0 ? SIZE_MAX : (size_t)(transfer->size - transfer->given);
    ssize_t got = read(transfer->fd, into, min_size(size * count, left));
    if (got < 0) {
        fail_reading(transfer);
        return CURL_READFUNC_ABORT;
    }
    if (got == 0 && transfer->given < transfer->size) {
        fault_set(&transfer->fault, FAULT_CONFLICT, NULL, 0, "it shrank while it was sent");
        return CURL_READFUNC_ABORT;
    }
    transfer->given += got;
    transfer->is_sent = got == 0 || transfer->given == transfer->size;
    return (size_t)got;
}

static int watch(void *context, curl_off_t to_receive, curl_off_t received, curl_off_t to_send,
                 curl_off_t sent) {
    const struct link_transfer *transfer = context;
    const struct link_request *call = &transfer->call;
    bool sends = call->upload || call->piece;
    double here = (double)(sends ? sent : received);
    double done = here + (call->piece ? (double)call->piece->offset : 0);
    double all = (double)(call->piece ? call->piece->total : sends ? to_send : to_receive);
    double elapsed = monotonic_seconds() - transfer->began;
    if (call->subject && here > 0) {
        char detail[64];
        snprintf(detail, sizeof detail, "%s %s", describe_size(done).text,
                 sends ? "sent" : "received");
        progress_show(call->subject, all > 0 ? done / all : NAN, detail,
                      elapsed > 1 ? elapsed * (all - done) / here : NAN);
    }
    return interrupted() && !(call->must_finish && transfer->is_sent);
}

static bool open_piece(struct link_transfer *transfer) {
    const struct link_piece *piece = transfer->call.piece;
    transfer->fd = dup(piece->fd);
    transfer->size = piece->size;
    /* A connection that has died without a word is given up, so that another can go on. */
    curl_easy_setopt(transfer->curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(transfer->curl, CURLOPT_LOW_SPEED_TIME, (long)STALL_SECONDS);
    return (transfer->fd >= 0 && lseek(transfer->fd, piece->offset, SEEK_SET) >= 0) ||
           fail_reading(transfer);
}

static bool open_whole(struct link_transfer *transfer) {
    bool is_input = strcmp(transfer->call.upload, "-") == 0;
    struct stat status;
    transfer->fd = is_input ? dup(STDIN_FILENO) : open(transfer->call.upload, O_RDONLY | O_CLOEXEC);
    if (transfer->fd < 0 || fstat(transfer->fd, &status) != 0) {
        return fail_reading(transfer);
    }
    transfer->size = !is_input && S_ISREG(status.st_mode) && status.st_size ? status.st_size : -1;
    return true;
}

static bool open_upload(struct link_transfer *transfer) {
    if (!(transfer->call.piece ? open_piece(transfer) : open_whole(transfer))) {
        return false;
    }
    curl_easy_setopt(transfer->curl, CURLOPT_UPLOAD, 1L);
    curl_easy_setopt(transfer->curl, CURLOPT_INFILESIZE_LARGE, (curl_off_t)transfer->size);
    curl_easy_setopt(transfer->curl, CURLOPT_UPLOAD_BUFFERSIZE, (long)UPLOAD_PIECE_BYTES);
    curl_easy_setopt(transfer->curl, CURLOPT_READFUNCTION, give);
    curl_easy_setopt(transfer->curl, CURLOPT_READDATA, transfer);
    return true;
}

static bool set_url(const struct link *link, const char *path, const json_t *query,
                    struct fault *fault) {
    struct buffer url = {0};
    struct pen pen = {&url, fault};
    pen_print(&pen, "%s%s", link->base, path);
    const char *name, *before = "?";
    json_t *value;
    json_object_foreach((json_t *)query, name, value) {
        char *escaped = curl_easy_escape(link->curl, json_string_value(value), 0);
        pen_print(&pen, "%s%s=%s", before, name, escaped ? escaped : "");
        curl_free(escaped);
        before = "&";
    }
    curl_easy_setopt(link->curl, CURLOPT_URL, url.data);
    buffer_free(&url);
    return !pen.failed;
}

/* No redirect is followed, so the token goes to this server alone. */
static void set_connection(const struct link *link) {
    CURL *curl = link->curl;
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "trajctl/" TRAJD_VERSION);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(curl, CURLOPT_TCP_KEEPALIVE, 1L);
    curl_easy_setopt(curl, CURLOPT_UNIX_SOCKET_PATH, link->socket);
    if (link->is_local) {
        curl_easy_setopt(curl, CURLOPT_PROXY, "");
    }
    if (link->ca_file) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, link->ca_file);
        curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
    }
    if (link->token) {
        curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
        curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, link->token);
    }
}

static bool has_method(const struct link_request *call, const char *method) {
    return call->method && strcmp(call->method, method) == 0;
}

static CURLcode perform(struct link_transfer *transfer) {
    CURL *curl = transfer->curl;
    struct curl_slist *headers = curl_slist_append(NULL, "Prefer: respond-async");
    const struct link_request *call = &transfer->call;
    for (size_t h = 0; h < COUNT_OF(call->headers) && call->headers[h]; h++) {
        headers = curl_slist_append(headers, call->headers[h]);
    }
    if (has_method(call, "POST")) {
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, "");
    } else if (has_method(call, "HEAD")) {
        curl_easy_setopt(curl, CURLOPT_NOBODY, 1L);
    } else {
        curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, call->method);
    }
    if (call->reply) {
        curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, receive_header);
        curl_easy_setopt(curl, CURLOPT_HEADERDATA, call->reply);
    }
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, call->seconds);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, transfer->error);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, transfer);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, watch);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, transfer);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    CURLcode code = curl_easy_perform(curl);
    curl_slist_free_all(headers);
    return code;
}

static bool fail_transport(const struct link *link, const struct link_transfer *transfer,
                           CURLcode code, struct fault *fault) {
    const char *cause = *transfer->error ? transfer->error : curl_easy_strerror(code);
    if (transfer->fault.code != FAULT_NONE) {
        *fault = transfer->fault;
        return false;
    }
    switch (code) {
    case CURLE_ABORTED_BY_CALLBACK:
        return FAIL(fault, FAULT_CONFLICT, "interrupted");
    case CURLE_COULDNT_CONNECT:
    case CURLE_COULDNT_RESOLVE_HOST:
        return FAIL(fault, FAULT_INTERNAL,
                    "cannot reach %s (%s); start trajd, or give --server or TRAJD_SERVER",
                    link->shown, curl_easy_strerror(code));
    case CURLE_PEER_FAILED_VERIFICATION:
        return FAIL(fault, FAULT_INTERNAL,
                    "cannot trust %s (%s); --ca-file names the certificate to trust", link->shown,
                    cause);
    case CURLE_PARTIAL_FILE:
        return FAIL(fault, FAULT_INTERNAL, "%s broke off its answer; its log says why",
                    link->shown);
    default:
        return FAIL(fault, FAULT_INTERNAL, "the exchange with %s broke off: %s", link->shown,
                    cause);
    }
}

/* A refusal in the middle of an upload may also break the connection, and says more than that. */
static bool judge(const struct link *link, const struct link_transfer *transfer, CURLcode code,
                  const json_t *answer, struct fault *fault) {
    long status = status_of(transfer);
    const char *detail = status >= 400 ? json_text_of(answer, "detail") : NULL;
    if (detail) {
        enum fault_code kind = status == 429   ? FAULT_QUEUE_FULL
                               : status == 401 ? FAULT_UNAUTHORIZED
                                               : FAULT_CONFLICT;
        return FAIL(fault, kind, "%s%s", detail,
                    status == 401 && !link->token ? "; set TRAJD_TOKEN, or give --token-file" : "");
    }
    if (code != CURLE_OK) {
        return fail_transport(link, transfer, code, fault);
    }
    return (status / 100 == 2 && (json_is_object(answer) || transfer->call.download ||
                                  status == 204 || transfer->call.reply)) ||
           FAIL(fault, FAULT_INTERNAL, "%s answered with status %ld, but not as trajd does",
                link->shown, status);
}

json_t *link_call(struct link *link, struct link_request call, struct fault *fault,
                  const char *path, ...) {
    char filled[256];
    va_list arguments;
    va_start(arguments, path);
    vsnprintf(filled, sizeof filled, path, arguments);
    va_end(arguments);
    struct link_transfer transfer = {call,
                                     link->curl,
                                     {.limit = MAX_ANSWER_BYTES},
                                     .fd = -1,
                                     .is_sent = !call.upload && !call.piece,
                                     .began = monotonic_seconds()};
    if (call.reply) {
        *call.reply = (struct link_reply){.offset = -1};
    }
    set_connection(link);
    bool ready = set_url(link, filled, call.query, &transfer.fault) &&
                 (transfer.is_sent || open_upload(&transfer));
    CURLcode code = ready ? perform(&transfer) : CURLE_FAILED_INIT;
    json_t *answer = json_loadb(transfer.answer.data, transfer.answer.size, 0, NULL);
    bool ok = ready ? judge(link, &transfer, code, answer, fault)
                    : fail_transport(link, &transfer, code, fault);
    if (call.reply) {
        call.reply->status = status_of(&transfer);
        call.reply->broke = code != CURLE_OK && code != CURLE_PEER_FAILED_VERIFICATION &&
                            call.reply->status < 400 && transfer.fault.code == FAULT_NONE;
    }
    curl_easy_reset(link->curl);
    buffer_free(&transfer.answer);
    file_close_if_open(&transfer.fd);
    if (!ok) {
        json_decref(answer);
        return NULL;
    }
    return answer ? answer : json_null();
}

/* Other programs listen on the default port too. */
bool link_finds_daemon(struct link *link) {
    enum { PROBE_SECONDS = 3 };
    struct fault fault;
    json_t *info =
        link_call(link, (struct link_request){.seconds = PROBE_SECONDS}, &fault, "/v1/info");
    bool found =
        info ? json_object_get(info, "analyses") != NULL : fault.code == FAULT_UNAUTHORIZED;
    json_decref(info);
    return found;
}
