/* One plot on Chart.js, with a legend of buttons, zoom by dragging, and points read by keyboard. */
import { button, element, refill } from '../common/dom.js';
import { figure, joined } from '../common/format.js';
import { themed } from '../common/theme.js';
import { LABEL_HEIGHT, drawBand, drawLevel, drawMarks } from './overlays.js';

/** @typedef {import('./plots.js').Plot} Plot */

const SERIES_COLOURS = 8;
const MOST_DOTS = 120;
const MOST_BARS = 400;
const LEAST_DRAG = 8;
const DASHES = [[], [6, 3], [2, 2]];

/** @param {{colour?: string, tone?: number, faint?: boolean}} series @param {number} place */
function colourOf({ colour, tone, faint }, place) {
  return colour ?? themed(faint ? 'series-faint' : `series-${(tone ?? place) % SERIES_COLOURS}`);
}

/** @param {import('./plots.js').Series} series @param {number} place */
function dashOf({ dashed, tone }, place) {
  return dashed ? 1 : Math.floor((tone ?? place) / SERIES_COLOURS);
}

/**
 * A logarithmic axis has a line at each power of ten, and no others.
 * @param {{ticks: {value: number}[]}} scale
 */
function keepPowers(scale) {
  const powers = scale.ticks.filter(({ value }) => value.toExponential(3).startsWith('1.000'));
  scale.ticks = powers.length > 1 ? powers : scale.ticks;
}

/** @param {string} text @param {object} ticks @param {boolean} [logarithmic] */
function axis(text, ticks, logarithmic) {
  return {
    type: logarithmic ? 'logarithmic' : 'linear',
    afterBuildTicks: logarithmic ? keepPowers : undefined,
    title: { display: true, text, color: themed('text'), font: { size: 13 } },
    ticks: {
      color: themed('muted'),
      maxRotation: 0,
      callback: (/** @type {number} */ value) => figure(value, 10),
      ...ticks,
    },
    grid: { color: themed('grid'), borderColor: themed('edge') },
  };
}

export class Figure {
  /**
   * @param {Plot} plot
   * @param {import('../common/dom.js').Child[]} downloads
   * @param {(frame: number) => void} [onPick] is told the frame of a point that is clicked or read
   */
  constructor(plot, downloads, onPick) {
    this.plot = plot;
    this.onPick = onPick;
    /** @type {Set<string>} */
    this.hidden = new Set();
    /** @type {number[] | null} */
    this.zoom = null;
    /**
     * The pixel columns between which the mouse is being dragged.
     * @type {number[] | null}
     */
    this.drag = null;
    this.cursor = -1;

    this.canvas = element('canvas', {
      role: 'img',
      tabindex: 0,
      keydown: (event) => this.press(event),
    });
    this.legend = element('div', { class: 'legend' });
    this.note = element('small', {});
    this.spoken = element('div', { class: 'unseen', role: 'status' });
    this.unzoom = button('Reset zoom', () => this.setZoom(null));
    this.root = element(
      'figure',
      { class: `card plot${plot.wide ? ' wide' : ''}`, 'data-plot': plot.name },
      element(
        'figcaption',
        { class: 'row spread' },
        element('h2', {}, plot.title),
        element('div', { class: 'row small' }, this.unzoom, ...downloads),
      ),
      element('div', { class: 'canvas' }, this.canvas),
      this.legend,
      this.note,
      this.spoken,
    );
    Chart.defaults.font.family = themed('font');
    this.chart = new Chart(this.canvas, {
      type: 'line',
      data: { datasets: [] },
      plugins: [{ id: 'overlays', beforeDatasetsDraw: (chart) => this.drawOverlays(chart) }],
    });
    this.watchDrags();
  }

  /** @param {import('chart.js').Chart} chart */
  drawOverlays(chart) {
    if (chart.scales.x) {
      drawMarks(
        chart,
        this.plot.marks.map((mark) => ({
          ...mark,
          colour: mark.colour || mark.tone !== undefined ? colourOf(mark, 0) : themed('mark'),
        })),
      );
    }
    if (this.plot.level && chart.scales.y) {
      drawLevel(chart, this.plot.level);
    }
    if (this.drag) {
      drawBand(chart, this.drag[0], this.drag[1], themed('accent'));
    }
  }

