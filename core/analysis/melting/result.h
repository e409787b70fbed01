/* The fields of a melting result. */
#pragma once

#include "core/analysis/melting/record.h"

bool melting_report(struct melting_record *record, bool final, struct report *report,
                    struct fault *fault);
