/* The table of routes. A handler either answers and returns true, or returns false and its fault
 * becomes the answer. */
#pragma once

#include "server/http/answer.h"

typedef bool handler(struct exchange *exchange, struct fault *fault);

struct route {
    const char *method;
    const char *pattern; /* {analysis} matches an analysis; any other {word} fills `id` */
    handler *answer;     /* called once the whole body has arrived */
    bool takes_query;    /* otherwise any parameter is refused */
    enum body_kind body;
    handler *check; /* optional; may refuse before the body is sent */
    bool needs_no_token;
    const struct parameter *lists; /* optional; the query may repeat these keys */
};

extern const struct parameter omit_parameters[];

/* Returns NULL past the last route. */
const struct route *route_at(size_t index);

/* Sets the exchange's route, id and analysis. */
bool routes_find(struct exchange *exchange, struct fault *fault);

handler answer_analysis, check_analysis, answer_new_job, answer_estimate;
handler answer_job_list, answer_job, answer_cancel, answer_resume, answer_job_removal;
handler answer_result, answer_accumulator, answer_events;
handler answer_csv, answer_svg, answer_lammpstrj, answer_extxyz, answer_abridged;
handler answer_new_upload, check_new_upload, answer_upload_list, answer_upload,
    answer_upload_removal;
handler answer_files, answer_radial_profile;
handler answer_info, answer_health, answer_metrics, answer_openapi, answer_asset;

/* Answers with the job's result, or with the error that it failed with. */
bool answer_result_of(struct exchange *exchange, const char *id, struct fault *fault);

/* The page of a list that the query asks for. */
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
