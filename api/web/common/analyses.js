/* The daemon's analyses, as its OpenAPI document declares them. */

/**
 * By name, in the daemon's order. It is filled before any page is shown.
 * @type {Record<string, Analysis>}
 */
export const ANALYSES = {};

/** @type {string[]} */
let angstromFormats = [];

/** @param {OpenApi} openapi */
export function learnAnalyses({ components: { schemas }, 'x-dashboard': dashboard }) {
  angstromFormats = dashboard.angstrom_formats.split(' ');
  for (const [name, declarations] of Object.entries(dashboard.analyses)) {
    const own = schemas[`${name[0].toUpperCase()}${name.slice(1)}Parameters`];
    ANALYSES[name] = {
      ...declarations,
      parameters: { ...own.properties, ...schemas.CommonParameters.properties },
    };
  }
}

/**
 * Only some formats fix the unit of length.
 * @param {Result} result
 */
export function isInAngstroms(result) {
  return angstromFormats.includes(result.source.format ?? '');
}

/**
 * The parameters that differ from their defaults.
 * @param {Job} job
 * @returns {Values}
 */
export function givenParameters(job) {
  const { parameters } = ANALYSES[job.analysis];
  return Object.fromEntries(
    Object.entries(job.parameters).filter(
      ([name, value]) => value !== null && value !== parameters[name]?.default,
    ),
  );
}
