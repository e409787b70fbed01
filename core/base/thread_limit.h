/* How many threads the system allows. The OpenMP runtime ends the process when it is refused one.
 */
#pragma once

/* Returns how many of `threads` the process can afford, the calling one included. Of those that
 * `ulimit -u` or a control group still allows, it leaves at least half for other uses. */
int affordable_threads(int threads);
