/* File names that are not UTF-8. Answers show their stray bytes as Latin-1 letters, and requests
 * can only be in UTF-8, so such a name comes back spelt as it was shown. */
#pragma once

#include <limits.h>
#include <stdbool.h>

/* Gives the spelling that answers have for this path. Returns false if that is the path itself, or
 * too long. */
bool latin1_shown(const char *path, char shown[PATH_MAX]);

/* Gives the absolute path on disk that is shown as this one. A name that exists as it is given
 * wins. Returns false if no name had to change. */
bool latin1_on_disk(const char *shown, char path[PATH_MAX]);
