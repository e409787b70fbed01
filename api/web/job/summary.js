/* A result's headline numbers and small tables. */
import { element } from '../common/dom.js';
import { count, counted, figure, joined, lengthUnit, skipsFrames } from '../common/format.js';

/** @typedef {[name: string, value: string, remark?: string]} Fact */

const MOST_TYPES = 24;

/** @param {Result} result @param {number | null | undefined} value */
function length(result, value) {
  return `${figure(value)} ${lengthUnit(result)}`.trim();
}

/** @param {LindemannResult} result @returns {Fact[]} */
function meltingFacts(result) {
  const { melting, partial } = result;
  if (!melting) {
    return [];
  }
  const name = `${melting.direction === 'melting' ? 'Melting' : 'Freezing'} point${partial ? ' so far' : ''}`;
  const frame = `${skipsFrames(result) ? 'used frame' : 'frame'} ${Math.round(melting.frame)}`;
  return [
    typeof melting.temperature === 'number'
      ? [
          name,
          `T = ${figure(melting.temperature)}`,
          joined(`width ${figure(melting.temperature_width, 2)}`, frame),
        ]
      : [name, frame, `width ${counted(Math.round(melting.width), 'frame')}`],
  ];
}

/** @param {Result} result @returns {Fact[]} */
function ownFacts(result) {
  if (result.analysis === 'lindemann') {
    const { cutoff } = result.parameters;
    return [
      ...meltingFacts(result),
      [
        `${cutoff ? 'Local index' : 'Lindemann index'}${result.partial ? ' so far' : ''}`,
        figure(result.index),
        joined(result.windows && 'all frames', `boundary: ${result.boundary}`),
      ],
    ];
  }
  if (result.analysis === 'rdf') {
    const g = result.g ?? [];
    const peak = g.reduce(
      (/** @type {number} */ best, value, bin) => (Number(value) > Number(g[best]) ? bin : best),
      0,
    );
    return g[peak]
      ? [['Highest peak', `r = ${length(result, result.r[peak])}`, `g = ${figure(g[peak])}`]]
      : [];
  }
  return result.kth_distance
    ? [['Nearest neighbour', length(result, result.kth_distance[0]), 'mean distance']]
    : [
        [
          'Mean neighbours',
          figure(result.mean),
          `within ${length(result, Number(result.parameters.cutoff))}`,
        ],
        ['Range', `${count(result.min)} to ${count(result.max)}`, 'over atoms and frames'],
      ];
}

/** @param {Result} result */
export function headline(result) {
  /** @type {Fact[]} */
  const facts = [
    ...ownFacts(result),
    ['Atoms', count(result.atoms), result.source.format ?? ''],
    [
      'Frames',
      count(result.frames),
      result.partial ? 'so far' : `in ${figure(result.provenance.seconds, 2)} s`,
    ],
  ];
  return facts.map(([name, value, remark]) =>
    element(
      'div',
      { class: 'card' },
      element('dt', {}, name),
      element('dd', {}, value),
      element('dd', { class: 'remark' }, remark),
    ),
  );
}

/** @param {string[]} heads @param {string[][]} rows the first cell of each names it */
export function table(heads, rows) {
  return element(
    'div',
    { class: 'scrolls', tabindex: 0 },
    element(
      'table',
      {},
      element('tr', {}, ...heads.map((head) => element('th', { scope: 'col' }, head))),
      ...rows.map(([name, ...cells]) =>
        element(
          'tr',
          {},
          element('th', { scope: 'row' }, name),
          ...cells.map((cell) => element('td', {}, cell)),
        ),
      ),
    ),
  );
}

/**
 * Nothing for a single type, whose number is the headline.
 * @param {Result} result
 */
export function byType(result) {
  const all = result.analysis === 'rdf' ? [] : Object.keys(result.by_type ?? {});
  const types = all.slice(0, MOST_TYPES);
  if (result.analysis === 'rdf' || types.length < 2) {
    return [];
  }
  return [
    element('h2', {}, 'By type'),
    result.analysis === 'lindemann'
      ? table(
          ['Type', 'Lindemann index'],
          types.map((type) => [type, figure(result.by_type[type])]),
        )
      : table(
          ['Centre', ...types.map((type) => `${type} around it`)],
          types.map((centre) => [
            centre,
            ...types.map((type) => figure(result.by_type?.[centre][type])),
          ]),
        ),
    all.length > types.length &&
      element(
        'small',
        {},
        `The first ${MOST_TYPES} of ${all.length} types; the JSON has them all.`,
      ),
  ];
}
