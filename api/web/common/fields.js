/* Finds an analysis's declared outputs in a result. Paths are as in core/driver/views.h. */
import { ANALYSES } from './analyses.js';

/**
 * The value at a path without a *, or undefined.
 * @param {Result} result
 * @param {string} path
 * @returns {any}
 */
export function valueAt(result, path) {
  return path.split('.').reduce((/** @type {any} */ node, key) => node?.[key], result);
}

/** @param {string} path @param {string} outer */
function isWithin(path, outer) {
  return path === outer || path.startsWith(`${outer}.`);
}

/**
 * Whether the whole result has a value at this path, though the page may not have fetched it.
 * @param {Result} result
 * @param {string} path
 */
export function has(result, path) {
  const [known] = path.split('.*');
  return (
    (valueAt(result, known) ?? null) !== null ||
    Boolean(result.left_out?.some((omitted) => isWithin(omitted, known)))
  );
}

/**
 * The outputs at this path, or within the object there.
 * @param {Result} result
 * @param {string} path
 */
export function outputsAt(result, path) {
  return ANALYSES[result.analysis].outputs.filter((output) => isWithin(output.path, path));
}

/**
 * The axes of an output's array, which are those that no * stands for.
 * @param {Output} output
 */
export function arrayAxes({ path, axes }) {
  return axes.slice(path.split('*').length - 1);
}

/**
 * The path of the array with the places of the output's entries, unless they are only counted.
 * @param {Result} result
 * @param {Output} output
 */
export function pathOfX(result, output) {
  const path = output.x ?? (arrayAxes(output)[0] === 'frame' ? 'series_frames' : undefined);
  return path && has(result, path) ? path : undefined;
}

/**
 * The values that a result has for an output, each with the keys that stand for its *s.
 * @param {Result} result
 * @param {Output} output
 * @returns {{types: string[], value: any}[]}
 */
export function fieldsOf(result, output) {
  /** @type {{types: string[], value: any}[]} */
  let fields = [{ types: [], value: result }];
  for (const key of output.path.split('.')) {
    fields = fields.flatMap(({ types, value }) =>
      key === '*'
        ? Object.entries(value ?? {}).map(([type, each]) => ({
            types: [...types, type],
            value: each,
          }))
        : { types, value: value?.[key] },
    );
  }
  return fields.filter(({ value }) => value !== undefined);
}
