/* The particle as a PNG on white, with its caption and the key to its colours. */
import { cssColourAt } from '../common/colour_scale.js';
import { element } from '../common/dom.js';
import { joined } from '../common/format.js';
import { ColourBar } from './colour_bar.js';

/** The key is laid out on a page of this width, and scaled with the picture. */
const WIDTH = 480;
const KEY_HEIGHT = 56;
const INK = '#1f2933';

/** @param {CanvasRenderingContext2D} context @param {ColourBar} bar */
function drawBar(context, { ends }) {
  const [left, right] = [0.2 * WIDTH, 0.8 * WIDTH];
  context.textAlign = 'right';
  context.fillText(ends[0].value, left - 8, 18);
  context.textAlign = 'left';
  context.fillText(ends[1].value, right + 8, 18);
  const gradient = context.createLinearGradient(left, 0, right, 0);
  for (let stop = 0; stop <= 8; stop++) {
    gradient.addColorStop(stop / 8, cssColourAt(stop / 8));
  }
  context.fillStyle = gradient;
  context.fillRect(left, 8, right - left, 12);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {import('./category_legend.js').CategoryLegend} legend
 */
function drawCategories(context, { names, palette }) {
  names.forEach((name, place) => {
    const x = 16 + (place * (WIDTH - 32)) / names.length;
    context.fillStyle = `rgb(${palette[place]})`;
    context.fillRect(x, 8, 12, 12);
    context.strokeRect(x, 8, 12, 12);
    context.fillStyle = INK;
    context.fillText(name, x + 17, 18);
  });
}

/**
 * @param {HTMLCanvasElement} view
 * @param {ColourBar | import('./category_legend.js').CategoryLegend} key
 * @param {string} caption
 * @returns {Promise<Blob>}
 */
export function picture(view, key, caption) {
  const scale = view.width / WIDTH;
  const height = view.height + Math.round(scale * KEY_HEIGHT);
  const canvas = element('canvas', { width: view.width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  context.fillStyle = '#fff';
  context.fillRect(0, 0, view.width, height);
  context.drawImage(view, 0, 0);
  context.setTransform(scale, 0, 0, scale, 0, view.height);
  context.font = '13px Helvetica, Arial, sans-serif';
  context.fillStyle = INK;
  if (key instanceof ColourBar) {
    drawBar(context, key);
  } else {
    drawCategories(context, key);
  }
  context.fillStyle = INK;
  context.textAlign = 'center';
  context.fillText(joined(key.quantity, caption), WIDTH / 2, 42, WIDTH - 16);
  return new Promise((resolve, reject) => {
    canvas.toBlob((blob) =>
      blob ? resolve(blob) : reject(new Error('The picture is too large.')),
    );
  });
}
