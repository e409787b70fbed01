/* Reads a URL as a stream. It follows redirects among the allowed hosts, and tries again when the
 * server is busy or the connection breaks.
 *
 * The bytes are always those of one version of the file. The rest is asked for with Range only
 * where the server has a strong validator. Otherwise, or on any doubt, the file is read from its
 * start, and what was handed on already must come again with the same checksum. If it does not, the
 * read fails and sets the source's `changed`. */
#pragma once

#include "api/sources/live.h"

/* Gets `live->url`. */
live_opener download_open;
