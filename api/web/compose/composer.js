/* The page for a new job: its source, its analysis, the estimate, and the button that runs it. */
import { ANALYSES, givenParameters } from '../common/analyses.js';
import { overNetwork, postJson, problemOf, request } from '../common/api.js';
import { button, element, fill } from '../common/dom.js';
import { count, duration, size } from '../common/format.js';
import { sourceName, startJob } from '../common/jobs.js';
import { attempt, errorNotice } from '../common/notices.js';
import { SettingsForm } from './settings_form.js';
import { SourcePanel } from './source_panel.js';

const TYPING_MILLISECONDS = 300;
const SAMPLE_FILE = 'copper.lammpstrj.gz';

/** The job on the sample, of the first analysis that declares one. */
function sampleJob() {
  const analysis = Object.keys(ANALYSES).find((name) => ANALYSES[name].sample) ?? '';
  return { analysis, ...Object.fromEntries(new URLSearchParams(ANALYSES[analysis].sample)) };
}

/** @param {string} title @param {import('../common/dom.js').Child[]} children */
function step(title, ...children) {
  return element(
    'section',
    { class: 'card stack' },
    element('h2', { class: 'step' }, title),
    ...children,
  );
}

/** @param {Estimate} estimate */
function estimateFacts({ atoms, frames, memory_bytes: memory, seconds, passes }) {
  const facts = {
    Atoms: count(atoms),
    Frames: frames === null ? 'not known yet' : count(frames),
    Memory: size(memory),
    Time: seconds === null ? 'not known yet' : duration(seconds),
    ...(passes > 1 && { 'Passes over the file': count(passes) }),
  };
  return element(
    'dl',
    { class: 'facts' },
    ...Object.entries(facts).map(([name, value]) =>
      element('div', {}, element('dt', {}, name), element('dd', {}, value)),
    ),
  );
}

export class Composer {
  /** @param {Info} info */
  constructor(info) {
    const analyses = Object.keys(ANALYSES);
    this.analysis = analyses[0];
    this.panel = new SourcePanel(
      info,
      () => this.followSource(),
      (log) => this.takeLog(log),
    );
    this.forms = Object.fromEntries(
      analyses.map((name) => [
        name,
        new SettingsForm(ANALYSES[name], (file, use) => this.panel.add(file, use)),
      ]),
    );
    /**
     * The source and the log of the job that was last run or copied.
     * @type {{source: unknown, log: Value | undefined} | null}
     */
    this.pairing = null;
    this.estimating = new AbortController();

    this.choices = analyses.map((name) =>
      element('input', {
        type: 'radio',
        name: 'analysis',
        value: name,
        change: () => this.select(name),
      }),
    );
    this.settings = element('div', { input: () => this.estimateSoon() });
    this.estimate = element('div', { id: 'estimate', role: 'status' });
    this.label = element('input', {
      type: 'text',
      name: 'label',
      autocomplete: 'off',
      placeholder: 'optional',
    });
    this.runButton = element('button', { class: 'primary' }, 'Run');
    this.sampleButton = button('Try the sample', () => attempt(() => this.trySample()));
    this.root = element(
      'form',
      { class: 'composer stack', submit: (event) => this.run(event) },
      element(
        'div',
        { class: 'row spread' },
        element('h1', {}, 'New analysis'),
        element(
          'div',
          { class: 'row' },
          element('small', {}, 'No file at hand? Melt 141 copper atoms.'),
          this.sampleButton,
        ),
      ),
      step('Trajectory', this.panel.root),
      step(
        'Analysis',
        element(
          'div',
          { class: 'choices', role: 'radiogroup', 'aria-label': 'Analysis' },
          ...analyses.map((name, place) =>
            element(
              'label',
              { class: 'check' },
              this.choices[place],
              element('strong', {}, ANALYSES[name].title),
              element('small', {}, ANALYSES[name].purpose),
            ),
          ),
        ),
        this.settings,
      ),
      step(
        'Estimate and run',
        this.estimate,
        element(
          'div',
          { class: 'row bottom' },
          element('label', { class: 'field grow' }, 'Name of the job', this.label),
          this.runButton,
        ),
      ),
    );
    this.select(this.analysis);
  }

