#include "api/scaled.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

double read_scaled(const char *text, const char *units, const double *factors) {
    char *end;
    double value = strtod(text, &end);
    const char *unit = *end ? strchr(units, tolower((unsigned char)*end)) : NULL;
    bool whole_text = end > text && end[unit != NULL] == '\0';
    return whole_text ? value * (unit ? factors[unit - units] : 1) : NAN;
}

bool read_size(const char *text, const char *setting, uint64_t *bytes, struct fault *fault) {
    double value = read_scaled(text, "kmgt", (const double[]){0x1p10, 0x1p20, 0x1p30, 0x1p40});
    if (!(value >= 1 && value < 0x1p60)) {
        return FAIL_INVALID(fault, NULL, "%s must be a size such as 500M or 4G, not '%.80s'",
                            setting, text);
    }
    *bytes = (uint64_t)value;
    return true;
}
