core_sources += files('counts.c', 'listing.c', 'nearest.c', 'neighbours.c', 'plan.c', 'totals.c')