  get hasBars() {
    return this.plot.style === 'bars' && this.plot.series[0].x.length <= MOST_BARS;
  }

  /**
   * Unless it parses them, Chart.js looks points up by bisection, which needs them in order of x.
   * @param {import('./plots.js').Series} series
   */
  pointsOf({ x, y, frames }) {
    const points = y.map((value, at) => ({ x: x[at], y: value ?? NaN, frame: frames?.[at] }));
    return this.plot.partsCooling ? points : points.sort((a, b) => a.x - b.x);
  }

  /** @returns {any[]} */
  datasets() {
    return this.plot.series.map((series, place) => ({
      type: this.hasBars ? 'bar' : 'line',
      label: series.label,
      hidden: this.hidden.has(series.label),
      data: this.pointsOf(series),
      borderColor: colourOf(series, place),
      backgroundColor: colourOf(series, place),
      borderWidth: this.hasBars ? 0 : series.faint ? 1 : 2,
      borderDash: DASHES[dashOf(series, place)],
      borderJoinStyle: 'round',
      pointRadius:
        series.y.length <= (this.plot.style === 'dots' && !series.dashed ? MOST_DOTS : 1) ? 2.2 : 0,
      categoryPercentage: 1,
      barPercentage: 0.85,
    }));
  }

  /** @returns {any} */
  options() {
    const { xLabel, yLabel, xEnd, wholeX, fitsY, level, marks, partsCooling } = this.plot;
    const { logarithmic } = this.plot;
    const labelRows = Math.min(marks.filter(({ label }) => label).length, 2);
    return {
      animation: false,
      parsing: Boolean(partsCooling),
      maintainAspectRatio: false,
      layout: { padding: { top: 4 + LABEL_HEIGHT * labelRows, right: 6 } },
      interaction: { mode: 'nearest', axis: partsCooling ? 'xy' : 'x', intersect: false },
      scales: {
        x: {
          ...axis(
            xLabel,
            {
              precision: wholeX ? 0 : undefined,
              includeBounds: false,
              maxTicksLimit: this.hasBars ? 16 : 10,
            },
            logarithmic,
          ),
          ...(this.hasBars && { grid: { display: false, borderColor: themed('edge') } }),
          offset: this.hasBars,
          bounds: this.hasBars || logarithmic ? 'data' : 'ticks',
          min: this.zoom?.[0],
          max: this.zoom?.[1],
          suggestedMax: xEnd,
          suggestedMin: xEnd && 0,
        },
        y: {
          ...axis(yLabel, { maxTicksLimit: 8 }, logarithmic),
          beginAtZero: this.hasBars || !(this.zoom || fitsY || logarithmic),
          suggestedMax: this.zoom ? undefined : level,
        },
      },
      plugins: {
        legend: { display: false },
        decimation: { enabled: true, algorithm: 'min-max' },
        tooltip: {
          boxPadding: 4,
          callbacks: {
            title: (/** @type {any[]} */ [item]) => `${xLabel}: ${figure(item.parsed.x, 9)}`,
            label: (/** @type {any} */ item) =>
              `${item.dataset.label}: ${figure(item.parsed.y, 5)}`,
          },
        },
      },
    };
  }

  show(plot = this.plot) {
    this.zoom = plot.xLabel === this.plot.xLabel ? this.zoom : null;
    this.plot = plot;
    this.chart.data.datasets = this.datasets();
    this.chart.options = this.options();
    this.chart.update();
    this.canvas.setAttribute(
      'aria-label',
      joined(
        `${plot.yLabel} against ${plot.xLabel}`,
        ...plot.marks.map(({ label }) => label),
        'The arrow keys read the points, plus zooms in and minus resets',
      ),
    );
    this.unzoom.hidden = !this.zoom;
    const hasDashes = plot.series.some(({ dashed }) => dashed);
    this.note.textContent = joined(hasDashes && 'cooling is dashed', plot.note);
    refill(
      this.legend,
      ...plot.series.map(
        (series, place) =>
          (plot.series.length > 1 || plot.partsCooling) &&
          series.label !== plot.series[place - 1]?.label &&
          this.legendEntry(series, place),
      ),
    );
  }

