/* The points of a result's declared plots. api/results/plots.c does the same for result.svg. */
import { ANALYSES } from '../common/analyses.js';
import { cssColourAt } from '../common/colour_scale.js';
import { arrayAxes, fieldsOf, has, outputsAt, pathOfX, valueAt } from '../common/fields.js';
import { figure, joined, skipsFrames } from '../common/format.js';
import { filled, scopesOf, valueOf } from '../common/template.js';
import { partCooling, rangeOf } from './cooling.js';

/**
 * @typedef {object} Series
 * @property {string} label series with the same one share their entry in the legend
 * @property {number[]} x
 * @property {Numbers} y
 * @property {number[]} [frames] the frame that each point stands for
 * @property {string} [colour]
 * @property {number} [tone] which of the usual colours it has; the default is its place
 * @property {boolean} [faint]
 * @property {boolean} [dashed]
 */

/** @typedef {{x: number, span: number[], label: string, colour?: string, tone?: number}} Mark */

/**
 * @typedef {object} Plot
 * @property {string} name
 * @property {string} table the name in result.csv?table=
 * @property {string} title
 * @property {string} xLabel
 * @property {string} yLabel
 * @property {'line' | 'dots' | 'bars'} style
 * @property {Series[]} series
 * @property {number} [xEnd] where the axis will end, while the job runs
 * @property {boolean} [wholeX]
 * @property {boolean} [fitsY] the axis need not begin at 0
 * @property {boolean} [logarithmic] both axes are
 * @property {boolean} wide it has a curve for each type or pair, and so a long legend
 * @property {number} [level] where a dotted line runs across
 * @property {Mark[]} marks
 * @property {boolean} [partsCooling] x is a temperature, which may rise and fall
 * @property {string} [note]
 */

const MOST_COLUMNS = 8;
const MOST_CURVES = 22;

/** @type {Partial<Record<PlotView['style'], Plot['style']>>} */
const STYLES = { lines: 'line', dots: 'dots', counts: 'bars' };

/** @param {unknown[]} list @param {number} first */
function places(list, first) {
  return list.map((_, place) => first + place);
}

/** @param {Result} result @param {Output} output */
export function withUnit(result, { label, unit_text: unit }) {
  return label + filled(result, unit);
}

/** @param {Result} result @param {MarkView} mark @returns {Mark[]} */
function marksOf(result, { text, x: reference, width, span, each, colour }) {
  return scopesOf(result, each).flatMap((scope) => {
    const label = filled(scope, text);
    if (!label || !reference) {
      return [];
    }
    const x = valueOf(scope, reference);
    const half = width ? valueOf(scope, width) / 2 : 0;
    const ends = span?.split(' ').flatMap((end) => valueOf(scope, end) ?? []) ?? [];
    return {
      label,
      x,
      span: ends.length > 0 ? ends : [x - half, x + half],
      colour: filled(scope, colour) || undefined,
    };
  });
}

/**
 * The plot's better x values, where they differ enough to serve.
 * @param {Result} result
 * @param {PlotView} view
 */
export function betterX(result, view) {
  /** @type {Numbers} */
  const values = (view.better_x && valueAt(result, view.better_x)) || [];
  const [low, high] = rangeOf(values);
  const least = view.parts_cooling ? Math.abs(high) / 20 : 0;
  return high - low > least ? values.map((value) => value ?? NaN) : undefined;
}

/** @param {Result} result @param {number | null} framesTotal */
function frameAxis(result, framesTotal) {
  const { partial, frames } = result;
  return {
    xLabel: skipsFrames(result) ? 'Frame, among those used' : 'Frame',
    xEnd: partial && framesTotal !== null && framesTotal > frames ? framesTotal - 1 : undefined,
    wholeX: true,
  };
}

