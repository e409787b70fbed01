/* Errors and warnings: a plain headline for the code, over the daemon's own explanation. */
import { problemOf } from './api.js';
import { button, byId, element, fill } from './dom.js';
import { capitalised, joined } from './format.js';

const HEADLINES = new Map(
  Object.entries({
    unreachable: 'The server does not answer',
    page_error: 'The page ran into an error',
    invalid_parameter: 'A setting needs changing',
    forbidden: 'That is not allowed',
    not_found: 'Not found',
    conflict: 'That is not possible now',
    too_large: 'Too large for this server',
    queue_full: 'The server is busy',
    no_space: 'The server’s disk is full',
    unknown_format: 'The file is not a trajectory that trajd reads',
    malformed_trajectory: 'The file is damaged',
    atoms_changed: 'The atoms differ between frames',
    too_few_frames: 'There are too few frames',
    too_few_atoms: 'There are too few atoms',
    impossible_request: 'The settings do not suit this trajectory',

    coarse_sampling: 'The frames are too far apart to unwrap safely',
    coincident_atoms: 'Some atoms lie on top of each other',
    empty_frame: 'A frame has no atoms',
    no_atom_ids: 'The atoms have no ids',
    no_volume: 'Without a periodic cell there is no g(r)',
    repeated_timestep: 'A timestep comes twice',
    truncated_frame: 'The file ends inside a frame',
    types_changed: 'An atom changes its type',
    wrapped_coordinates: 'Atoms jump across the cell',
  }),
);

/** @param {'error' | 'warning'} kind @param {string} code @param {string} text */
export function notice(kind, code, text, { place = '', title = HEADLINES.get(code) } = {}) {
  return element(
    'div',
    { class: `notice ${kind}`, 'data-code': code },
    element('strong', {}, title ?? capitalised(code.replaceAll('_', ' '))),
    element('span', {}, text),
    place && element('small', {}, place),
  );
}

/** @param {Problem} problem */
export function problemNotice({ code, detail, frame, line }) {
  return notice('error', code, detail, {
    place: joined(frame !== undefined && `Frame ${frame}`, line !== undefined && `Line ${line}`),
  });
}

/** @param {unknown} error */
export function errorNotice(error) {
  return problemNotice(problemOf(error));
}

/**
 * Runs what a click asked for, and shows a failure until it is dismissed.
 * @param {() => Promise<unknown>} action
 */
export async function attempt(action) {
  const toast = byId('toast');
  fill(toast);
  try {
    await action();
  } catch (error) {
    fill(
      toast,
      errorNotice(error),
      button('Dismiss', () => fill(toast)),
    );
  }
}
