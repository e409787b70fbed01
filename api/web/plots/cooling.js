/* Tells heating from cooling on an axis of temperature, as api/results/series.c does. */

/** @typedef {import('./plots.js').Series} Series */

/** @param {Numbers} values */
export function rangeOf(values) {
  const known = values.flatMap((value) => (value === null || Number.isNaN(value) ? [] : value));
  return [
    known.reduce((low, value) => Math.min(low, value), Infinity),
    known.reduce((high, value) => Math.max(high, value), -Infinity),
  ];
}

/**
 * Whether the run is cooling at each point. It turns only where it then goes back by a fifth of its
 * range, which noise and the dip of a run at constant power do not.
 * @param {number[]} x
 */
function findCooling(x) {
  const [low, high] = rangeOf(x);
  const cooling = x.map(() => false);
  let [lowest, highest, turn, direction] = [0, 0, 0, 0];
  x.forEach((value, at) => {
    lowest = value > x[lowest] || Number.isNaN(value) ? lowest : at;
    highest = value < x[highest] || Number.isNaN(value) ? highest : at;
    const falls = direction >= 0 && x[highest] - value > (high - low) / 5;
    const rises = direction <= 0 && value - x[lowest] > (high - low) / 5;
    if (falls || rises) {
      const end = direction === 0 ? 0 : 1 + (falls ? highest : lowest);
      cooling.fill(rises, turn, end);
      [turn, direction, lowest, highest] = [end, falls ? -1 : 1, at, at];
    }
  });
  return cooling.fill(direction < 0, turn);
}

/**
 * The heating and the cooling of each series, where it has them. A lone series tells them apart by
 * colour, and several do by dashes.
 * @param {Series[]} all
 * @returns {Series[]}
 */
export function partCooling(all) {
  return all.flatMap((series, tone) => {
    const cooling = findCooling(series.x);
    const directions = [false, true].filter((cools) => cooling.includes(cools));
    return directions.map((cools) => {
      // A leg begins at the last point of the one before it, and a gap follows it.
      const isDrawn = (/** @type {number} */ at) => [cooling[at], cooling[at + 1]].includes(cools);
      const kept = [...cooling.keys()].filter(
        (at) => isDrawn(at) || (at > 0 && isDrawn(at - 1) && cooling.includes(cools, at)),
      );
      return {
        ...series,
        x: kept.map((at) => series.x[at]),
        y: kept.map((at) => (isDrawn(at) ? series.y[at] : null)),
        frames: series.frames && kept.map((at) => series.frames?.[at] ?? NaN),
        ...(all.length > 1 || series.colour
          ? { tone, dashed: cools }
          : { tone: cools ? 0 : 1, label: cools ? 'Cooling' : 'Heating' }),
      };
    });
  });
}
