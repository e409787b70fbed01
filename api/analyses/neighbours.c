#include "api/analyses/analyses.h"

const struct offer neighbours_offer = {0};
