/* A dialog that walks the data roots. */
import { getJson } from '../common/api.js';
import { button, element, fill, openDialog } from '../common/dom.js';
import { count, size } from '../common/format.js';
import { errorNotice } from '../common/notices.js';

const MOST_SHOWN = 500;

/**
 * The folders that were entered, kept from one opening to the next.
 * @type {{name: string, path: string}[]}
 */
let trail = [{ name: 'Data roots', path: '' }];

/** @param {(path: string) => void} onChoice */
export function browseFiles(onChoice) {
  const crumbs = element('nav', { class: 'crumbs', 'aria-label': 'Folders above' });
  const filter = element('input', {
    type: 'search',
    placeholder: 'Filter by name',
    'aria-label': 'Filter by name',
    input: showEntries,
  });
  const list = element('ul', { class: 'entries' });
  const remark = element('div', { class: 'muted', role: 'status' });
  const typed = element('input', {
    type: 'text',
    required: true,
    spellcheck: 'false',
    placeholder: 'runs/dump.*.gz',
  });
  const form = element(
    'form',
    { class: 'row bottom' },
    element('label', { class: 'field grow' }, 'Or type a path; * joins numbered files', typed),
    element('button', {}, 'Use'),
    button('Close', () => dialog.close()),
  );
  const dialog = openDialog('Files on the server', crumbs, filter, list, remark, form);
  /** @type {Folder} */
  let folder = { path: null, entries: [], truncated: false };

  /** @param {string} path */
  function choose(path) {
    dialog.close();
    onChoice(path);
  }

  function showEntries() {
    const wanted = filter.value.toLowerCase();
    const matches = folder.entries
      .filter(({ name }) => name.toLowerCase().includes(wanted))
      .sort((a, b) => Number(b.type === 'folder') - Number(a.type === 'folder'));
    fill(
      list,
      ...matches.slice(0, MOST_SHOWN).map((entry) =>
        element(
          'li',
          {},
          element(
            'button',
            {
              type: 'button',
              class: entry.type,
              click: () =>
                entry.type === 'folder' ? enter([...trail, entry]) : choose(entry.path),
            },
            element('span', {}, entry.name),
            element('small', {}, entry.bytes === null ? 'folder' : size(entry.bytes)),
          ),
        ),
      ),
    );
    fill(
      remark,
      matches.length === 0 && 'Nothing is here.',
      matches.length > MOST_SHOWN &&
        `These are the first ${MOST_SHOWN} of ${count(matches.length)}. `,
      folder.truncated && 'The folder has more than the server lists; type the path instead.',
    );
  }

  /** @param {{name: string, path: string}[]} steps */
  async function enter(steps) {
    trail = steps;
    fill(
      crumbs,
      ...steps.map(({ name }, depth) =>
        button(name, () => enter(steps.slice(0, depth + 1)), 'link'),
      ),
    );
    fill(list);
    try {
      const found = await getJson(
        `v1/files?${new URLSearchParams({ path: steps[steps.length - 1].path })}`,
      );
      if (trail !== steps) {
        return;
      }
      folder = found;
      filter.value = '';
      showEntries();
      filter.focus();
      if (steps.length === 1 && folder.entries.length === 1) {
        await enter([...steps, folder.entries[0]]);
      }
    } catch (error) {
      fill(remark, errorNotice(error));
    }
  }

  form.addEventListener('submit', (event) => {
    event.preventDefault();
    choose(typed.value.trim());
  });
  enter(trail);
}
