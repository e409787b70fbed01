/* The parameters of each analysis, from the daemon's OpenAPI document. */

/** @typedef {Record<Analysis, Record<string, Schema>>} Schemas */

/** @param {{components: {schemas: Record<string, Schema>}}} openapi @returns {Schemas} */
export function parameterSchemas({ components: { schemas } }) {
  /** @param {string} name */
  const withCommon = (name) => ({
    ...schemas[name].properties,
    ...schemas.CommonParameters.properties,
  });
  return {
    lindemann: withCommon('LindemannParameters'),
    neighbours: withCommon('NeighboursParameters'),
    rdf: withCommon('RdfParameters'),
  };
}

/**
 * The parameters that differ from their defaults.
 * @param {Job} job
 * @param {Schemas} schemas
 * @returns {Values}
 */
export function givenParameters(job, schemas) {
  return Object.fromEntries(
    Object.entries(job.parameters).filter(
      ([name, value]) => value !== null && value !== schemas[job.analysis][name]?.default,
    ),
  );
}
