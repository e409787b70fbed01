/* The atoms of one frame, coloured by their values. Frames are fetched one at a time, so the length
 * of the run does not matter. */
import { ANALYSES } from '../common/analyses.js';
import { jobPath, overNetwork, request } from '../common/api.js';
import { button, element, fill, pause, saveBlob } from '../common/dom.js';
import { outputsAt, pathOfX, valueAt } from '../common/fields.js';
import { count, counted, figure, joined } from '../common/format.js';
import { attempt, errorNotice } from '../common/notices.js';
import { filled, valueOf } from '../common/template.js';
import { arrange, measure } from './arrangement.js';
import { Colouring, isSeries, perAtomOutputs } from './colouring.js';
import { identityOf, readFrame } from './extxyz.js';
import { picture } from './picture.js';
import { Stage } from './stage.js';

const MOST_ATOMS_UNASKED = 300000;
const PLAY_SECONDS_A_FRAME = 0.05;
const MOST_PLAYED_FRAMES = 300;

/** @param {Result} result */
export function hasParticles(result) {
  const { merge, store } = result.parameters;
  return perAtomOutputs(result).length > 0 && !merge && store !== false;
}

/**
 * The frames that have values of their own and are in this job's source, numbered as the plots
 * number them. A window is at its middle. It is null where all frames have the same values.
 * @param {Result} result
 * @param {Job} job
 */
function framesOfSeries(result, job) {
  const series = perAtomOutputs(result).find(isSeries);
  if (!series) {
    return null;
  }
  const path = pathOfX(result, series);
  /** @type {number[]} */
  const frames = path ? valueAt(result, path) : [...Array(result.frames).keys()];
  const { continue_from: earlierJob, start, window } = result.parameters;
  const earlier = earlierJob ? result.frames - job.progress.frames_done : 0;
  const first = result.frame_offset === undefined ? earlier : result.frame_offset + Number(start);
  const shift = series.placement === 'window_middle' ? (Number(window) - 1) / 2 : 0;
  return frames.filter((frame) => frame >= first).map((frame) => frame + shift);
}

/**
 * The place of the frame that is nearest to the wanted one.
 * @param {number[]} frames
 * @param {number} wanted
 */
function nearest(frames, wanted) {
  const distances = frames.map((frame) => Math.abs(frame - wanted));
  return distances.reduce((best, distance, row) => (distance < distances[best] ? row : best), 0);
}

/** @param {string} text @param {HTMLElement} control */
function labelled(text, control) {
  return element('label', { class: 'check' }, control, text);
}

export class ParticleView {
  /** @param {Result} result @param {Job} job @param {AbortSignal} signal */
  constructor(result, job, signal) {
    this.result = result;
    this.signal = signal;
    this.series = framesOfSeries(result, job);
    /** @type {import('./extxyz.js').Frame | null} */
    this.frame = null;
    /** @type {ReturnType<typeof arrange> | null} */
    this.arranged = null;
    /**
     * Taken from one frame, so that the picture keeps its scale.
     * @type {ReturnType<typeof measure> | null}
     */
    this.sizes = null;
    this.isLoading = false;
    this.isPlaying = false;

    const paint = () => this.paint();
    this.pointed = element('div', { class: 'pointed' });
    this.shown = element('small', { class: 'shown' });
    this.message = element('div', { class: 'message' });
    this.stage = new Stage(
      (atom) => this.describe(atom),
      (atoms) => {
        const all = this.frame?.lines.length ?? result.atoms;
        this.shown.textContent = (atoms < all ? `${count(atoms)} of ` : '') + counted(all, 'atom');
      },
    );
    this.colouring = new Colouring(perAtomOutputs(result), paint);
    this.cut = element('input', {
      type: 'range',
      max: 1,
      step: 0.01,
      value: 0,
      'aria-label': 'Depth of the slice',
      input: paint,
    });
    this.axis = element(
      'select',
      { 'aria-label': 'Direction of the slice', change: paint },
      ...['from the front', 'along x', 'along y', 'along z'].map((text) =>
        element('option', {}, text),
      ),
    );
    this.thin = element('input', { type: 'checkbox', change: paint });
    this.boxed = element('input', { type: 'checkbox', change: paint });
    this.gathered = element('input', {
      type: 'checkbox',
      checked: true,
      change: () => {
        this.sizes = null;
        this.place();
      },
    });
    this.cellControls = element(
      'div',
      { class: 'row', hidden: true },
      labelled('Cell', this.boxed),
      labelled('Keep together', this.gathered),
    );
    const last = (this.series?.length ?? result.frames) - 1;
    this.slider = element('input', {
      type: 'range',
      max: last,
      value: this.firstRow(last),
      'aria-label': 'Frame',
      input: () => this.load(),
    });
    this.playButton = button('Play', () => this.play());
    this.frameName = element('output', {});
    this.root = this.layOut((last > 0 && !result.parameters.continue_from) || Boolean(this.series));

    addEventListener('theme', () => this.stage.redraw(), { signal });
    if (result.atoms > MOST_ATOMS_UNASKED) {
      fill(
        this.message,
        button(`Show ${counted(result.atoms, 'atom')}`, () => this.load()),
      );
    } else {
      this.load();
    }
  }

