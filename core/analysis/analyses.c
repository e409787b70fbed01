#include "core/analysis/analyses.h"

#include <stdio.h>
#include <string.h>

/* The build writes a line ANALYSIS(name) for each folder that it lists. */
#define ANALYSIS(name) extern const struct analysis name##_analysis;
#include "core/analysis/analysis_list.inc"
#undef ANALYSIS

#define ANALYSIS(name) &name##_analysis,
static const struct analysis *const analyses[] = {
#include "core/analysis/analysis_list.inc"
    NULL};

const struct analysis *analysis_at(size_t index) {
    return analyses[index];
}

const struct analysis *analysis_named(const char *name) {
    for (const struct analysis *const *row = analyses; *row; row++) {
        const char *alias = (*row)->alias;
        if (strcmp(name, (*row)->name) == 0 || (alias && strcmp(name, alias) == 0)) {
            return *row;
        }
    }
    return NULL;
}

struct analysis_names analysis_list_names(void) {
    struct analysis_names names = {""};
    for (size_t k = 0, used = 0; analyses[k]; k++, used = strlen(names.text)) {
        snprintf(names.text + used, sizeof names.text - used, "%s%s", k ? ", " : "",
                 analyses[k]->name);
    }
    return names;
}
