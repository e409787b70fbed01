/* Reads one frame as result.extxyz writes it: type, position, id and values on each line. */

/**
 * @typedef {object} Frame
 * @property {number} number in the source
 * @property {Float64Array} positions x, y and z of each atom in turn
 * @property {string[]} columns the names of the values that follow the id
 * @property {Map<string, Float64Array>} values those of the columns that have been read
 * @property {string[]} lines the atoms' lines, from which the rest is read when it is needed
 * @property {{origin: number[], vectors: number[][], periodic: boolean[]} | null} cell
 */

/** The type, the position and the id come before the values. */
const FIRST_VALUE = 5;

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
  lines.forEach((line, atom) => {
    const words = line.split(' ');
    for (let axis = 0; axis < 3; axis++) {
      positions[3 * atom + axis] = Number(words[1 + axis]);
    }
  });
  return {
    number: Number(all[1].match(/ frame=(\d+)/)?.[1]),
    positions,
    columns: [...all[1].split(':id:I:1')[1].matchAll(/:(\w+):[RI]:1/g)].map(([, name]) => name),
    values: new Map(),
    lines,
    cell: cellOf(all[1]),
  };
}

/**
 * The output's value for each atom, with NaN for one that has none.
 * @param {Frame} frame
 * @param {Output} output
 */
export function columnOf(frame, { column, no_value: none = 'nan' }) {
  const place = FIRST_VALUE + frame.columns.indexOf(column);
  const values =
    frame.values.get(column) ??
    Float64Array.from(frame.lines, (line) => {
      const word = line.split(' ')[place];
      return word === none ? NaN : Number(word);
    });
  frame.values.set(column, values);
  return values;
}

/** @param {Frame} frame @param {number} atom */
export function identityOf(frame, atom) {
  const [type, , , , id] = frame.lines[atom].split(' ');
  return { type, id };
}