  /** @param {import('./plots.js').Series} series @param {number} place */
  legendEntry(series, place) {
    const line = ['solid', 'dashed', 'dotted'][dashOf(series, place)];
    const entry = element(
      'button',
      {
        type: 'button',
        'aria-pressed': String(!this.hidden.has(series.label)),
        click: () => {
          const shown = this.hidden.delete(series.label);
          if (!shown) {
            this.hidden.add(series.label);
          }
          entry.setAttribute('aria-pressed', String(shown));
          this.show();
        },
      },
      element('i', { style: `border-top: 3px ${line} ${colourOf(series, place)}` }),
      series.label,
    );
    return entry;
  }

  /** @param {number[] | null} range */
  setZoom(range) {
    this.zoom = range;
    this.show();
  }

  watchDrags() {
    const { canvas } = this;
    canvas.addEventListener('pointerdown', (event) => {
      if (event.pointerType === 'mouse' && event.button === 0) {
        canvas.setPointerCapture(event.pointerId);
        this.drag = [event.offsetX, event.offsetX];
      }
    });
    canvas.addEventListener('pointermove', (event) => {
      if (this.drag) {
        this.drag[1] = event.offsetX;
        this.chart.draw();
      }
    });
    canvas.addEventListener('pointerup', (event) => {
      const [from, to] = (this.drag ?? [0, 0]).sort((a, b) => a - b);
      const {
        scales,
        chartArea: { left, right },
      } = this.chart;
      const columns = [Math.max(from, left), Math.min(to, right)];
      this.drag = null;
      if (to - from < LEAST_DRAG && event.button === 0) {
        const { interaction = {} } = this.chart.options;
        this.pick(this.chart.getElementsAtEventForMode(event, 'nearest', interaction, false)[0]);
      }
      this.setZoom(
        columns[1] - columns[0] < LEAST_DRAG
          ? this.zoom
          : columns.map((column) => Number(scales.x.getValueForPixel(column))),
      );
    });
    canvas.addEventListener('dblclick', () => this.setZoom(null));
  }

  /** @param {{datasetIndex: number, index: number}} [place] */
  pick(place) {
    /** @type {any} */
    const point = place && this.chart.data.datasets[place.datasetIndex].data[place.index];
    if (point?.frame !== undefined) {
      this.onPick?.(point.frame);
    }
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    if (event.key === '+' || event.key === '=') {
      const { x } = this.chart.scales;
      const centre = this.chart.tooltip?.dataPoints?.[0]?.parsed.x ?? (x.min + x.max) / 2;
      this.setZoom([(x.min + centre) / 2, (x.max + centre) / 2]);
    } else if (event.key === '-') {
      this.setZoom(null);
    } else {
      this.readPoint(event);
    }
  }

  /** @param {KeyboardEvent} event */
  readPoint(event) {
    const { chart } = this;
    const move = {
      ArrowLeft: -1,
      ArrowRight: 1,
      PageUp: -10,
      PageDown: 10,
      Home: -Infinity,
      End: Infinity,
    }[event.key];
    const shown = chart.getSortedVisibleDatasetMetas();
    if (move === undefined || !shown[0]?.data.length) {
      return;
    }
    event.preventDefault();
    const longest = Math.max(...shown.map(({ data }) => data.length));
    this.cursor = Math.min(Math.max(this.cursor + move, 0), longest - 1);
    const active = shown
      .filter((meta) => meta.data[this.cursor])
      .map((meta) => ({ datasetIndex: meta.index, index: this.cursor }));
    chart.setActiveElements(active);
    chart.tooltip?.setActiveElements(active, { x: 0, y: 0 });
    chart.render();
    this.pick(active[0]);
    this.spoken.textContent = joined(
      ...(chart.tooltip?.title ?? []),
      ...(chart.tooltip?.body.flatMap((part) => part.lines) ?? []),
    );
  }

  close() {
    this.chart.destroy();
    this.root.remove();
  }
}
