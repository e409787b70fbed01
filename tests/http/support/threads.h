/* The threads and cores of the programs that a test starts. */
#pragma once

#include "tests/http/support/daemon.h"

/* Each of these alone makes libgomp pin a program to one core. */
enum { PINNING_VARIABLES = 3 };
void set_pinning_variable(int which);

/* Programs that start from now on load this module first. */
void preload(const char *module);

/* Programs that start from now on are refused any thread beyond so many. */
void limit_threads(int most);

size_t count_threads(pid_t process);

/* Each different list of cores that a thread of the process may run on, one a line. */
const char *cores_of(pid_t process);

/* The same for the test's own thread. */
const char *own_cores(void);

/* Binds the test, and so what it starts, to the last of its cores, as taskset would. */
void bind_to_last_core(void);
