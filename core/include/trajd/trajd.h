/* libtrajd: the analyses of trajd, over frames from memory or from files.
 *
 * Make an analysis, set its options, add frames, and take its value or a result whenever you like.
 * Options and results go by the names that the daemon uses, so this header stays as it is when more
 * are added. An analysis is for one thread at a time; different analyses share nothing. Arguments
 * are copied, and need not outlive the call. */
#ifndef TRAJD_TRAJD_H
#define TRAJD_TRAJD_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct trajd_analysis trajd_analysis;
typedef struct trajd_result trajd_result;

/* What the calls that return int return. Later versions may add codes. */
enum {
    TRAJD_OK = 0,
    TRAJD_INVALID_PARAMETER = 1,
    TRAJD_NOT_FOUND = 2,
    TRAJD_TOO_LARGE = 3,
    TRAJD_NO_SPACE = 4,
    TRAJD_UNKNOWN_FORMAT = 5,
    TRAJD_MALFORMED_TRAJECTORY = 6,
    TRAJD_ATOMS_CHANGED = 7,
    TRAJD_TOO_FEW_FRAMES = 8,
    TRAJD_TOO_FEW_ATOMS = 9,
    TRAJD_IMPOSSIBLE_REQUEST = 10,
    TRAJD_SYSTEM_ERROR = 11
};

/* Of the library that is running, such as "1.2.3". */
const char *trajd_version(void);

/* `name` is "melting", "lindemann", "neighbours", "rdf", "structure" or "msd".
 *
 * An analysis keeps the first failure of trajd_new, trajd_set_* or trajd_add_*, and answers every
 * later call with it, so one check at the end is enough. trajd_new returns NULL only when memory is
 * short, and every call takes NULL for an analysis that failed so. */
trajd_analysis *trajd_new(const char *name);
void trajd_free(trajd_analysis *analysis);

/* Says what went wrong in the last call that failed; "" if none has. Valid until the next call. */
const char *trajd_message(const trajd_analysis *analysis);

/* Options are set before the first frame. A flag is the number 0 or 1. Every option also takes
 * text as the daemon's queries do, such as "3.1", "true", "auto" or "Cu,Zn". */
int trajd_set_number(trajd_analysis *analysis, const char *option, double number);
int trajd_set_numbers(trajd_analysis *analysis, const char *option, const double *numbers,
                      size_t count);
int trajd_set_text(trajd_analysis *analysis, const char *option, const char *text);

/* For `flags`: the positions are never wrapped back into the cell. */
enum { TRAJD_UNWRAPPED = 1 };

/* Start from all zeros. Later versions may add fields at the end; `size` tells which there are. */
typedef struct trajd_frame {
    size_t size; /* sizeof(trajd_frame) */
    size_t atoms;
    const double *positions; /* x, y and z of the first atom, then of the second, and so on */

    /* The rest are optional. */
    const double *cell;       /* the vectors a, b and c, as 9 numbers; a zero vector is open */
    const int64_t *ids;       /* with these, each frame may list the atoms in any order */
    const int *types;         /* each atom's type number */
    const char *const *names; /* each atom's element or name, which results prefer to its number */
    size_t flags;
} trajd_frame;

int trajd_add_frame(trajd_analysis *analysis, const trajd_frame *frame);

/* Adds the frames of a file in any format that the daemon reads. */
int trajd_add_file(trajd_analysis *analysis, const char *path);

/* The running value over the frames so far. NaN while there is none, and after a failure. */
double trajd_value(trajd_analysis *analysis);

/* Gives the result over the frames so far, which is the caller's to free and does not need the
 * analysis; or NULL. More frames may follow, also where this fails with TRAJD_TOO_FEW_FRAMES. */
int trajd_report(trajd_analysis *analysis, trajd_result **result);
void trajd_result_free(trajd_result *result);

/* A key is a path with dots: "index", "by_type.Cu", "windows.index", "warnings.no_transition".
 * Where a key is missing, undefined or of another kind, these give NaN or NULL; so they do for a
 * NULL result. Pointers are valid until the result is freed. */
double trajd_result_number(const trajd_result *result, const char *key);
const char *trajd_result_text(const trajd_result *result, const char *key);

/* The values lie row after row; a list has one column. `rows` and `columns` may be NULL. */
const double *trajd_result_array(const trajd_result *result, const char *key, size_t *rows,
                                 size_t *columns);

/* Lists the keys, from index 0; NULL past the last. */
const char *trajd_result_key(const trajd_result *result, size_t index);

#ifdef __cplusplus
}
#endif

#endif