  /** @param {boolean} slides */
  layOut(slides) {
    this.slides = slides;
    const { stage } = this;
    return element(
      'figure',
      { class: 'card particles' },
      element(
        'figcaption',
        { class: 'row spread' },
        element('h2', {}, 'Atoms'),
        element(
          'div',
          { class: 'row small tight' },
          this.colouring.chooser,
          ...[...'xyz'].map((name, axis) =>
            element(
              'button',
              {
                type: 'button',
                'aria-label': `Look along ${name}`,
                click: () => stage.lookAlong(axis),
              },
              name,
            ),
          ),
          element(
            'button',
            { type: 'button', 'aria-label': 'Zoom out', click: () => stage.magnify(1 / 1.3) },
            '−',
          ),
          element(
            'button',
            { type: 'button', 'aria-label': 'Zoom in', click: () => stage.magnify(1.3) },
            '+',
          ),
          button('Reset', () => stage.reset()),
          button('PNG', () => attempt(() => this.save())),
        ),
      ),
      element('div', { class: 'canvas' }, stage.canvas, this.pointed, this.shown, this.message),
      this.colouring.key,
      element(
        'div',
        { class: 'controls small' },
        slides && this.playButton,
        slides && this.slider,
        slides && this.frameName,
        element('span', {}, 'Slice'),
        this.cut,
        element('div', { class: 'row' }, this.axis, labelled('Thin', this.thin)),
      ),
      this.cellControls,
    );
  }

  /**
   * A series opens at the frame that the analysis points out, or else at its end.
   * @param {number} last
   */
  firstRow(last) {
    const { key_frame: path } = ANALYSES[this.result.analysis];
    const key = path ? valueOf(this.result, path) : null;
    return this.series && typeof key === 'number' ? nearest(this.series, key) : last;
  }

  /**
   * Shows the frame or window that is nearest to a point of a plot.
   * @param {number} frame
   */
  moveTo(frame) {
    if (this.slides && this.frame) {
      this.isPlaying = false;
      this.slider.valueAsNumber = this.series ? nearest(this.series, frame) : Math.round(frame);
      this.load();
    }
  }

  async save() {
    if (this.frame) {
      const { stage, colouring, frameName } = this;
      const blob = await picture(stage.snapshot(), colouring.shownKey, frameName.value);
      saveBlob(blob, `${this.result.analysis}-${this.result.job}-frame-${this.frame.number}.png`);
    }
  }

