/* The curl command that repeats a job. */
import { hasToken } from '../common/token.js';

/**
 * One word for a POSIX shell, whatever the text holds.
 * @param {string} text
 */
function quoted(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/**
 * Commas and slashes are safe in a query, and easier to read as they are.
 * @param {Value} value
 */
function encoded(value) {
  return encodeURIComponent(String(value)).replaceAll('%2C', ',').replaceAll('%2F', '/');
}

/** @param {string} analysis @param {Values} given */
export function curlCommand(analysis, given) {
  const query = Object.entries(given)
    .map(([name, value]) => `${name}=${encoded(value)}`)
    .join('&');
  const url = new URL(`v1/${analysis}${query && `?${query}`}`, location.href);
  const namesSource = ['path', 'trajectory', 'url', 'merge'].some((name) => name in given);
  return [
    'curl',
    hasToken() && '-H "Authorization: Bearer $TRAJD_TOKEN"',
    namesSource ? '-X POST' : `-g -T ${quoted(`./${given.name ?? 'FILE'}`)}`,
    quoted(url.href),
  ]
    .filter(Boolean)
    .join(' ');
}
