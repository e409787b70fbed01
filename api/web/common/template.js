/* Fills in the references and templates of core/driver/views.h, as api/results/template.c does. */
import { ANALYSES, isInAngstroms } from './analyses.js';
import { fieldsOf, outputsAt, valueAt } from './fields.js';
import { capitalised, count, counted, figure, joined, listed } from './format.js';

const MOST_CLAUSES = 4;

/** @param {Result} result @param {string} reference @returns {any} */
export function valueOf(result, reference) {
  const [, path, choice, other, key] =
    reference.match(/^([^[]*)(?:\[(\w+)(?:\((.*)\))?\](?:\.(.*))?)?$/) ?? [];
  const value = valueAt(result, path);
  if (choice !== 'argmax') {
    const list = Array.isArray(value) ? value : [];
    const picked = choice ? list.at(choice === 'first' ? 0 : -1) : value;
    return key ? picked?.[key] : picked;
  }
  /** @type {Numbers} */
  const heights = valueAt(result, other) ?? [];
  const highest = heights.reduce(
    (/** @type {number} */ best, height, place) =>
      Number(height) > (heights[best] ?? 0) ? place : best,
    -1,
  );
  return value?.[highest];
}

/** @param {unknown} value @param {string} format such as ".3g", or empty */
function formatted(value, format) {
  if (typeof value !== 'number') {
    return format === 'and' && Array.isArray(value) ? listed(value) : String(value);
  }
  const precision = parseInt(format.slice(1), 10);
  if (format.endsWith('%')) {
    return `${(100 * value).toFixed(precision)}%`;
  }
  if (format.endsWith('f')) {
    return value.toFixed(precision);
  }
  return !format && Number.isInteger(value) ? count(value) : figure(value, precision || 4);
}

/**
 * null where it has no value, or its condition fails.
 * @param {Result} result
 * @param {string} inside what stands between the braces
 */
function placeholder(result, inside) {
  if (inside === 'Å') {
    return isInAngstroms(result) ? ' Å' : '';
  }
  if (inside === '?Å') {
    return isInAngstroms(result) ? '' : null;
  }
  const isCondition = inside.startsWith('?');
  const [reference, rest = ''] = inside.slice(Number(isCondition)).split(isCondition ? '=' : ':');
  const value = valueOf(result, reference) ?? false;
  if (value === false || (isCondition && rest && value !== rest)) {
    return null;
  }
  return isCondition ? '' : formatted(value, rest);
}

/**
 * The filled text, in the parts that its asterisks divide it into, or null where none applies.
 * @param {Result} result
 * @param {string} [template]
 */
export function filledParts(result, template) {
  for (const alternative of template?.split('|') ?? []) {
    let applies = true;
    const parts = alternative.split('*').map((part) =>
      part.replace(/\{(.*?)\}/g, (_, inside) => {
        const text = placeholder(result, inside);
        applies = applies && text !== null;
        return text ?? '';
      }),
    );
    if (applies) {
      return parts;
    }
  }
  return null;
}

/**
 * The filled text, which is empty where none applies.
 * @param {Result} result
 * @param {string} [template]
 */
export function filled(result, template) {
  return filledParts(result, template)?.join('') ?? '';
}

/**
 * The trees in which to fill a template that has this `each`.
 * @param {Result} result
 * @param {string} [each]
 * @returns {Result[]}
 */
export function scopesOf(result, each) {
  if (!each) {
    return [result];
  }
  const lists = fieldsOf(result, outputsAt(result, each)[0]);
  return lists
    .filter(({ types }) => types.length === 0 || lists.length > 1)
    .flatMap(({ types: [type], value }) =>
      value.map((/** @type {object} */ item) => ({ ...result, ...item, type })),
    );
}

/**
 * The answer in a sentence with no full stop. It is empty where the analysis declares none.
 * @param {Result} result
 */
export function answerOf(result) {
  const { answer, answer_each: each } = ANALYSES[result.analysis];
  const scopes = scopesOf(result, each);
  const clauses = (scopes.length > 0 ? scopes : [result]).map((scope) => filled(scope, answer));
  if (clauses.length > MOST_CLAUSES) {
    clauses.splice(MOST_CLAUSES, Infinity, `${clauses.length - MOST_CLAUSES} more`);
  }
  return capitalised(listed(clauses, ', and '));
}

/**
 * For places that have no room for the warnings, which may put the answer in doubt.
 * @param {Result} result
 */
export function answerInBrief(result) {
  const { length } = result.warnings;
  return joined(answerOf(result), length > 0 && counted(length, 'warning'));
}
