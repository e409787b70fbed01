#include "api/analyses/analyses.h"

const struct offer rdf_offer = {0};
