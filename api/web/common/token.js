/* The bearer token: asked for when the daemon wants one, and kept by the browser. */
import { element, openDialog } from './dom.js';

const KEY = 'trajd-token';

/** @type {Promise<void> | null} */
let asking = null;

/** @param {string | null} token @returns {Record<string, string>} */
function headersOf(token) {
  return token ? { Authorization: `Bearer ${token}` } : {};
}

export function authorization() {
  return headersOf(sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY));
}

export function hasToken() {
  return 'Authorization' in authorization();
}

export function forgetToken() {
  sessionStorage.removeItem(KEY);
  localStorage.removeItem(KEY);
}

/**
 * The reason why the token will not do, or ''.
 * @param {string} token
 */
async function objectionTo(token) {
  const wrong = 'That is not the token in the daemon’s --token-file.';
  if (!/^[!-~]+$/.test(token)) {
    return wrong;
  }
  try {
    return (await fetch('v1/info', { headers: headersOf(token) })).status === 401 ? wrong : '';
  } catch {
    return 'The server does not answer.';
  }
}

/** @returns {Promise<void>} */
function showDialog() {
  const token = element('input', {
    id: 'token',
    type: 'password',
    required: true,
    autocomplete: 'current-password',
  });
  const remember = element('input', { type: 'checkbox' });
  const objection = element('p', { class: 'objection', role: 'alert' });
  const form = element(
    'form',
    { class: 'stack' },
    element('p', {}, 'It is in the file that trajd was given as --token-file.'),
    element('label', { class: 'field' }, 'Token', token),
    element('label', { class: 'check' }, remember, 'Remember it in this browser'),
    objection,
    element('button', { class: 'primary' }, 'Sign in'),
  );
  const dialog = openDialog('This server needs a token', form);
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    const given = token.value.trim();
    objection.textContent = await objectionTo(given);
    if (!objection.textContent) {
      forgetToken();
      (remember.checked ? localStorage : sessionStorage).setItem(KEY, given);
      dialog.close('signed in');
    }
  });
  // Nothing works without the token, so Escape brings the dialog back.
  return new Promise((resolve) => {
    dialog.addEventListener('close', () => resolve(dialog.returnValue ? undefined : showDialog()));
  });
}

/**
 * Ends once there is a token to try. Requests that are refused together share one dialog.
 * @param {Record<string, string>} refused
 */
export async function askForToken(refused) {
  if (refused.Authorization === authorization().Authorization) {
    asking = asking ?? showDialog().finally(() => (asking = null));
    await asking;
  }
}
