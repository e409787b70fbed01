/* Which plots a result has, and their points. Names are those of result.svg?plot=. */
import { cssColourAt } from '../common/colour_scale.js';
import { figure, lengthUnit, skipsFrames } from '../common/format.js';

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
 * @property {Mark} [mark]
 * @property {string} [note]
 */

const MOST_SHELLS = 8;
const MOST_PARTIALS = 21;
const INDEX = 'Lindemann index';

/** @param {unknown[]} list */
function places(list, first = 0) {
  return list.map((_, place) => first + place);
}

/** @param {Result} result @param {string} quantity */
function lengthLabel(result, quantity) {
  return `${quantity} (${lengthUnit(result) || 'file’s unit'})`;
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

/** @param {LindemannResult} result @param {boolean} heated @returns {Mark | undefined} */
function meltingMark({ melting }, heated) {
  if (!melting) {
    return undefined;
  }
  const verb = melting.direction === 'melting' ? 'Melts' : 'Freezes';
  return heated
    ? {
        x: Number(melting.temperature),
        width: Number(melting.temperature_width),
        label: `${verb} at T = ${figure(melting.temperature)}`,
      }
    : {
        x: melting.frame,
        width: melting.width,
        label: `${verb} at frame ${Math.round(melting.frame)}`,
      };
}

/** @param {number[]} x @param {Numbers[]} rows @returns {Series[]} */
function shellSeries(x, rows) {
  const shells = rows[0].length;
  const shown = Math.min(shells, MOST_SHELLS);
  return Array.from({ length: shown }, (_, place) => {
    const share = shown > 1 ? place / (shown - 1) : 0;
    const shell = Math.round(share * (shells - 1));
    const where = (shells > 1 && { 0: ' (core)', [shells - 1]: ' (surface)' }[shell]) || '';
    return {
      label: `Shell ${shell + 1}${where}`,
      x,
      y: rows.map((row) => row[shell]),
      colour: cssColourAt(0.27 + 0.6 * share),
    };
  });
}

/**
 * @param {LindemannResult} result
 * @param {number | null} framesTotal
 * @returns {(Plot | false)[]}
 */
function windowPlots(result, framesTotal) {
  const { windows, parameters } = result;
  if (!windows?.index.length) {
    return [];
  }
  // A partial result's temperatures are all null, and equal ones make no axis.
  const heated = windows.temperature?.[0] !== windows.temperature?.at(-1);
  const x = heated
    ? /** @type {number[]} */ (windows.temperature)
    : windows.first_frame.map((first) => first + (Number(parameters.window) - 1) / 2);
  const common = {
    ...(heated ? { xLabel: 'Temperature' } : frameAxis(result, framesTotal)),
    yLabel: INDEX,
    style: /** @type {const} */ ('dots'),
    mark: meltingMark(result, heated),
  };
  const shells = windows.shells?.[0].length ?? 0;
  return [
    {
      ...common,
      name: 'windows',
      table: 'windows',
      title: `Index in windows of ${parameters.window} frames`,
      series: [{ label: INDEX, x, y: windows.index }],
      note:
        windows.temperature && result.partial
          ? 'Temperatures come once the last frame is known.'
          : '',
    },
    !!windows.shells && {
      ...common,
      name: 'window_shells',
      table: 'window_shells',
      title: 'Index by shell and window',
      series: shellSeries(x, windows.shells),
      note:
        shells > MOST_SHELLS ? `${MOST_SHELLS} of the ${shells} shells; the CSV has them all.` : '',
    },
  ];
}

/**
 * @param {LindemannResult} result
 * @param {number | null} framesTotal
 * @returns {(Plot | false | undefined)[]}
 */
function lindemannPlots(result, framesTotal) {
  const { per_frame: running, series_frames: frames, shells } = result;
  return [
    ...windowPlots(result, framesTotal),
    running &&
      frames && {
        ...frameAxis(result, framesTotal),
        name: 'per_frame',
        table: 'per_frame',
        title: 'Index up to each frame',
        yLabel: INDEX,
        style: 'line',
        mark: meltingMark(result, false),
        series: [{ label: INDEX, x: frames, y: running }],
      },
    shells && {
      name: 'shells',
      table: 'shells',
      title: 'Index by shell, over all frames',
      xLabel: lengthLabel(result, 'Distance from the centroid'),
      yLabel: INDEX,
      style: 'dots',
      series: [{ label: INDEX, x: shells.radius, y: shells.index }],
    },
  ];
}

/** @param {number[]} histogram @returns {Series} */
function shares(histogram) {
  const total = histogram.reduce((sum, times) => sum + times, 0);
  const first = Math.max(histogram.findIndex(Boolean), 0);
  const y = histogram.slice(first).map((times) => (100 * times) / total);
  return { label: 'Share of atoms (%)', x: places(y, first), y };
}

/**
 * @param {NeighboursResult} result
 * @param {number | null} framesTotal
 * @returns {(Plot | undefined)[]}
 */
function neighboursPlots(result, framesTotal) {
  const { histogram, per_frame: frames, kth_distance: distances } = result;
  return [
    histogram && {
      name: 'histogram',
      table: 'histogram',
      title: 'Neighbour histogram',
      xLabel: 'Neighbours',
      yLabel: 'Share of atoms (%)',
      style: 'bars',
      wholeX: true,
      series: [shares(histogram)],
    },
    frames && {
      ...frameAxis(result, framesTotal),
      name: 'per_frame',
      table: 'per_frame',
      title: 'Neighbours in each frame',
      yLabel: 'Neighbours',
      style: 'line',
      fitsY: true,
      series: [
        { label: 'Mean', x: places(frames.mean), y: frames.mean },
        { label: 'Most', x: places(frames.max), y: frames.max, faint: true },
        { label: 'Least', x: places(frames.min), y: frames.min, faint: true },
      ],
    },
    distances && {
      name: 'kth_distance',
      table: 'kth_distance',
      title: 'Distance to the kth nearest',
      xLabel: 'k',
      yLabel: lengthLabel(result, 'Mean distance'),
      style: 'dots',
      wholeX: true,
      series: [{ label: 'Mean distance', x: places(distances, 1), y: distances }],
    },
  ];
}

/** @param {RdfResult} result @param {keyof RdfCurve} key */
function radialSeries(result, key) {
  const { type_a: centres, type_b: others } = result.parameters;
  const total = centres || others ? `${centres ?? 'all'} to ${others ?? 'all'}` : 'All';
  const all = Object.entries(result.partials ?? {});
  const placeOf = new Map(all.map(([name], place) => [name, place]));
  const mirrors = new Set(
    all.filter(([name], place) => Number(placeOf.get(name.split('-').reverse().join('-'))) < place),
  );
  // B-A has the g of A-B. Its coordination comes last, so that a pair has one colour in both plots.
  const distinct = [...all.filter((entry) => !mirrors.has(entry)), ...(key === 'g' ? [] : mirrors)];
  const partials = all.length > 1 ? distinct : [];
  /** @type {[string, RdfCurve][]} */
  const curves = [[total, result], ...partials.slice(0, MOST_PARTIALS)];
  return {
    series: curves.map(([label, curve]) => ({ label, x: result.r, y: curve[key] ?? [] })),
    note:
      partials.length > MOST_PARTIALS
        ? `The first ${MOST_PARTIALS} partials; the CSV has them all.`
        : '',
  };
}

/** @param {RdfResult} result @returns {(Plot | null)[]} */
function rdfPlots(result) {
  const common = {
    table: result.partials ? 'partials' : 'total',
    xLabel: lengthLabel(result, 'r'),
    style: /** @type {const} */ ('line'),
  };
  const coordination = radialSeries(result, 'coordination');
  // A bin's coordination counts up to its upper edge, and r is its centre.
  const edges = result.r.map((centre) => centre + result.r[0]);
  return [
    result.g && {
      ...common,
      ...radialSeries(result, 'g'),
      name: 'g',
      title: 'Radial distribution function',
      yLabel: 'g(r)',
    },
    {
      ...common,
      name: 'coordination',
      title: 'Running coordination number',
      yLabel: 'Atoms within r',
      note: coordination.note,
      series: coordination.series.map((series) => ({ ...series, x: edges })),
    },
  ];
}

/** @param {Result} result @param {number | null} framesTotal @returns {Plot[]} */
export function plotsOf(result, framesTotal) {
  const plots =
    result.analysis === 'lindemann'
      ? lindemannPlots(result, framesTotal)
      : result.analysis === 'neighbours'
        ? neighboursPlots(result, framesTotal)
        : rdfPlots(result);
  return plots.flatMap((plot) => plot || []);
}
