/* Results and jobs, for people to read. A summary is a result without its long arrays. */
#pragma once

#include <jansson.h>

void show_result(const char *source, const json_t *summary);

/* On standard error. */
void show_warnings(const char *source, const json_t *summary);

/* A result's row in a table of several, as a new reference. */
json_t *row_of_result(const char *source, const json_t *summary);

void show_job(const json_t *job);
json_t *row_of_job(const json_t *job);

/* The job's label, else the name of what it reads. */
const char *job_title(const json_t *job);

/* How far it is, such as "frame 120 of 280". */
struct frames_text {
    char text[80];
};
struct frames_text describe_frames(const json_t *job);
struct frames_text describe_frames_done(double done, double total); /* The total may be NaN. */

/* NaN where there is no number at this path of keys with dots between them. */
double number_in(const json_t *tree, const char *path);

/* Empty where there is no text. */
const char *string_in(const json_t *tree, const char *path);
