/* What is drawn on a chart besides its data. */
import { themed } from '../common/theme.js';

/** @typedef {import('chart.js').Chart} Chart */

/**
 * Shades the plot between two pixel columns.
 * @param {Chart} chart
 * @param {number} from
 * @param {number} to
 * @param {string} colour
 */
export function drawBand({ ctx, chartArea: { left, right, top, height } }, from, to, colour) {
  const [low, high] = [from, to].map((x) => Math.min(Math.max(x, left), right));
  ctx.save();
  ctx.globalAlpha = 0.13;
  ctx.fillStyle = colour;
  ctx.fillRect(low, top, high - low, height);
  ctx.restore();
}

/**
 * A dotted line across the plot.
 * @param {Chart} chart
 * @param {number} level
 */
export function drawLevel({ ctx, chartArea: { left, right, top, bottom }, scales }, level) {
  const y = scales.y.getPixelForValue(level);
  if (y >= top && y <= bottom) {
    ctx.save();
    ctx.strokeStyle = themed('muted');
    ctx.lineWidth = 1;
    ctx.setLineDash([2, 4]);
    ctx.beginPath();
    ctx.moveTo(left, y);
    ctx.lineTo(right, y);
    ctx.stroke();
    ctx.restore();
  }
}

export const LABEL_HEIGHT = 16;

/**
 * Labelled lines, each in its band. A label that would cover another goes to the row above, and is
 * left out where there is no such row.
 * @param {Chart} chart
 * @param {(import('./plots.js').Mark & {colour: string})[]} marks
 */
export function drawMarks(chart, marks) {
  const {
    ctx,
    chartArea: { left, right, top, bottom },
    scales,
  } = chart;
  /** @type {number[][][]} */
  const rows = Array.from({ length: Math.floor(top / LABEL_HEIGHT) }, () => []);
  for (const { label, colour, span, x: value } of marks) {
    const [x, from, to] = [value, ...span].map((each) => scales.x.getPixelForValue(each));
    drawBand(chart, from, to, colour);
    if (x < left || x > right) {
      continue;
    }
    ctx.save();
    ctx.strokeStyle = ctx.fillStyle = colour;
    ctx.lineWidth = 1.5;
    ctx.setLineDash([5, 4]);
    ctx.beginPath();
    ctx.moveTo(x, top);
    ctx.lineTo(x, bottom);
    ctx.stroke();
    ctx.font = `600 12px ${themed('font')}`;
    const { width } = ctx.measureText(label);
    const start = Math.min(Math.max(x - width / 2, left), right - width);
    const row = rows.findIndex((taken) =>
      taken.every(([begin, end]) => start > end + 6 || start + width < begin - 6),
    );
    if (row >= 0) {
      rows[row].push([start, start + width]);
      ctx.fillText(label, start, top - 6 - LABEL_HEIGHT * row);
    }
    ctx.restore();
  }
}
