/* Where a frame's atoms and cell are drawn, and how large. */
import { cross, dot, plus, project } from './vectors.js';

/** @typedef {import('./extxyz.js').Frame} Frame */

const SAMPLED_ATOMS = 25;
const GAP_BINS = 6;
/** Atoms that fill an axis evenly have a mean phase of length near 0. */
const LEAST_BUNCHING = 0.2;

/**
 * The emptiest place just below the cell's face. A cut there splits no lattice plane.
 * @param {Float64Array} fractions
 */
function gapBelowFace(fractions) {
  const step = 0.6 / Math.cbrt(fractions.length) / GAP_BINS;
  const counts = Array(GAP_BINS).fill(0);
  for (const fraction of fractions) {
    const bin = Math.floor((Math.ceil(fraction) - fraction) / step);
    if (bin < GAP_BINS) {
      counts[bin]++;
    }
  }
  return -step * (counts.indexOf(Math.min(...counts)) + 0.5);
}

/**
 * The place along an axis, in cells, about which the atoms are gathered.
 * @param {Float64Array} fractions
 */
function middleOf(fractions) {
  let [cos, sin] = [0, 0];
  for (const fraction of fractions) {
    cos += Math.cos(2 * Math.PI * fraction);
    sin += Math.sin(2 * Math.PI * fraction);
  }
  const isBunched = Math.hypot(cos, sin) > LEAST_BUNCHING * fractions.length;
  return isBunched ? (Math.atan2(sin, cos) / (2 * Math.PI) + 1) % 1 : gapBelowFace(fractions) + 0.5;
}

/**
 * Moves atoms by whole cell vectors: together where they are a particle or a slab that lies across
 * a face, and otherwise into the cell.
 * @param {Float64Array} positions
 * @param {NonNullable<Frame['cell']>} cell
 */
function gather(positions, { origin, vectors, periodic }) {
  vectors.forEach((vector, axis) => {
    const normal = cross(vectors[(axis + 1) % 3], vectors[(axis + 2) % 3]);
    const volume = dot(normal, vector);
    if (!periodic[axis] || volume === 0) {
      return;
    }
    const fractions = project(positions, normal).map(
      (place) => (place - dot(origin, normal)) / volume,
    );
    const middle = middleOf(fractions);
    fractions.forEach((fraction, atom) => {
      const cells = Math.round(fraction - middle);
      for (let part = 0; part < 3; part++) {
        positions[3 * atom + part] -= cells * vector[part];
      }
    });
  });
}

/** @param {NonNullable<Frame['cell']>} cell @param {number[]} centre */
function edgesOf({ origin, vectors }, centre) {
  return vectors.flatMap((along, axis) =>
    [
      [0, 0],
      [0, 1],
      [1, 0],
      [1, 1],
    ].map(([b, c]) => {
      const start = plus(
        plus(plus(origin, centre, -1), vectors[(axis + 1) % 3], b),
        vectors[(axis + 2) % 3],
        c,
      );
      return [start, plus(start, along)];
    }),
  );
}

/**
 * The atoms and the cell's edges, about the atoms' centroid.
 * @param {Frame} frame
 * @param {boolean} gathered
 */
export function arrange(frame, gathered) {
  const positions = frame.positions.slice();
  if (frame.cell && gathered) {
    gather(positions, frame.cell);
  }
  const centre = [0, 0, 0];
  positions.forEach((part, place) => {
    centre[place % 3] += (3 * part) / positions.length;
  });
  return {
    positions: positions.map((part, place) => part - centre[place % 3]),
    edges: frame.cell ? edgesOf(frame.cell, centre) : [],
  };
}

/** @param {Float64Array} positions @param {ArrayLike<number>} from */
function squaredDistances(positions, from) {
  const squares = new Float64Array(positions.length / 3);
  for (let atom = 0; atom < squares.length; atom++) {
    squares[atom] =
      (positions[3 * atom] - from[0]) ** 2 +
      (positions[3 * atom + 1] - from[1]) ** 2 +
      (positions[3 * atom + 2] - from[2]) ** 2;
  }
  return squares;
}

/**
 * The radius at which the nearest atoms touch, and those that hold the cell and the atoms, but
 * for the few that may have flown off.
 * @param {ReturnType<typeof arrange>} arranged
 */
export function measure({ positions, edges }) {
  const atoms = positions.length / 3;
  const nearest = Float64Array.from({ length: SAMPLED_ATOMS }, (_, sample) => {
    const atom = Math.floor((sample * atoms) / SAMPLED_ATOMS);
    return squaredDistances(positions, positions.subarray(3 * atom)).reduce(
      (least, square) => (square > 0 && square < least ? square : least),
      Infinity,
    );
  }).sort()[SAMPLED_ATOMS >> 1];
  const atomRadius = Number.isFinite(nearest) ? 0.53 * Math.sqrt(nearest) : 1;
  const reaches = squaredDistances(positions, [0, 0, 0]).sort();
  const reach = Math.min(
    Math.sqrt(reaches[atoms - 1]),
    1.2 * Math.sqrt(reaches[Math.floor(0.98 * (atoms - 1))]),
  );
  const cellReach = Math.max(0, ...edges.flat().map((end) => Math.hypot(...end)));
  return { atomRadius, reach: reach + atomRadius, cellReach };
}
