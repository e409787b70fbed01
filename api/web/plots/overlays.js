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

/**
 * A labelled line, in a band as wide as the mark.
 * @param {Chart} chart
 * @param {import('./plots.js').Mark} mark
 */
export function drawMark(chart, mark) {
  const {
    ctx,
    chartArea: { left, right, top, bottom },
    scales,
  } = chart;
  const [from, x, to] = [-0.5, 0, 0.5].map((side) =>
    scales.x.getPixelForValue(mark.x + side * mark.width),
  );
  drawBand(chart, from, to, themed('mark'));
  if (x < left || x > right) {
    return;
  }
  ctx.save();
  ctx.strokeStyle = ctx.fillStyle = themed('mark');
  ctx.lineWidth = 1.5;
  ctx.setLineDash([5, 4]);
  ctx.beginPath();
  ctx.moveTo(x, top);
  ctx.lineTo(x, bottom);
  ctx.stroke();
  ctx.font = `600 12px ${themed('font')}`;
  const width = ctx.measureText(mark.label).width;
  ctx.fillText(mark.label, Math.min(Math.max(x - width / 2, left), right - width), top - 6);
  ctx.restore();
}
