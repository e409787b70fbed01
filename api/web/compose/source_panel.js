/* Chooses the trajectory: a file to upload, an earlier upload, or a path under a data root. An
 * upload with no atoms is a log, which is handed on. */
import { ApiError, getJson, request, upload } from '../common/api.js';
import { button, confirmRemoval, element, fill, progressBar, refill } from '../common/dom.js';
import { counted, joined, progressWords, size } from '../common/format.js';
import { attempt, errorNotice } from '../common/notices.js';
import { browseFiles } from './file_browser.js';

/** @typedef {{name: string, parameters: Values}} Source */

/** @param {Upload} stored @returns {Source} */
function sourceOf(stored) {
  return { name: stored.name ?? stored.id, parameters: { trajectory: stored.id } };
}

/** @param {DragEvent} event */
function carriesFiles(event) {
  return event.dataTransfer?.types.includes('Files');
}

export class SourcePanel {
  /** @param {Info} info @param {() => void} onChange @param {(log: Upload) => void} onLog */
  constructor(info, onChange, onLog) {
    this.onLog = onLog;
    /** While files go up there is no source, or a quick "Run" would go without them. */
    this.pending = 0;
    this.info = info;
    this.onChange = onChange;
    /** @type {Source | null} */
    this.choice = null;
    /** @type {Upload[]} */
    this.stored = [];
    /**
     * Files go up one after another.
     * @type {Promise<unknown>}
     */
    this.turn = Promise.resolve();

    const picker = element('input', {
      type: 'file',
      multiple: true,
      hidden: true,
      change: () => {
        this.addAll(picker.files ?? []);
        picker.value = '';
      },
    });
    this.transfers = element('div', { class: 'stack' });
    this.chosen = element('div', { id: 'chosen', role: 'status' });
    this.earlier = element('details', { hidden: true });
    this.ids = element('datalist', { id: 'upload-ids' });
    this.root = element(
      'div',
      { class: 'stack' },
      element(
        'div',
        { class: 'drop-zone' },
        element('strong', {}, 'Drop a trajectory here, with its log if you have one'),
        element(
          'div',
          { class: 'row' },
          button('Choose a file', () => picker.click()),
          picker,
          info.data_roots.length > 0 &&
            button('Browse the server', () =>
              browseFiles((path) => this.choose({ name: path, parameters: { path } })),
            ),
        ),
        element('small', {}, `${info.formats.join(', ')}; plain or compressed`),
      ),
      this.transfers,
      this.chosen,
      this.earlier,
      this.ids,
    );
    this.watchWindow();
  }

  /** A file may be dropped on any page. */
  watchWindow() {
    const { classList } = document.body;
    addEventListener('dragover', (event) => {
      if (carriesFiles(event)) {
        event.preventDefault();
        classList.add('dropping');
      }
    });
    addEventListener('dragleave', () => classList.remove('dropping'));
    addEventListener('drop', (event) => {
      classList.remove('dropping');
      if (carriesFiles(event)) {
        event.preventDefault();
        location.hash = '#/';
        this.addAll(event.dataTransfer?.files ?? []);
      }
    });
    addEventListener('beforeunload', (event) => {
      if (this.transfers.querySelector('progress')) {
        event.preventDefault();
      }
    });
  }

  get source() {
    return this.pending > 0 ? null : this.choice;
  }

  /** @param {Upload} stored */
  take(stored) {
    if (stored.atoms === 0) {
      this.onLog(stored);
    } else {
      this.choose(sourceOf(stored));
    }
  }

  /** @param {Source | null} choice */
  choose(choice) {
    this.choice = choice;
    const { source } = this;
    fill(
      this.chosen,
      source && element('small', {}, 'Chosen'),
      source && element('strong', {}, source.name),
    );
    this.onChange();
  }

