/* The fields of one analysis. The daemon alone judges the values, so they are sent as typed. */
import { button, element } from '../common/dom.js';
import { uploadName } from '../common/jobs.js';
import { NOT_IN_FORM, SELECTION } from './layouts.js';

/** @typedef {(file: File, use: (stored: Upload) => void) => unknown} Uploader */

/** @param {Schema} schema @param {string | undefined} example */
function controlFor(schema, example) {
  if (schema.type === 'boolean') {
    return element('input', { type: 'checkbox' });
  }
  if (schema.enum) {
    return element(
      'select',
      {},
      element('option', { value: '' }, String(schema.default ?? 'default')),
      ...schema.enum
        .filter((choice) => choice !== schema.default)
        .map((choice) => element('option', {}, choice)),
    );
  }
  // A schema with alternatives is that of a number which may also be auto.
  const other = schema.oneOf ? 'auto' : String(schema.default ?? '');
  return element('input', {
    type: 'text',
    autocomplete: 'off',
    spellcheck: 'false',
    placeholder: [example && `e.g. ${example}`, other].filter(Boolean).join(', or '),
  });
}

class Field {
  /**
   * @param {string} name
   * @param {Schema} schema
   * @param {FormField} [wording]
   */
  constructor(name, schema, wording) {
    this.schema = schema;
    this.excludes = wording?.excludes?.split(' ') ?? [];
    this.isFlag = schema.type === 'boolean';
    this.control = /** @type {HTMLInputElement} */ (controlFor(schema, wording?.example));
    this.control.name = name;
    const title = element(
      'span',
      { class: !wording && 'bare' },
      wording && `${wording.label} `,
      element('code', {}, name),
    );
    const help = element('small', {}, wording?.hint ?? schema.description);
    this.objection = element('small', { class: 'objection', hidden: true });
    this.root = this.isFlag
      ? element('label', { class: 'check' }, this.control, title, this.objection, help)
      : element('label', { class: 'field' }, title, this.control, this.objection, help);
    this.fileName = element('strong', { class: 'file-name' });
  }

  /**
   * Makes it the field of a file, which may be uploaded, or typed as a path or an upload's id.
   * @param {Uploader} upload
   */
  takeFiles(upload) {
    const picker = element('input', {
      type: 'file',
      hidden: true,
      change: () => {
        [...(picker.files ?? [])].forEach((file) => upload(file, ({ id }) => (this.value = id)));
        picker.value = '';
      },
    });
    const row = element('div', { class: 'file-field' });
    this.control.replaceWith(row, this.fileName);
    row.append(this.control, button('Upload', () => picker.click()), picker);
    this.control.setAttribute('list', 'upload-ids');
    this.control.placeholder = 'a path, or an upload';
    this.control.addEventListener('input', () => this.nameFile());
  }

  /** An upload's id says nothing, so its name is shown below it. */
  async nameFile() {
    const { value } = this.control;
    const isId = this.fileName.parentNode && /^[0-9a-f]{16}$/.test(value);
    const name = isId ? await uploadName(value) : '';
    if (value === this.control.value) {
      this.fileName.textContent = name ?? '';
    }
  }

  get isFilled() {
    return this.isFlag ? this.control.checked : this.control.value.trim() !== '';
  }

  /**
   * null where it is left at its default, or another field excludes it.
   * @returns {Value}
   */
  get value() {
    if (!this.isFilled || this.control.disabled) {
      return null;
    }
    const text = this.control.value.trim();
    return this.isFlag || (this.schema.type === 'array' ? text.split(/\s*,\s*|\s+/) : text);
  }

  set value(value) {
    if (this.isFlag) {
      this.control.checked = value === true;
    } else {
      this.control.value = Array.isArray(value) ? value.join(', ') : String(value ?? '');
      this.nameFile();
    }
  }
}

export class SettingsForm {
  /** @param {Analysis} analysis @param {Uploader} upload */
  constructor({ parameters: schemas, form: main, file_fields: files }, upload) {
    const wordings = { ...main, ...SELECTION };
    const names = Object.keys(schemas).filter(
      (name) => !NOT_IN_FORM.includes(name) && name !== 'label',
    );
    this.fields = new Map(
      names.map((name) => [name, new Field(name, schemas[name], wordings[name])]),
    );
    this.root = element(
      'div',
      { class: 'stack', input: () => this.settle() },
      ...this.grids(Object.keys(main)),
      element(
        'details',
        {},
        element('summary', {}, 'Frames, atoms and cell'),
        ...this.grids(Object.keys(SELECTION)),
      ),
      element(
        'details',
        {},
        element('summary', {}, 'More settings'),
        ...this.grids(names.filter((name) => !(name in wordings))),
      ),
    );
    files.forEach((name) => this.fields.get(name)?.takeFiles(upload));
    /** A log that is dropped goes to the analysis's own field for a file, if it has one. */
    this.logField = this.fields.get(files.find((name) => name in main) ?? '');
    const opening = Object.keys(main).map((name) => [name, main[name].ticked || main[name].preset]);
    this.fill(Object.fromEntries(opening.filter(([, value]) => value)));
  }

  /**
   * The typed fields, then the tick boxes.
   * @param {string[]} names
   */
  grids(names) {
    const fields = names.flatMap((name) => this.fields.get(name) ?? []);
    return [false, true].map((flags) =>
      element(
        'div',
        { class: 'fields' },
        ...fields.filter((field) => field.isFlag === flags).map((field) => field.root),
      ),
    );
  }

  /** Disables the fields that cannot go with one that is filled in, and not excluded itself. */
  settle() {
    const filled = [...this.fields].filter(([, field]) => field.isFilled);
    const excluded = filled
      .filter(([name]) => !filled.some(([, other]) => other.excludes.includes(name)))
      .flatMap(([, field]) => field.excludes);
    this.fields.forEach((field, name) =>
      field.control.toggleAttribute('disabled', excluded.includes(name)),
    );
  }

  /** @returns {Values} */
  values() {
    return Object.fromEntries(
      [...this.fields]
        .map(([name, field]) => [name, field.value])
        .filter(([, value]) => value !== null),
    );
  }

  /** @param {Values} values */
  fill(values) {
    this.fields.forEach((field, name) => {
      field.value = values[name] ?? null;
      if (name in values) {
        field.root.closest('details')?.setAttribute('open', '');
      }
    });
    this.settle();
  }

  /**
   * Marks the field that the daemon objects to, and no other.
   * @param {Problem} [problem]
   */
  blame(problem) {
    this.fields.forEach((field, name) => {
      const isBlamed = name === problem?.parameter;
      field.control.setAttribute('aria-invalid', String(isBlamed));
      field.objection.hidden = !isBlamed;
      if (isBlamed) {
        field.objection.textContent = problem.detail;
        field.root.closest('details')?.setAttribute('open', '');
      }
    });
  }
}
