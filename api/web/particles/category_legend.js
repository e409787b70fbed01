/* The legend of an output whose values name categories. Their colours never change. */
import { colourAt } from '../common/colour_scale.js';
import { element, refill } from '../common/dom.js';
import { count } from '../common/format.js';
import { NO_VALUE } from './colour_bar.js';

/** @param {string} colour as #rrggbb */
function channelsOf(colour) {
  return [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
}

export class CategoryLegend {
  /** @param {string} quantity @param {string[]} names @param {string[]} [colours] */
  constructor(quantity, names, colours) {
    this.quantity = quantity;
    this.names = names;
    this.palette = names.map((_, place) =>
      colours ? channelsOf(colours[place]) : colourAt(place / Math.max(names.length - 1, 1)),
    );
    this.list = element('ul', { class: 'categories' });
    this.root = element(
      'div',
      { class: 'category-legend' },
      this.list,
      element('small', {}, quantity),
    );
  }

  /**
   * Red, green and blue for each value. It also shows how many atoms each category has.
   * @param {Float64Array} values
   */
  colour(values) {
    const atoms = this.names.map(() => 0);
    const colours = new Uint8Array(3 * values.length);
    values.forEach((value, atom) => {
      if (value in atoms) {
        atoms[value]++;
      }
      colours.set(this.palette[value] ?? NO_VALUE, 3 * atom);
    });
    refill(
      this.list,
      ...this.names.map((name, place) =>
        element(
          'li',
          {},
          element('i', { style: `background: rgb(${this.palette[place]})` }),
          `${name} `,
          element('small', {}, count(atoms[place])),
        ),
      ),
    );
    return colours;
  }
}