  /**
   * A file that fails may have been meant to replace the last choice, so that is dropped.
   * @param {Iterable<File>} files
   */
  addAll(files) {
    const before = this.choice;
    for (const file of files) {
      this.add(file, (stored) => this.take(stored)).then(
        (stored) => stored || this.choice !== before || this.choose(null),
      );
    }
  }

  /**
   * Uploads the file. A failure is shown, and gives null.
   * @param {File} file
   * @param {(stored: Upload) => void} use
   */
  add(file, use) {
    this.pending++;
    this.choose(this.choice);
    const cancelling = new AbortController();
    const status = element(
      'div',
      { class: 'job-progress' },
      progressBar(file.name, 0),
      element('small', {}, 'Waiting'),
    );
    const stop = button('Cancel', () => {
      cancelling.abort();
      row.remove();
    });
    const row = element(
      'div',
      { class: 'transfer' },
      element('div', { class: 'row spread small' }, element('strong', {}, file.name), stop),
      status,
    );
    this.transfers.append(row);
    const done = this.turn
      .then(() => this.send(file, status, cancelling.signal))
      .then(
        (stored) => {
          row.remove();
          use(stored);
          this.refresh();
          return stored;
        },
        (error) => {
          stop.textContent = 'Dismiss';
          fill(status, element('div', { role: 'alert' }, errorNotice(error)));
          return null;
        },
      )
      .finally(() => {
        this.pending--;
        this.choose(this.choice);
      });
    this.turn = done;
    return done;
  }

  /** @param {File} file @param {HTMLElement} status @param {AbortSignal} signal */
  send(file, status, signal) {
    signal.throwIfAborted();
    // The daemon refuses early and hangs up, which a browser reports as a network fault.
    const limit = this.info.limits.max_upload;
    if (file.size > limit) {
      throw new ApiError({
        code: 'too_large',
        detail: `The file has ${size(file.size)}, and --max-upload is ${size(limit)}. Compress it, or put it under a data root.`,
      });
    }
    const began = performance.now();
    return upload(
      file,
      (sent) => {
        const seconds = (performance.now() - began) / 1000;
        const left = sent > 0 ? (seconds * (file.size - sent)) / sent : null;
        fill(
          status,
          progressBar(file.name, sent < file.size ? sent / file.size : null),
          element(
            'small',
            {},
            sent < file.size
              ? progressWords(sent / file.size, left, `${size(sent)} of ${size(file.size)}`)
              : 'Checking the file',
          ),
        );
      },
      signal,
    );
  }

  /** @param {Upload} stored */
  async remove(stored) {
    const text = `Jobs keep their results, but lose the particle view of “${sourceOf(stored).name}”.`;
    if (await confirmRemoval('Delete this upload?', text, 'Delete')) {
      await request(`v1/trajectories/${stored.id}`, { method: 'DELETE' });
      if (this.choice?.parameters.trajectory === stored.id) {
        this.choose(null);
      }
      await this.refresh();
    }
  }

  /** Lists the uploads. Where the server is away, the list of jobs says so. */
  async refresh() {
    this.stored = await getJson('v1/trajectories').then(
      (page) => page.trajectories,
      () => this.stored,
    );
    this.earlier.hidden = this.stored.length === 0;
    fill(this.ids, ...this.stored.map(({ id, name }) => element('option', { value: id }, name)));
    refill(
      this.earlier,
      element('summary', {}, `Earlier uploads (${this.stored.length})`),
      element(
        'ul',
        { class: 'entries' },
        ...this.stored.map((stored) =>
          element(
            'li',
            { class: 'small' },
            element(
              'button',
              { type: 'button', 'data-id': stored.id, click: () => this.take(stored) },
              element('span', {}, sourceOf(stored).name),
              element(
                'small',
                {},
                joined(
                  stored.format,
                  stored.atoms > 0 && counted(stored.atoms, 'atom'),
                  size(stored.bytes),
                ),
              ),
            ),
            button('Delete', () => attempt(() => this.remove(stored))),
          ),
        ),
      ),
    );
  }
}
