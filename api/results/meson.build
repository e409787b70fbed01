api_sources += files(
  'array.c', 'box.c', 'chart.c', 'csv.c', 'frame_writer.c', 'json.c', 'pen.c', 'result.c',
  'series.c', 'svg.c', 'tables.c', 'trajectory.c', 'view.c',
)
