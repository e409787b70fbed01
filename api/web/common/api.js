/* The only door to the daemon. Paths are relative, so the page works under a proxy's prefix.
 * No request is held open for long: a browser has six connections to a host, for all its tabs. */
import { askForToken, authorization } from './token.js';

export class ApiError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

const UNREACHABLE = {
  code: 'unreachable',
  detail: 'Check that trajd is running, and the network.',
};

/** @param {unknown} error @returns {Problem} */
export function problemOf(error) {
  return error instanceof ApiError ? error.problem : { code: 'page_error', detail: String(error) };
}

/**
 * A proxy may answer in the daemon's place.
 * @param {number} status
 * @param {string} body
 */
function refusal(status, body) {
  try {
    const problem = JSON.parse(body);
    if (typeof problem.code === 'string' && typeof problem.detail === 'string') {
      return new ApiError(problem);
    }
  } catch {
    // It is not the daemon's.
  }
  return new ApiError({ code: 'unreachable', detail: `The answer had the HTTP status ${status}.` });
}

/** @template T @param {Promise<T>} transfer */
export function overNetwork(transfer) {
  return transfer.catch(() => {
    throw new ApiError(UNREACHABLE);
  });
}

/** @param {string} path @param {RequestInit} [options] @returns {Promise<Response>} */
export async function request(path, options) {
  const headers = authorization();
  const response = await overNetwork(fetch(path, { ...options, headers }));
  if (response.status === 401) {
    await askForToken(headers);
    return request(path, options);
  }
  if (!response.ok) {
    throw refusal(response.status, await overNetwork(response.text()));
  }
  return response;
}

/** @param {string} path @param {AbortSignal} [signal] */
export async function getJson(path, signal) {
  return overNetwork((await request(path, { signal })).json());
}

/** @param {string} path @param {object} [body] @param {AbortSignal} [signal] */
export async function postJson(path, body, signal) {
  const response = await request(path, { method: 'POST', body: JSON.stringify(body), signal });
  return overNetwork(response.json());
}

/** @param {string} id */
export function jobPath(id, rest = '') {
  return `v1/jobs/${encodeURIComponent(id)}${rest}`;
}

/**
 * Uses XMLHttpRequest, since fetch tells nothing of an upload's progress.
 * @param {File} file
 * @param {(bytes: number) => void} onProgress
 * @param {AbortSignal} signal
 * @returns {Promise<Upload>}
 */
export function upload(file, onProgress, signal) {
  return new Promise((resolve, reject) => {
    const sending = new XMLHttpRequest();
    const headers = authorization();
    sending.open('PUT', `v1/trajectories?${new URLSearchParams({ name: file.name })}`);
    Object.entries(headers).forEach(([name, value]) => sending.setRequestHeader(name, value));
    sending.upload.onprogress = (event) => onProgress(event.loaded);
    sending.onerror = sending.onabort = () =>
      reject(
        new ApiError({
          ...UNREACHABLE,
          detail: `${UNREACHABLE.detail} A folder cannot be uploaded.`,
        }),
      );
    sending.onload = () => {
      if (sending.status === 201) {
        resolve(JSON.parse(sending.responseText));
      } else if (sending.status === 401) {
        resolve(askForToken(headers).then(() => upload(file, onProgress, signal)));
      } else {
        reject(refusal(sending.status, sending.responseText));
      }
    };
    signal.addEventListener('abort', () => sending.abort());
    sending.send(file);
  });
}
