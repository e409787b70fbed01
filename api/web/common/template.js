/* Fills in the references and templates of core/driver/views.h, as api/results/template.c does. */
import { isInAngstroms } from './analyses.js';
import { valueAt } from './fields.js';
import { count, figure } from './format.js';

/** @param {Result} result @param {string} reference @returns {any} */
export function valueOf(result, reference) {
  const [, path, choice, other] = reference.match(/^([^[]*)(?:\[(\w+)(?:\((.*)\))?\])?$/) ?? [];
  const value = valueAt(result, path);
  if (choice !== 'argmax') {
    return choice ? value?.at(choice === 'first' ? 0 : -1) : value;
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
    return String(value);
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
