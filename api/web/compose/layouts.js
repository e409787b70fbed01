/* Where the form puts each parameter, and what it calls it. A parameter that is not named here is
 * still offered, under "More settings". */

/** @typedef {{label: string, example?: string, help?: string}} Wording */

/** @type {Record<Analysis, {purpose: string, main: Record<string, Wording>, ticked: string[]}>} */
export const LAYOUTS = {
  lindemann: {
    purpose: 'How much the distances between atoms vary, and where the sample melts.',
    ticked: ['per_atom', 'per_frame'],
    main: {
      window: {
        label: 'Frames in a window',
        example: '10',
        help: 'Finds the melting point from the index of each window. Aim for 20 or more windows.',
      },
      temperature: {
        label: 'Temperature ramp',
        example: '500, 1200',
        help: 'At the first and the last frame of a linear ramp. Needs windows.',
      },
      shells: { label: 'Shells', example: '4', help: 'The index by depth, from core to surface.' },
      cutoff: {
        label: 'Local cutoff',
        example: '3.1',
        help: 'Counts near pairs alone, for bulk, slabs and large particles.',
      },
      per_frame: { label: 'Running curve', help: 'The index up to each frame.' },
      per_atom: { label: 'Each atom', help: 'Colours the particle view.' },
      per_atom_per_frame: {
        label: 'Atoms over time',
        help: 'Colours that follow the frame slider.',
      },
    },
  },
  neighbours: {
    purpose: 'How many atoms lie within a cutoff, or how far away the nearest are.',
    ticked: ['per_atom', 'per_frame'],
    main: {
      cutoff: { label: 'Cutoff', example: '3.1', help: 'Usually the first minimum of g(r).' },
      k: {
        label: 'Or the k nearest',
        example: '12',
        help: 'Their mean distances, in place of counts.',
      },
      per_frame: { label: 'Each frame', help: 'The mean, least and most.' },
      per_atom: { label: 'Each atom', help: 'Colours the particle view.' },
      pairs: { label: 'Pair list', help: 'Every pair, as a download.' },
    },
  },
  rdf: {
    purpose: 'g(r) and the running coordination number, for all atoms and by type.',
    ticked: ['partials'],
    main: {
      r_max: {
        label: 'Largest distance',
        example: '10',
        help: 'Half the periodic cell by default.',
      },
      bins: { label: 'Bins', help: 'Of equal width, from 0.' },
      type_a: { label: 'Types at the centre', example: 'Cu', help: 'All by default.' },
      type_b: { label: 'Types around them', example: 'Cu, Zn', help: 'All by default.' },
      partials: { label: 'Partials', help: 'A curve for each pair of types.' },
    },
  },
};

/** @type {Record<string, Wording>} */
export const SELECTION = {
  start: { label: 'First frame' },
  stop: { label: 'Stop before frame' },
  step: { label: 'Frame step' },
  types: { label: 'Types', example: 'Cu, Zn' },
  ids: { label: 'Atom ids', example: '1-100, 205' },
  cell: { label: 'Cell', example: '40, 40, 40' },
  periodic: { label: 'Periodic axes' },
  topology: { label: 'Topology file' },
};

/** The source has a panel of its own, and the rest concern request bodies and other jobs. */
export const NOT_IN_FORM = ['path', 'trajectory', 'url', 'name', 'store', 'merge'];
