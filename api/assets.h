/* The files that are built into the daemon. embed.py writes their table. */
#pragma once

#include <stddef.h>
#include <string.h>

struct asset {
    const char *path, *media_type;
    const unsigned char *bytes;
    size_t size;
};

/* The table ends with a row that has no path. */
extern const struct asset assets[];

/* Returns NULL if no file has this path. */
static inline const struct asset *asset_at_path(const char *path) {
    path = strcmp(path, "/") == 0 ? "/index.html" : path;
    const struct asset *asset = assets;
    while (asset->path && strcmp(asset->path, path) != 0) {
        asset++;
    }
    return asset->path ? asset : NULL;
}
