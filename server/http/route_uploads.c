/* The routes under /v1/trajectories. */
#include "api/text.h"
#include "server/http/tus.h"
#include "server/jobs/uploads.h"

struct upload_options {
    const char *name, *format;
};

static const struct parameter upload_parameters[] = {
    {"name", PARAMETER_TEXT, offsetof(struct upload_options, name), ""},
    {"format", PARAMETER_TEXT, offsetof(struct upload_options, format), ""},
    {0}};

bool check_new_upload(struct exchange *exchange, struct fault *fault) {
    const struct format *format;
    return (!tus_is_spoken(exchange) || tus_check_creation(exchange, fault)) &&
           exchange_check_names(exchange, upload_parameters, fault) &&
           format_choose(json_text_of(exchange->query, "format"), &format, fault);
}

static bool keep_body(struct exchange *exchange, struct upload_options options,
                      struct fault *fault) {
    if (!exchange->body.has_file) {
        return FAIL_INVALID(fault, "file",
                            "there is no file; send one with curl -T FILE or -F file=@FILE");
    }
    json_t *upload =
        uploads_add(exchange->service, &exchange->body.draft, options.name, options.format, fault);
    if (upload) {
        snprintf(exchange->location, sizeof exchange->location, "/v1/trajectories/%s",
                 json_text_of(upload, "id"));
    }
    return answer_json(exchange, MHD_HTTP_CREATED, upload, fault);
}

bool answer_new_upload(struct exchange *exchange, struct fault *fault) {
    struct upload_options options = {0};
    bool ok = exchange_options(exchange, upload_parameters, &options, fault) &&
              (tus_is_spoken(exchange) ? tus_create(exchange, options.name, options.format, fault)
                                       : keep_body(exchange, options, fault));
    parameters_free(upload_parameters, &options);
    return ok;
}

bool answer_upload_list(struct exchange *exchange, struct fault *fault) {
    static const struct parameter parameters[] = {PAGE_PARAMETERS, {0}};
    struct page page;
    return exchange_options(exchange, parameters, &page, fault) &&
           answer_json(exchange, MHD_HTTP_OK,
                       uploads_list(exchange->service, page.cursor, page.limit, fault), fault);
}

bool answer_upload(struct exchange *exchange, struct fault *fault) {
    if (exchange_is(exchange, "HEAD") && tus_is_spoken(exchange)) {
        return answer_tus_offset(exchange, fault);
    }
    return answer_json(exchange, MHD_HTTP_OK, uploads_get(exchange->service, exchange->id, fault),
                       fault);
}

bool answer_upload_removal(struct exchange *exchange, struct fault *fault) {
    bool was_partial = partials_delete(exchange->service, exchange->id);
    return (uploads_delete(exchange->service, exchange->id, fault) ||
            (was_partial && fault->code == FAULT_NOT_FOUND)) &&
           answer_empty(exchange, MHD_HTTP_NO_CONTENT, fault);
}