  refresh() {
    this.panel.refresh();
  }

  get form() {
    return this.forms[this.analysis];
  }

  /** @param {string} analysis */
  select(analysis) {
    this.analysis = analysis;
    this.choices.forEach((choice) => {
      choice.checked = choice.value === analysis;
    });
    fill(this.settings, this.form.root);
    this.estimateSoon();
  }

  /** @param {Upload} log */
  takeLog(log) {
    const names = [this.analysis, ...Object.keys(this.forms)];
    this.select(names.find((name) => this.forms[name].logField) ?? this.analysis);
    if (this.form.logField) {
      this.form.logField.value = log.id;
    }
    this.pairing = null;
  }

  notePairing() {
    this.pairing = { source: this.panel.choice, log: this.form.logField?.value };
  }

  /** Another trajectory must not get the last job's log, which may fit it and yet be wrong. */
  followSource() {
    const { pairing, panel } = this;
    if (pairing && panel.choice !== pairing.source) {
      this.pairing = null;
      for (const { logField } of Object.values(this.forms)) {
        if (logField && logField.value === pairing.log) {
          logField.value = null;
        }
      }
    }
    this.estimateSoon();
  }

  body() {
    const label = this.label.value.trim();
    return {
      analysis: this.analysis,
      ...this.panel.source?.parameters,
      ...this.form.values(),
      ...(label && { label }),
    };
  }

  /** @param {unknown} error */
  object(error) {
    fill(this.estimate, errorNotice(error));
    this.form.blame(problemOf(error));
  }

  estimateSoon() {
    const { source } = this.panel;
    this.estimating.abort();
    this.estimating = new AbortController();
    this.runButton.disabled = !source;
    this.estimate.setAttribute('aria-busy', 'false');
    this.form.blame();
    if (!source || source.parameters.url) {
      fill(
        this.estimate,
        element(
          'p',
          { class: 'muted' },
          source
            ? 'There is no estimate for a URL.'
            : 'Choose a trajectory to see the time and memory that it needs.',
        ),
      );
      return;
    }
    const { signal } = this.estimating;
    this.estimate.setAttribute('aria-busy', 'true');
    setTimeout(() => this.showEstimate(signal), TYPING_MILLISECONDS);
  }

  /** @param {AbortSignal} signal */
  async showEstimate(signal) {
    try {
      fill(this.estimate, estimateFacts(await postJson('v1/estimate', this.body(), signal)));
    } catch (error) {
      if (signal.aborted) {
        return;
      }
      this.object(error);
    }
    this.estimate.setAttribute('aria-busy', 'false');
  }

  /** @param {SubmitEvent} event */
  async run(event) {
    event.preventDefault();
    this.runButton.disabled = true;
    try {
      await startJob(this.body());
      this.label.value = '';
      this.notePairing();
    } catch (error) {
      this.object(error);
    }
    this.runButton.disabled = !this.panel.source;
  }

  /** The sample is built into the daemon, and goes up like any file unless it is there already. */
  async trySample() {
    this.sampleButton.disabled = true;
    try {
      const file = new File([await overNetwork((await request(SAMPLE_FILE)).blob())], SAMPLE_FILE);
      await this.panel.refresh();
      const stored =
        this.panel.stored.find(({ name, bytes }) => name === file.name && bytes === file.size) ??
        (await this.panel.add(file, (sample) => this.panel.take(sample)));
      if (stored) {
        await startJob({ ...sampleJob(), trajectory: stored.id });
      }
    } finally {
      this.sampleButton.disabled = false;
    }
  }

  /**
   * Opens with a job's source and settings.
   * @param {Job} job
   */
  async copy(job) {
    const given = givenParameters(job);
    const key = ['path', 'trajectory', 'url'].find((name) => name in given);
    this.pairing = null;
    this.select(job.analysis);
    this.form.fill(given);
    this.panel.choose(
      key ? { name: await sourceName(job), parameters: { [key]: given[key] } } : null,
    );
    this.notePairing();
    location.hash = '#/';
  }
}
