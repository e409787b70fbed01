/* The viridis scale (CC0, by van der Walt and Smith), through nine of its colours. It is even in
 * lightness, so it reads in grey and with colour blindness. */

const STOPS = [
  [68, 1, 84],
  [71, 45, 123],
  [59, 82, 139],
  [44, 114, 142],
  [33, 145, 140],
  [40, 174, 128],
  [94, 201, 98],
  [173, 220, 48],
  [253, 231, 37],
];

/**
 * Red, green and blue. A share outside 0 to 1 takes the nearer end.
 * @param {number} share
 */
export function colourAt(share) {
  const place = Math.min(Math.max(share, 0), 1) * (STOPS.length - 1);
  const below = Math.min(Math.floor(place), STOPS.length - 2);
  return STOPS[below].map((low, channel) =>
    Math.round(low + (STOPS[below + 1][channel] - low) * (place - below)),
  );
}

/** @param {number} share */
export function cssColourAt(share) {
  return `rgb(${colourAt(share)})`;
}

export const GRADIENT = `linear-gradient(to right, ${STOPS.map((stop) => `rgb(${stop})`)})`;
