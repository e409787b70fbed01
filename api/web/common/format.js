/* Numbers, sizes and times as people read them. */

const UNKNOWN = '–';

/** @param {number | null | undefined} value */
export function figure(value, digits = 4) {
  return typeof value === 'number' ? String(Number(value.toPrecision(digits))) : UNKNOWN;
}

/** @param {number | null | undefined} value */
export function count(value) {
  return typeof value === 'number' ? value.toLocaleString('en') : UNKNOWN;
}

/** @param {number} value @param {string} noun */
export function counted(value, noun) {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
}

/** @param {number} bytes */
export function size(bytes) {
  const units = ['bytes', 'KiB', 'MiB', 'GiB', 'TiB'];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${figure(bytes / 1024 ** power, 3)} ${units[power]}`;
}

/** @param {number} seconds */
export function duration(seconds) {
  const whole = Math.round(seconds);
  const minutes = Math.round(seconds / 60);
  if (seconds < 1) {
    return 'under 1 s';
  }
  if (whole < 100) {
    return `${whole} s`;
  }
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/**
 * The time of day, with the date unless that is today.
 * @param {string} time
 */
export function moment(time) {
  const date = new Date(time);
  const isToday = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(undefined, {
    dateStyle: isToday ? undefined : 'medium',
    timeStyle: 'short',
  });
}

/** @param {number | null} fraction @param {number | null} seconds @param {string} amount */
export function progressWords(fraction, seconds, amount) {
  return joined(
    fraction !== null && `${Math.floor(fraction * 100)}%`,
    amount,
    seconds !== null && `${duration(seconds)} left`,
  );
}

/** @param {(string | false | null | undefined)[]} parts */
export function joined(...parts) {
  return parts.filter(Boolean).join(' · ');
}

/**
 * Whether a result numbers the frames that it used, and these are not the source's numbers.
 * @param {Result} result
 */
export function skipsFrames({ parameters: { start, step }, frame_offset: offset }) {
  return offset === undefined && (Boolean(start) || Number(step) > 1);
}

/** @param {string} text */
export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {string[]} words */
export function listed(words, beforeLast = ' and ') {
  return [words.slice(0, -1).join(', '), words.at(-1)].filter(Boolean).join(beforeLast);
}
