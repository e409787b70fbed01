executable('time-pair-list', 'time_pair_list.c', dependencies: core)
