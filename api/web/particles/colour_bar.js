/* The colour bar. Its ends follow each frame until they are typed in or held. */
import { GRADIENT, colourAt } from '../common/colour_scale.js';
import { element } from '../common/dom.js';
import { figure } from '../common/format.js';
import { rangeOf } from './vectors.js';

const LEVELS = 256;
const PALETTE = Array.from({ length: LEVELS }, (_, level) => colourAt(level / (LEVELS - 1)));
export const NO_VALUE = [150, 150, 150];

export class ColourBar {
  /** @param {string} quantity @param {() => void} onChange @param {number[]} [range] to hold */
  constructor(quantity, onChange, range) {
    this.quantity = quantity;
    this.held = element('input', { type: 'checkbox', checked: Boolean(range), change: onChange });
    this.ends = ['Low', 'High'].map((end, place) =>
      element('input', {
        type: 'number',
        step: 'any',
        value: range?.[place],
        'aria-label': `${end} end of the colour bar`,
        input: () => {
          this.held.checked = true;
          onChange();
        },
      }),
    );
    this.root = element(
      'div',
      { class: 'colour-bar' },
      this.ends[0],
      element(
        'div',
        {},
        element('i', { style: `background: ${GRADIENT}` }),
        element('small', {}, quantity),
      ),
      this.ends[1],
      element(
        'label',
        { class: 'check', title: 'Keep this range in every frame' },
        this.held,
        'Hold',
      ),
    );
  }

  /**
   * Red, green and blue for each value.
   * @param {Float64Array} values
   */
  colour(values) {
    if (!this.held.checked) {
      rangeOf(values).forEach((end, place) => {
        this.ends[place].value = Number.isFinite(end) ? figure(end) : '';
      });
    }
    const [low, high] = this.ends.map((end) => Number(end.value));
    const colours = new Uint8Array(3 * values.length);
    values.forEach((value, atom) => {
      const share = high === low ? 0.5 : Math.min(Math.max((value - low) / (high - low), 0), 1);
      colours.set(
        Number.isNaN(value) ? NO_VALUE : PALETTE[Math.round(share * (LEVELS - 1))],
        3 * atom,
      );
    });
    return colours;
  }
}
