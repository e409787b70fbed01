/* Vectors of three numbers, and matrices as three rows. */

/** @param {number[]} a @param {number[]} b */
export function dot(a, b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** @param {number[]} a @param {number[]} b */
export function cross(a, b) {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/**
 * a + factor × b
 * @param {number[]} a
 * @param {number[]} b
 */
export function plus(a, b, factor = 1) {
  return a.map((part, axis) => part + factor * b[axis]);
}

/**
 * The place of each point along a direction.
 * @param {Float64Array} points
 * @param {number[]} direction
 */
export function project(points, [x, y, z]) {
  const places = new Float64Array(points.length / 3);
  for (let point = 0; point < places.length; point++) {
    places[point] = x * points[3 * point] + y * points[3 * point + 1] + z * points[3 * point + 2];
  }
  return places;
}

/**
 * The least and the most, passing over NaN.
 * @param {Float64Array} numbers
 */
export function rangeOf(numbers) {
  let [least, most] = [Infinity, -Infinity];
  for (let place = 0; place < numbers.length; place++) {
    least = numbers[place] < least ? numbers[place] : least;
    most = numbers[place] > most ? numbers[place] : most;
  }
  return [least, most];
}

/**
 * Turns row `from` towards row `to`.
 * @param {number[][]} rows
 * @param {number} from
 * @param {number} to
 * @param {number} angle
 */
export function turned(rows, from, to, angle) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const result = [...rows];
  result[from] = rows[from].map((part, axis) => cos * part + sin * rows[to][axis]);
  result[to] = rows[to].map((part, axis) => cos * part - sin * rows[from][axis]);
  return result;
}
