#include "api/analyses/analyses.h"

const struct offer lindemann_offer = {0};
