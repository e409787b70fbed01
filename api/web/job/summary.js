/* A result's headline numbers and small tables. */
import { ANALYSES } from '../common/analyses.js';
import { element } from '../common/dom.js';
import { fieldsOf } from '../common/fields.js';
import { count, figure, joined, skipsFrames } from '../common/format.js';
import { filled, filledParts, scopesOf } from '../common/template.js';

/** @typedef {{name: string, value: string, remarks: string[]}} Fact */

const MOST_TYPES = 24;

/** @param {Result} result @returns {Fact[]} */
function declaredFacts(result) {
  /** @type {Fact[]} */
  const facts = [];
  const declared = ANALYSES[result.analysis].headline;
  declared.forEach(({ name, text, each }, place) => {
    const next = declared.findIndex((fact, at) => at > place && fact.name);
    const continuing = declared.slice(place + 1, next < 0 ? undefined : next);
    for (const scope of name ? scopesOf(result, each) : []) {
      const parts = filledParts(scope, text);
      if (parts?.join('')) {
        const [before, value, after] = parts.length > 1 ? parts : ['', '', parts[0]];
        facts.push({
          name: `${filled(scope, name)} ${before}`.trim(),
          value,
          remarks: [
            joined(after.replace(/^,? */, ''), result.partial && 'so far'),
            ...continuing.map((fact) => filled(scope, fact.text)),
          ],
        });
      }
    }
  });
  return facts;
}

/** @param {Result} result */
export function headline(result) {
  /** @type {Fact[]} */
  const facts = [
    ...declaredFacts(result),
    { name: 'Atoms', value: count(result.atoms), remarks: [result.source.format ?? ''] },
    {
      name: 'Frames',
      value: count(result.frames),
      remarks: [
        result.partial ? 'so far' : `in ${figure(result.provenance.seconds, 2)} s`,
        skipsFrames(result) ? 'numbered here among those used' : '',
      ],
    },
  ];
  return facts.map(({ name, value, remarks }) =>
    element(
      'div',
      { class: 'card' },
      element('dt', {}, name),
      element('dd', {}, value),
      ...remarks.map((remark) => remark && element('dd', { class: 'remark' }, remark)),
    ),
  );
}

/**
 * @param {string[]} heads
 * @param {import('../common/dom.js').Child[][]} rows the first cell of each names it
 */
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
  const outputs = ANALYSES[result.analysis].outputs.filter(
    ({ axes, is_list: isList }) =>
      !isList && axes.length > 0 && axes.every((axis) => axis.startsWith('type')),
  );
  const fields = outputs.map((output) => fieldsOf(result, output));
  const all = [...new Set(fields.flat().map(({ types }) => types[0]))];
  const types = all.slice(0, MOST_TYPES);
  if (types.length < 2) {
    return [];
  }
  // An output with two axes of types has a column for each type around the row's.
  const columns = outputs.flatMap(({ label, unit, axes }, place) =>
    (axes.length > 1 ? types : [undefined]).map((around) => ({
      head: around === undefined ? label : `${around} around it`,
      isShare: unit === 'share',
      fields: fields[place].filter((field) => field.types[1] === around),
    })),
  );
  /** @param {string} type */
  const cells = (type) =>
    columns.map(({ fields: own, isShare }) => {
      const value = own.find((field) => field.types[0] === type)?.value;
      return isShare && typeof value === 'number' ? `${(100 * value).toFixed(1)}%` : figure(value);
    });
  const [first, second] = outputs[0].axes;
  const rowName = first === 'type_pair' ? 'Pair' : 'Type';
  return [
    element('h2', {}, 'By type'),
    table(
      [second ? 'Centre' : rowName, ...columns.map(({ head }) => head)],
      types.map((type) => [type, ...cells(type)]),
    ),
    all.length > types.length &&
      element(
        'small',
        {},
        `The first ${MOST_TYPES} of ${all.length} rows; the JSON has them all.`,
      ),
  ];
}
