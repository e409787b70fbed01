/* What the list and a job's page both say and do about a job. */
import { getJson, jobPath, postJson, request } from './api.js';
import { button, confirmRemoval, element } from './dom.js';
import { capitalised, count, counted, progressWords } from './format.js';
import { attempt } from './notices.js';

/** @type {Map<string, Promise<string | null>>} */
const uploadNames = new Map();

/** Tells whatever shows jobs to look again now. */
export function announceChange() {
  dispatchEvent(new Event('jobs'));
}

/** @param {Job} job */
export function isActive(job) {
  return job.state === 'queued' || job.state === 'running';
}

/** @param {string} id */
export function jobLink(id) {
  return `#/jobs/${encodeURIComponent(id)}`;
}

/** @param {string} id */
export function uploadName(id) {
  if (!uploadNames.has(id)) {
    uploadNames.set(
      id,
      getJson(`v1/trajectories/${encodeURIComponent(id)}`).then(
        (upload) => upload.name,
        () => null,
      ),
    );
  }
  return uploadNames.get(id);
}

/** @param {Job} job */
export async function sourceName({ parameters: { path, url, name, trajectory, merge } }) {
  const known = path ?? url ?? name ?? (trajectory && (await uploadName(String(trajectory))));
  return String(known ?? (merge ? 'Merged jobs' : 'Unnamed trajectory'));
}

/** @param {Job} job @param {string} source */
export function jobTitle(job, source) {
  return job.label ?? source.slice(source.lastIndexOf('/') + 1);
}

/** @param {Job} job */
export function stateBadge({ state }) {
  return element('span', { class: `state ${state}` }, state);
}

/** @param {Job} job */
export function jobProgressWords({ state, progress }) {
  const { fraction, eta_seconds: left, frames_done: done, frames_total: total } = progress;
  const waiting = progress.waiting && capitalised(progress.waiting);
  if (state === 'queued') {
    return waiting ?? 'Waiting for its turn';
  }
  const words = progressWords(
    fraction,
    state === 'running' ? left : null,
    total === null ? counted(done, 'frame') : `${count(done)} of ${counted(total, 'frame')}`,
  );
  return waiting ? `${words} · ${waiting}` : words;
}

/** @param {object} body */
export async function startJob(body) {
  location.hash = jobLink((await postJson('v1/jobs', body)).id);
  announceChange();
}

/** @param {string} id @param {string} title */
async function remove(id, title) {
  if (
    await confirmRemoval('Delete this job?', `The result of “${title}” goes with it.`, 'Delete')
  ) {
    await request(jobPath(id), { method: 'DELETE' });
    if (location.hash === jobLink(id)) {
      location.hash = '#/';
    }
  }
}

/**
 * The buttons that suit the job's state.
 * @param {Job} job
 * @param {string} title
 */
export function jobButtons(job, title) {
  /** @param {string} verb @param {() => Promise<unknown>} action */
  const steering = (verb, action) => {
    const made = button(verb, () => attempt(action).then(announceChange));
    made.setAttribute('aria-label', `${verb} ${title}`);
    return made;
  };
  return [
    isActive(job) && steering('Cancel', () => postJson(jobPath(job.id, '/cancel'))),
    job.resumable && steering('Resume', () => postJson(jobPath(job.id, '/resume'))),
    steering('Delete', () => remove(job.id, title)),
  ];
}
