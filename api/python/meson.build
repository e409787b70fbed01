bridge_sources = files(
  'bridge/blocks.c', 'bridge/calls.c', 'bridge/describe.c', 'bridge/frame_by_frame.c',
  'bridge/whole.c',
)
bridge_exports = meson.current_source_dir() / 'bridge' / 'exports.map'
stub_maker = files('make_stub.py')
subdir('trajd')