/**
 * The x values of a plot's curves, and the label and mark that go with them.
 * @param {Result} result
 * @param {PlotView} view
 * @param {Output} y the output of its first curve
 * @param {number | null} framesTotal
 * @returns {Pick<Series, 'x' | 'frames'> &
 *   Pick<Plot, 'xLabel' | 'xEnd' | 'wholeX' | 'marks' | 'partsCooling'>}
 */
function xAxis(result, view, y, framesTotal) {
  const path = pathOfX(result, y);
  const output = path ? outputsAt(result, path)[0] : undefined;
  /** @type {number[]} */
  const given = path ? valueAt(result, path) : places(fieldsOf(result, y)[0].value, y.first);
  // The first bin's centre is half the width of a bin.
  const shifts = {
    upper_edge: given[0],
    window_middle: (Number(result.parameters.window) - 1) / 2,
  };
  const shift = y.placement ? shifts[y.placement] : 0;
  const countsFrames = output ? output.unit === 'frames' : arrayAxes(y)[0] === 'frame';
  const x = given.map((value) => value + shift);
  const frames = countsFrames || output?.unit === 'source_frames' ? x : undefined;
  const better = betterX(result, view);
  if (view.better_x && better) {
    return {
      x: better,
      frames,
      xLabel: withUnit(result, outputsAt(result, view.better_x)[0]),
      marks: marksOf(result, view.better_mark),
      partsCooling: view.parts_cooling,
    };
  }
  return {
    x,
    frames,
    ...(countsFrames
      ? frameAxis(result, framesTotal)
      : { xLabel: output ? withUnit(result, output) : 'Place in the list', wholeX: !output }),
    ...(view.x_label && { xLabel: view.x_label }),
    ...(view.logarithmic && { xEnd: undefined }),
    marks: marksOf(result, view.mark),
  };
}

/**
 * The columns of an array that are worth drawing, each with what it is called.
 * @param {Result} result
 * @param {PlotView} view
 * @param {Output} output
 * @param {Numbers[]} rows
 */
function namedColumns(result, view, output, rows) {
  const path = view.column_values?.split(' ').find((each) => valueAt(result, each));
  const isLength = path && outputsAt(result, path)[0].unit === 'length';
  const unit = isLength ? filled(result, '{Å}') : '';
  const known = (/** @type {number} */ column) => rows.filter((row) => row[column] !== null).length;
  return places(rows[0], 0)
    .filter((column) => !path || 2 * known(column) >= rows.length)
    .map((column) => ({
      column,
      name: figure(path ? valueAt(result, path)[column] : output.first + column) + unit,
    }));
}

/**
 * Where an array has too many columns, the curves are spread evenly from its first to its last.
 * @param {Result} result
 * @param {PlotView} view
 * @param {Output} output
 * @param {Series} whole whose `y` has rows
 * @returns {Series[]}
 */
function columnSeries(result, view, output, whole) {
  const rows = /** @type {Numbers[]} */ (/** @type {unknown} */ (whole.y));
  const columns = namedColumns(result, view, output, rows);
  const shown = Math.min(columns.length, MOST_COLUMNS);
  return Array.from({ length: shown }, (_, place) => {
    const share = shown > 1 ? place / (shown - 1) : 0;
    const { column, name } = columns[Math.round(share * (columns.length - 1))];
    const end = shown > 1 && Number.isInteger(share) && filled(result, view.ends[share]);
    return {
      ...whole,
      label: `${whole.label} ${name}${end ? ` (${end})` : ''}`,
      y: rows.map((row) => row[column]),
      colour: cssColourAt(0.27 + 0.6 * share),
    };
  });
}

/** @param {Series} counts @returns {Series} */
function percentages({ label, x, y }) {
  const total = y.reduce((/** @type {number} */ sum, times) => sum + Number(times), 0);
  const first = Math.max(y.findIndex(Boolean), 0);
  const shares = y.map((times) => (100 * Number(times)) / total);
  return { label, x: x.slice(first), y: shares.slice(first) };
}

