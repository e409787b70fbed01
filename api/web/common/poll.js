import { pause } from './dom.js';

/**
 * Calls `look` until the signal aborts: again after the seconds that it returns, or as soon as this
 * page has changed a job.
 * @param {() => Promise<number>} look
 * @param {AbortSignal} [signal]
 */
export async function poll(look, signal) {
  let wake = () => {};
  const nextChange = () =>
    new Promise((resolve) => {
      wake = () => resolve(null);
    });
  addEventListener('jobs', () => wake(), { signal });
  while (!signal?.aborted) {
    const changed = nextChange();
    await Promise.race([pause(await look()), changed]);
  }
}
