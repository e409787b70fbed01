server_sources = files(
  'cluster/command.c',
  'cluster/launcher.c',
  'cluster/messages.c',
  'cluster/order.c',
  'flags.c',
  'http/access.c',
  'http/answer.c',
  'http/body.c',
  'http/dispatch.c',
  'http/exchange.c',
  'http/listener.c',
  'http/metrics.c',
  'http/multipart.c',
  'http/route_about.c',
  'http/route_events.c',
  'http/route_exports.c',
  'http/route_files.c',
  'http/route_jobs.c',
  'http/route_profile.c',
  'http/route_results.c',
  'http/route_submit.c',
  'http/route_uploads.c',
  'http/routes.c',
  'http/submission.c',
  'jobs/attachments.c',
  'jobs/attempt.c',
  'jobs/callbacks.c',
  'jobs/control.c',
  'jobs/database.c',
  'jobs/ending.c',
  'jobs/inputs.c',
  'jobs/job.c',
  'jobs/lifecycle.c',
  'jobs/queue.c',
  'jobs/remote.c',
  'jobs/replay.c',
  'jobs/state.c',
  'jobs/submit.c',
  'jobs/uploads.c',
  'jobs/worker.c',
  'log.c',
  'machine.c',
  'settings.c',
  'sources/files.c',
  'sources/live.c',
  'sources/pattern.c',
    'sources/rank_files.c',
  'sources/roots.c',
  'sources/side_files.c',
  'sources/web.c',
)
server_dependencies = [api, dependency('libcurl'), dependency('libmicrohttpd'), dependency('sqlite3')]
server = declare_dependency(
  link_with: static_library('trajd-server', server_sources, assets, dependencies: server_dependencies),
  dependencies: server_dependencies,
)
trajd = executable('trajd', 'main.c', dependencies: server, install: true)

# The daemon looks for it beside itself, in the build folder too.
mpi = dependency('ompi-c', required: get_option('mpi'), include_type: 'system')
if mpi.found()
  trajd_mpi = executable(
    'trajd-mpi',
    files(
      'cluster/attended.c', 'cluster/batch.c', 'cluster/mpi_job.c', 'cluster/main.c',
      'cluster/ranks.c', 'cluster/rounds.c',
    ),
    dependencies: [server, mpi],
    install: true,
  )
endif
