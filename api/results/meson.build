api_sources += files(
  'array.c', 'box.c', 'chart.c', 'choice.c', 'csv.c', 'fields.c', 'frame_writer.c', 'json.c',
  'pen.c', 'plots.c', 'result.c', 'series.c', 'svg.c', 'tables.c', 'template.c', 'trajectory.c',
)
