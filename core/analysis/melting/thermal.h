/* The temperature and the energy of each frame used, from whichever source the job has. */
#pragma once

#include "core/analysis/melting/record.h"

/* One that is all zeros can be freed. The arrays hold NaN where there is no value. */
struct thermal {
    double *frame; /* The source's number of each. */
    double *temperature, *energy;
    bool *begins_stage; /* A file or a run of the log begins here, so the thermostat may change. */
    const char *source; /* The parameter that gave the temperatures, "frames", or NULL. */
    bool is_measured, in_kelvin, in_electronvolts, energy_is_per_atom;
    double energy_atoms; /* The atoms of the first frame, whatever the selection. */
};

/* Returns the memory that thermal_find takes for each frame, without that of a log. */
size_t thermal_bytes_per_frame(void);

bool thermal_find(struct thermal *thermal, const struct melting_record *record, bool final,
                  struct fault *fault);
void thermal_free(struct thermal *thermal);

/* Fails where `thermo` cannot be read, so that a job need not run to its end to say so. */
bool thermal_check_log(const struct analysis_context *context, struct fault *fault);
