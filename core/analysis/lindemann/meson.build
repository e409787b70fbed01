core_sources += files(
  'layout.c',
  'ledger.c',
  'lindemann.c',
  'melting.c',
  'packing.c',
  'pairs.c',
  'plan.c',
  'result.c',
  'schedule.c',
  'shells.c',
  'stage.c',
  'sweep.c',
)
