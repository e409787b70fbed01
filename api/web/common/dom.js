/* Elements are built from nodes and strings, never from markup, so a user's text stays text. */

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {string | number | boolean | undefined | ((event: any) => unknown)} Attribute */

const UNSEEN_SECONDS = 15;
const BLOB_MILLISECONDS = 60000;

/**
 * An attribute that is a function listens for the event of that name.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, Attribute>} attributes
 * @param {Child[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') {
      made.addEventListener(name, value);
    } else if (value !== false && value !== undefined) {
      made.setAttribute(name, value === true ? '' : String(value));
    }
  }
  fill(made, ...children);
  return made;
}

/** @param {Element} parent @param {Child[]} children */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => child || []));
}

/**
 * Leaves the parent alone where nothing would change, which keeps any selection. Where a
 * focused button is replaced, the only one with its words takes the focus, or else the one in
 * its place.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function refill(parent, ...children) {
  const fresh = element('div', {}, ...children);
  const old = parent.childNodes;
  const same =
    old.length === fresh.childNodes.length &&
    [...fresh.childNodes].every((node, place) => node.isEqualNode(old[place]));
  if (!same) {
    const buttons = () => [...parent.querySelectorAll('button')];
    const place = buttons().findIndex((each) => each === document.activeElement);
    const words = buttons()[place]?.textContent;
    fill(parent, ...fresh.childNodes);
    const alike = buttons().filter((each) => each.textContent === words);
    (alike.length === 1 ? alike[0] : buttons()[place])?.focus();
  }
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} text @param {() => unknown} click @param {string} [kind] */
export function button(text, click, kind) {
  return element('button', { type: 'button', class: kind, click }, text);
}

/** @param {string} label @param {number | null} fraction null where it is not known */
export function progressBar(label, fraction) {
  return element('progress', { 'aria-label': label, max: 1, value: fraction ?? undefined });
}

/**
 * Opens a modal dialog, which leaves the page when it closes.
 * @param {string} title
 * @param {Child[]} children
 */
export function openDialog(title, ...children) {
  const dialog = element('dialog', { 'aria-label': title }, element('h2', {}, title), ...children);
  dialog.addEventListener('close', () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** @param {string} title @param {string} text @param {string} verb @returns {Promise<boolean>} */
export function confirmRemoval(title, text, verb) {
  return new Promise((resolve) => {
    const dialog = openDialog(
      title,
      element('p', {}, text),
      element(
        'div',
        { class: 'row end' },
        button('Keep', () => dialog.close()),
        button(verb, () => dialog.close('yes'), 'danger'),
      ),
    );
    dialog.addEventListener('close', () => resolve(dialog.returnValue === 'yes'));
  });
}

/** @param {Blob} blob @param {string} name */
export function saveBlob(blob, name) {
  const href = URL.createObjectURL(blob);
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), BLOB_MILLISECONDS);
}

/** @param {string} text @param {() => string} copied */
export function copyButton(text, copied) {
  const made = button(text, async () => {
    made.textContent = (await copy(copied())) ? 'Copied' : 'Not copied';
    setTimeout(() => (made.textContent = text), 1500);
  });
  return made;
}

/**
 * The clipboard API is missing on plain HTTP, which is how many labs serve.
 * @param {string} text
 */
async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const focused = /** @type {HTMLElement} */ (document.activeElement);
    const holder = element('textarea', { class: 'unseen' }, text);
    document.body.append(holder);
    holder.select();
    const done = document.execCommand('copy');
    holder.remove();
    focused.focus();
    return done;
  }
}

/**
 * Ends after this long. A tab that is out of sight waits longer, or until it is seen again.
 * @param {number} seconds
 */
export async function pause(seconds) {
  const over = new AbortController();
  await new Promise((resolve) => {
    setTimeout(resolve, 1000 * (document.hidden ? Math.max(seconds, UNSEEN_SECONDS) : seconds));
    document.addEventListener('visibilitychange', resolve, { signal: over.signal });
  });
  over.abort();
}
