/* The table of routes. A handler answers and is true, or is false and the fault becomes the answer.
 */
#pragma once

#include "server/http/answer.h"

typedef bool handler(struct exchange *exchange, struct fault *fault);

struct route {
    const char *method;
    const char *pattern; /* {analysis} is the name of one; any other {word} goes to `id` */
    handler *answer;     /* once the whole body is there */
    bool takes_query;    /* otherwise any parameter is refused */
    enum body_kind body;
    handler *check; /* optional; refuses before the body is sent */
    bool needs_no_token;
    const struct parameter *lists; /* optional; the query may repeat these keys */
};

extern const struct parameter omit_parameters[];

/* NULL past the last. */
const struct route *route_at(size_t index);

/* Sets the exchange's route, id and offer. */
bool routes_find(struct exchange *exchange, struct fault *fault);

handler answer_analysis, check_analysis, answer_new_job, answer_estimate;
handler answer_job_list, answer_job, answer_cancel, answer_resume, answer_job_removal;
handler answer_result, answer_accumulator, answer_events;
handler answer_csv, answer_svg, answer_lammpstrj, answer_extxyz, answer_abridged;
handler answer_new_upload, check_new_upload, answer_upload_list, answer_upload,
    answer_upload_removal;
handler answer_files, answer_radial_profile;
handler answer_info, answer_health, answer_metrics, answer_asset;

/* The result of this job, or the error that it failed with. */
bool answer_result_of(struct exchange *exchange, const char *id, struct fault *fault);

/* A page of a list, as the query asks for it. */
struct page {
    int64_t limit, cursor;
    int state;
};

#define PAGE_PARAMETERS                                                                            \
    {"limit", PARAMETER_INTEGER, offsetof(struct page, limit), "", "100", .min = 1, .max = 1000},  \
    {                                                                                              \
        "cursor", PARAMETER_INTEGER, offsetof(struct page, cursor), "", "1e15", .min = 1,          \
                                                                                .max = 1e15        \
    }