  /** Fetches the slider's frame. Moves made meanwhile are caught up with in one step. */
  async load() {
    if (this.isLoading) {
      return;
    }
    this.isLoading = true;
    fill(this.message, !this.frame && 'Loading the atoms…');
    try {
      for (let row = -1; row !== this.slider.valueAsNumber;) {
        row = this.slider.valueAsNumber;
        const query = this.slides ? `frames=all&start=${row}&stop=${row + 1}` : 'frames=last';
        const response = await request(jobPath(this.result.job, `/result.extxyz?${query}`), {
          signal: this.signal,
        });
        this.frame = readFrame(await overNetwork(response.text()));
        this.nameFrame(this.frame.number, row);
        this.place();
      }
      fill(this.message);
    } catch (error) {
      this.isPlaying = false;
      fill(
        this.message,
        errorNotice(error),
        button('Try again', () => this.load()),
      );
    }
    this.isLoading = false;
  }

  /** @param {number} row @returns {number | null} */
  temperatureAt(row) {
    const { result, series } = this;
    const { ramp: path } = ANALYSES[result.analysis];
    const ramp = path && valueAt(result, path);
    if (!path || !Array.isArray(ramp)) {
      return null;
    }
    if (series && outputsAt(result, path)[0]?.axes[0] === 'window') {
      return ramp[ramp.length - series.length + row];
    }
    const [first, last] = ramp.map(Number);
    const share = (series?.[row] ?? row) / (result.frames - 1);
    return result.partial ? null : first + (last - first) * share;
  }

  /** @param {number} inSource @param {number} row */
  nameFrame(inSource, row) {
    const temperature = this.temperatureAt(row);
    const unit = filled(this.result, '{units.temperature}');
    this.frameName.value = joined(
      `Frame ${inSource}`,
      temperature !== null &&
        (unit ? `${temperature.toFixed(0)} ${unit}` : `T = ${figure(temperature)}`),
    );
    this.slider.setAttribute('aria-valuetext', this.frameName.value);
  }

  async play() {
    const last = Number(this.slider.max);
    const stride = Math.ceil(last / MOST_PLAYED_FRAMES);
    this.isPlaying = this.playButton.textContent === 'Play';
    if (!this.isPlaying) {
      return;
    }
    this.playButton.textContent = 'Pause';
    this.slider.valueAsNumber = this.slider.valueAsNumber < last ? this.slider.valueAsNumber : 0;
    while (this.isPlaying && this.slider.valueAsNumber < last) {
      this.slider.valueAsNumber += stride;
      await Promise.all([this.load(), pause(PLAY_SECONDS_A_FRAME)]);
    }
    this.playButton.textContent = 'Play';
  }

  place() {
    if (!this.frame) {
      return;
    }
    this.arranged = arrange(this.frame, this.gathered.checked);
    if (!this.sizes) {
      this.sizes = measure(this.arranged);
      // A cell is drawn unasked where the atoms fill it.
      this.boxed.checked = this.sizes.cellReach < 1.3 * this.sizes.reach;
    }
    this.cellControls.hidden = !this.frame.cell;
    this.paint();
  }

  paint() {
    if (this.frame && this.arranged && this.sizes) {
      this.stage.show({
        atomRadius: this.sizes.atomRadius,
        reach: Math.max(this.sizes.reach, this.boxed.checked ? this.sizes.cellReach : 0),
        positions: this.arranged.positions,
        edges: this.boxed.checked ? this.arranged.edges : [],
        colours: this.colouring.colour(this.frame),
        slice: {
          axis: this.axis.selectedIndex - 1,
          share: this.cut.valueAsNumber,
          thin: this.thin.checked,
        },
      });
    }
  }

  /** @param {number | null} atom */
  describe(atom) {
    if (atom === null || !this.frame) {
      fill(this.pointed);
      return;
    }
    const { type, id } = identityOf(this.frame, atom);
    fill(
      this.pointed,
      joined(`Atom ${id}`, `type ${type}`, this.colouring.describe(this.frame, atom)),
    );
  }
}
