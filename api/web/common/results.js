/* Fetches as much of a result as a page needs. */
import { ANALYSES } from './analyses.js';
import { getJson, jobPath } from './api.js';
import { arrayAxes } from './fields.js';

/**
 * @param {Job} job
 * @param {(output: Output) => boolean} isLeftOut
 * @param {AbortSignal} [signal]
 * @returns {Promise<Result>}
 */
function fetchWithout(job, isLeftOut, signal) {
  const paths = ANALYSES[job.analysis].outputs
    .filter(isLeftOut)
    .map(({ path }) => path.split('.*')[0]);
  return getJson(jobPath(job.id, `/result?omit=${['ids', ...new Set(paths)]}`), signal);
}

/**
 * It lacks the values of each atom or pair, which can run to gigabytes.
 * @param {Job} job
 * @param {AbortSignal} signal
 */
export function fetchCurves(job, signal) {
  return fetchWithout(job, ({ axes }) => axes.includes('atom') || axes.includes('pair'), signal);
}

/**
 * It lacks all arrays.
 * @param {Job} job
 */
export function fetchBrief(job) {
  return fetchWithout(job, (output) => arrayAxes(output).length > 0);
}
