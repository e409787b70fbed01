/* The choice of the per-atom output that colours the atoms, with its colour bar or legend. */
import { ANALYSES } from '../common/analyses.js';
import { element, fill } from '../common/dom.js';
import { has } from '../common/fields.js';
import { figure } from '../common/format.js';
import { CategoryLegend } from './category_legend.js';
import { ColourBar } from './colour_bar.js';
import { columnOf } from './extxyz.js';

/** @param {Output} output */
export function isSeries(output) {
  return output.axes[1] === 'atom';
}

/**
 * The columns of the result's exported trajectory. A series replaces the output of the same column.
 * Of series by frame and by window, only those like the first are there.
 * @param {Result} result
 */
export function perAtomOutputs(result) {
  const all = ANALYSES[result.analysis].outputs.filter(
    ({ path, axes }) => axes.includes('atom') && has(result, path),
  );
  const axis = all.find(isSeries)?.axes[0];
  return all.filter((output) =>
    isSeries(output)
      ? output.axes[0] === axis
      : !all.some((other) => isSeries(other) && other.column === output.column),
  );
}

export class Colouring {
  /** @param {Output[]} outputs @param {() => void} onChange */
  constructor(outputs, onChange) {
    this.outputs = outputs;
    /** Each output keeps its own, so that a held range is still there on coming back to it. */
    this.keys = outputs.map((output) => {
      const isPlain = isSeries(output) || output.unit === 'source_frames';
      const quantity = isPlain ? output.label : `${output.label} over all frames`;
      return output.categories
        ? new CategoryLegend(quantity, output.categories, output.colours)
        : new ColourBar(quantity, onChange, output.unit === 'share' ? [0, 1] : undefined);
    });
    this.key = element('div', {}, this.keys[0].root);
    this.chooser = element(
      'select',
      {
        'aria-label': 'Colour by',
        hidden: outputs.length < 2,
        change: () => {
          fill(this.key, this.shownKey.root);
          onChange();
        },
      },
      ...outputs.map(({ label }) => element('option', {}, label)),
    );
  }

  get shownKey() {
    return this.keys[this.chooser.selectedIndex];
  }

  /** @param {import('./extxyz.js').Frame} frame */
  values(frame) {
    return columnOf(frame, this.outputs[this.chooser.selectedIndex]);
  }

  /**
   * Red, green and blue for each atom.
   * @param {import('./extxyz.js').Frame} frame
   */
  colour(frame) {
    return this.shownKey.colour(this.values(frame));
  }

  /** @param {import('./extxyz.js').Frame} frame @param {number} atom */
  describe(frame, atom) {
    const value = this.values(frame)[atom];
    const name = this.outputs[this.chooser.selectedIndex].categories?.[value];
    return name ?? (Number.isNaN(value) ? 'no value' : figure(value));
  }
}
