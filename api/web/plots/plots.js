/* The points of a result's declared plots. api/results/plots.c does the same for result.svg. */
import { ANALYSES, isInAngstroms } from '../common/analyses.js';
import { cssColourAt } from '../common/colour_scale.js';
import { arrayAxes, fieldsOf, has, outputsAt, pathOfX, valueAt } from '../common/fields.js';
import { joined, skipsFrames } from '../common/format.js';
import { filled, valueOf } from '../common/template.js';

/**
 * @typedef {{label: string, x: number[], y: Numbers, colour?: string, faint?: boolean}} Series
 * @typedef {{x: number, width: number, label: string}} Mark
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
 * @property {boolean} wide it has a curve for each type or pair, and so a long legend
 * @property {number} [level] where a dotted line runs across
 * @property {Mark} [mark]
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
function axisLabel(result, { label, unit }) {
  return unit === 'length' ? `${label} (${isInAngstroms(result) ? 'Å' : 'file’s unit'})` : label;
}

/** @param {Result} result @param {MarkView} mark @returns {Mark | undefined} */
function markOf(result, { text, x, width }) {
  const label = filled(result, text);
  return label && x
    ? { label, x: valueOf(result, x), width: width ? valueOf(result, width) : 0 }
    : undefined;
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
 * @returns {{x: number[]} & Pick<Plot, 'xLabel' | 'xEnd' | 'wholeX' | 'mark'>}
 */
function xAxis(result, view, y, framesTotal) {
  /** @type {number[] | undefined} */
  const better = view.better_x ? valueAt(result, view.better_x) : undefined;
  if (view.better_x && better?.some((value) => value !== better[0])) {
    return {
      x: better,
      xLabel: axisLabel(result, outputsAt(result, view.better_x)[0]),
      mark: markOf(result, view.better_mark),
    };
  }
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
  return {
    x: given.map((value) => value + shift),
    ...(countsFrames
      ? frameAxis(result, framesTotal)
      : { xLabel: output ? axisLabel(result, output) : 'Place in the list', wholeX: !output }),
    ...(view.x_label && { xLabel: view.x_label }),
    mark: markOf(result, view.mark),
  };
}

/**
 * Where an array has too many columns, the curves are spread evenly from its first to its last.
 * @param {Series} whole whose `y` has rows
 * @param {number} first the number of the first column
 * @param {string[]} ends
 * @returns {Series[]}
 */
function columnSeries({ label, x, y }, first, ends) {
  const rows = /** @type {Numbers[]} */ (/** @type {unknown} */ (y));
  const columns = rows[0].length;
  const shown = Math.min(columns, MOST_COLUMNS);
  return Array.from({ length: shown }, (_, place) => {
    const share = shown > 1 ? place / (shown - 1) : 0;
    const column = Math.round(share * (columns - 1));
    const end = shown > 1 && Number.isInteger(share) && ends[share];
    return {
      label: `${label} ${first + column}${end ? ` (${end})` : ''}`,
      x,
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

/** @param {Result} result @param {PlotView} view @param {number[]} x @returns {Series[]} */
function seriesOf(result, view, x) {
  return view.curves.flatMap(({ path, label, ...look }) =>
    outputsAt(result, path).flatMap((output) =>
      drawnFields(result, output).flatMap(({ types, value: y }) => {
        const name = types[0] ?? (filled(result, label) || output.label);
        const series = { ...look, label: name, x, y };
        if (!Array.isArray(y)) {
          return [];
        }
        if (arrayAxes(output).length > 1) {
          return columnSeries(series, output.first, view.ends);
        }
        return view.style === 'counts' ? percentages(series) : series;
      }),
    ),
  );
}

/**
 * It is empty where the result lacks the plot, or the page does not draw its style.
 * @param {Result} result
 * @param {PlotView} view
 * @param {number | null} framesTotal
 * @returns {Plot[]}
 */
function plotOf(result, view, framesTotal) {
  const style = STYLES[view.style];
  const [y] = outputsAt(result, view.curves[0].path);
  const values = fieldsOf(result, y)[0]?.value;
  if (!style || !values?.length) {
    return [];
  }
  const { x, ...axis } = xAxis(result, view, y, framesTotal);
  const all = seriesOf(result, view, x);
  const series = all.slice(0, MOST_CURVES);
  const wanted = Math.max(all.length, values[0]?.length ?? 0);
  const tables = ANALYSES[result.analysis].tables
    .filter(({ path }) => has(result, path))
    .map(({ name }) => name);
  return [
    {
      ...axis,
      name: view.name,
      table: view.tables.split(' ').find((name) => tables.includes(name)) ?? '',
      title: view.title,
      yLabel: view.y_label ?? axisLabel(result, y),
      style,
      series,
      fitsY: view.fits_y,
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
    .map(({ curves }) => outputsAt(result, curves[0].path)[0].needs ?? '');
  return [...new Set(needed)].flatMap((name) => form[name]?.label ?? []);
}
