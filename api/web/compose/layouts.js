/* Where the form puts the parameters that all analyses share. One that is not named here is still
 * offered, under "More settings". */

/** @type {Record<string, FormField>} */
export const SELECTION = {
  start: { label: 'First frame' },
  stop: { label: 'Stop before frame' },
  step: { label: 'Frame step' },
  types: { label: 'Types', example: 'Cu, Zn' },
  ids: { label: 'Atom ids', example: '1-100, 205' },
  cell: { label: 'Cell', example: '40, 40, 40' },
  periodic: { label: 'Periodic axes' },
  topology: { label: 'Topology file' },
  cells: { label: 'CP2K cell file' },
};

/** The source has a panel of its own, and the rest concern request bodies and other jobs. */
export const NOT_IN_FORM = ['path', 'trajectory', 'url', 'name', 'store', 'merge'];
