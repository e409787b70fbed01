api_sources += files(
  'array.c', 'axis.c', 'box.c', 'chart.c', 'choice.c', 'csv.c', 'curves.c', 'export.c', 'fields.c',
  'frame_writer.c', 'held.c', 'json.c', 'panel.c', 'pen.c', 'plots.c', 'result.c', 'series.c',
  'shapes.c', 'svg.c', 'tables.c', 'template.c', 'trajectory.c',
)
