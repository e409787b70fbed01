/* trajd-mpi as the daemon starts it. */
#pragma once

#include "server/cluster/ranks.h"

/* Every rank calls it. True if the others are idle afterwards. */
bool attended_run(struct ranks *ranks);
