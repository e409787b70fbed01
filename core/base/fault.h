/* Errors. A function that can fail returns false (or NULL) and fills the caller's fault with a
 * code, a sentence for the user, and the place. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum fault_code {
    FAULT_NONE,
    FAULT_INVALID_PARAMETER,
    FAULT_INVALID_JSON,
    FAULT_UNAUTHORIZED,
    FAULT_FORBIDDEN,
    FAULT_NOT_FOUND,
    FAULT_METHOD_NOT_ALLOWED,
    FAULT_CONFLICT,
    FAULT_TOO_LARGE,
    FAULT_QUEUE_FULL,
    FAULT_NO_SPACE,
    FAULT_UNKNOWN_FORMAT,
    FAULT_MALFORMED_TRAJECTORY,
    FAULT_ATOMS_CHANGED,
    FAULT_TOO_FEW_FRAMES,
    FAULT_TOO_FEW_ATOMS,
    FAULT_IMPOSSIBLE_REQUEST,
    FAULT_INTERNAL,
    FAULT_CODES
};

/* The user's limit that a too_large fault met. Core's messages call them "the memory limit" and
 * "the output limit", because each program has its own name for the setting. */
enum fault_limit { LIMIT_NONE, LIMIT_MEMORY, LIMIT_OUTPUT };

struct fault {
    enum fault_code code;
    enum fault_limit limit;
    int64_t frame; /* from 0; -1 where none applies */
    int64_t line;  /* from 1; 0 where none applies */
    char parameter[64];
    char detail[640];
};

#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

/* Replaces the whole fault. `parameter` may be NULL. */
PRINTF_LIKE(5, 6)
void fault_set(struct fault *fault, enum fault_code code, const char *parameter, int64_t line,
               const char *format, ...);

/* Sets the fault from errno, as "cannot <action>". The code is no_space for a full disk, and
 * otherwise internal. */
void fault_from_errno(struct fault *fault, const char *action);

/* Records the frame, and puts the file (or NULL), frame and line in front of the detail. */
void fault_locate(struct fault *fault, const char *file, int64_t frame);

/* Blames `parameter`, and puts its name in front of the detail. */
void fault_within(struct fault *fault, const char *parameter);

/* If the fault met a limit, ends its detail with the name of the setting that raises that limit.
 * A second call adds nothing. */
void fault_name_limit(struct fault *fault, const char *memory_setting, const char *output_setting);

/* These set the fault and evaluate to false, so that `return FAIL(...)` does both. */
#define FAIL(fault, code, ...) (fault_set(fault, code, NULL, 0, __VA_ARGS__), false)
#define FAIL_PARAMETER(fault, code, name, ...) (fault_set(fault, code, name, 0, __VA_ARGS__), false)
#define FAIL_INVALID(fault, name, ...)                                                             \
    FAIL_PARAMETER(fault, FAULT_INVALID_PARAMETER, name, __VA_ARGS__)
#define FAIL_MALFORMED(fault, line, ...)                                                           \
    (fault_set(fault, FAULT_MALFORMED_TRAJECTORY, NULL, line, __VA_ARGS__), false)
#define FAIL_LIMIT(fault, which, name, ...)                                                        \
    (fault_set(fault, FAULT_TOO_LARGE, name, 0, __VA_ARGS__), (fault)->limit = (which), false)
#define FAIL_ERRNO(fault, action) (fault_from_errno(fault, action), false)
#define FAIL_MEMORY(fault) FAIL(fault, FAULT_TOO_LARGE, "the machine ran out of memory")

/* A size for a message, such as "1.5 GiB". */
struct size_text {
    char text[24];
};
struct size_text describe_size(double bytes);
