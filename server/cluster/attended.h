/* trajd-mpi as the daemon starts it. */
#pragma once

#include "server/cluster/ranks.h"

/* Every rank calls it. It returns true if the others are idle afterwards. */
bool attended_run(struct ranks *ranks);
