/* Reads one frame as result.extxyz writes it: type, position, id and value on each line. */

/**
 * @typedef {object} Frame
 * @property {number} number in the source
 * @property {Float64Array} positions x, y and z of each atom in turn
 * @property {Float64Array} values NaN for an atom that has none
 * @property {string[]} lines the atoms' lines, for the rare look at a type or an id
 * @property {{origin: number[], vectors: number[][], periodic: boolean[]} | null} cell
 */

/** @param {string} comment @param {string} key */
function wordsOf(comment, key) {
  return comment.match(new RegExp(`(?:^| )${key}="([^"]*)"`))?.[1].split(' ');
}

/** @param {string} comment */
function cellOf(comment) {
  const lattice = wordsOf(comment, 'Lattice')?.map(Number);
  return lattice
    ? {
        origin: wordsOf(comment, 'Origin')?.map(Number) ?? [0, 0, 0],
        vectors: [0, 3, 6].map((first) => lattice.slice(first, first + 3)),
        periodic: (wordsOf(comment, 'pbc') ?? []).map((flag) => flag === 'T'),
      }
    : null;
}

/** @param {string} text @returns {Frame} */
export function readFrame(text) {
  const all = text.split('\n');
  const atoms = Number(all[0]);
  if (!(all.length > atoms + 2)) {
    throw new Error('The frame was cut short.');
  }
  const lines = all.slice(2, atoms + 2);
  const positions = new Float64Array(3 * atoms);
  const values = new Float64Array(atoms);
  lines.forEach((line, atom) => {
    const words = line.split(' ');
    for (let axis = 0; axis < 3; axis++) {
      positions[3 * atom + axis] = Number(words[1 + axis]);
    }
    values[atom] = words[5] === '-1' ? NaN : Number(words[5]);
  });
  return {
    number: Number(all[1].match(/ frame=(\d+)/)?.[1]),
    positions,
    values,
    lines,
    cell: cellOf(all[1]),
  };
}

/** @param {Frame} frame @param {number} atom */
export function identityOf(frame, atom) {
  const [type, , , , id] = frame.lines[atom].split(' ');
  return { type, id };
}