/**
 * The pair B-A comes after all the others, so that a pair has one colour in every plot, and not at
 * all where it repeats A-B. A lone pair would only repeat the total.
 * @param {Result} result
 * @param {Output} output
 */
function drawnFields(result, output) {
  const fields = fieldsOf(result, output);
  if (output.axes[0] !== 'type_pair') {
    return fields;
  }
  const types = Math.round(Math.sqrt(fields.length));
  const [distinct, mirrors] = [false, true].map((mirrored) =>
    fields.filter((_, place) => place % types < Math.floor(place / types) === mirrored),
  );
  return types > 1 ? [...distinct, ...(output.symmetric ? [] : mirrors)] : [];
}

/**
 * @param {Result} result
 * @param {PlotView} view
 * @param {Pick<Series, 'x' | 'frames'>} along
 * @returns {Series[]}
 */
function seriesOf(result, view, along) {
  return view.curves.flatMap(({ path, label, ...look }) =>
    outputsAt(result, path).flatMap((output) =>
      drawnFields(result, output).flatMap(({ types, value: y }) => {
        const name = types[0] ?? (filled(result, label) || output.label);
        const series = { ...look, ...along, label: name, y };
        if (!Array.isArray(y)) {
          return [];
        }
        if (arrayAxes(output).length > 1) {
          return columnSeries(result, view, output, series);
        }
        return view.style === 'counts' ? percentages(series) : series;
      }),
    ),
  );
}

/**
 * It is empty where the result lacks the plot, or the page does not draw it. A lone type would only
 * repeat the whole.
 * @param {Result} result
 * @param {PlotView} view
 * @param {number | null} framesTotal
 * @returns {Plot[]}
 */
export function plotOf(result, view, framesTotal) {
  const style = STYLES[view.style];
  const [y] = outputsAt(result, view.curves[0].path);
  const fields = fieldsOf(result, y);
  const values = fields[0]?.value;
  const isEmpty = view.empty_without && values?.every((/** @type {unknown} */ at) => at === null);
  const isLoneType = y.axes[0] === 'type' && fields.length === 1;
  if (!style || view.below || !values?.length || isEmpty || isLoneType) {
    return [];
  }
  const { x, frames, ...axis } = xAxis(result, view, y, framesTotal);
  const all = seriesOf(result, view, { x, frames });
  const series = all.slice(0, MOST_CURVES);
  const wanted = Math.max(all.length, view.column_values ? 0 : (values[0]?.length ?? 0));
  const tables = ANALYSES[result.analysis].tables
    .filter(({ path }) => has(result, path))
    .map(({ name }) => name);
  return [
    {
      ...axis,
      name: view.name,
      table: view.tables.split(' ').find((name) => tables.includes(name)) ?? '',
      title: view.title,
      yLabel: view.y_label ?? withUnit(result, y),
      style,
      series: axis.partsCooling ? partCooling(series) : series,
      fitsY: view.fits_y,
      logarithmic: view.logarithmic,
      wide: view.curves.some(({ path }) => path.includes('*')),
      level: view.level ? Number(view.level) || valueOf(result, view.level) : undefined,
      note: joined(
        ...view.notes.map((note) => filled(result, note)),
        wanted > series.length && `${series.length} of ${wanted} curves; the CSV has them all`,
      ),
    },
  ];
}

/** @param {Result} result @param {number | null} framesTotal @returns {Plot[]} */
export function plotsOf(result, framesTotal) {
  return ANALYSES[result.analysis].plots.flatMap((view) => plotOf(result, view, framesTotal));
}

/**
 * The form's labels for the settings that would give the result a plot.
 * @param {Result} result
 */
export function settingsForPlots(result) {
  const { plots, form } = ANALYSES[result.analysis];
  const needed = plots
    .filter(({ style }) => style in STYLES)
    .map(({ curves }) => outputsAt(result, curves[0].path)[0].needs?.split(' ')[0] ?? '');
  return [...new Set(needed)].flatMap((name) => form[name]?.label ?? []);
}
