/* Whole reads and writes at an offset. */
#pragma once

#include "core/base/fault.h"

#include <stddef.h>

bool file_write_at(int fd, const void *bytes, size_t count, uint64_t offset, struct fault *fault);

/* Fails if the file ends first. */
bool file_read_at(int fd, void *bytes, size_t count, uint64_t offset, struct fault *fault);
