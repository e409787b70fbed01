core_sources += files(
  'layout.c',
  'ledger.c',
  'lindemann.c',
  'melting.c',
  'pairs.c',
  'plan.c',
  'result.c',
  'shells.c',
  'stage.c',
  'sweep.c',
)
