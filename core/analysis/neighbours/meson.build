core_sources += files('counts.c', 'listing.c', 'neighbours.c', 'plan.c', 'totals.c')
