/* A result, partial or whole. Figures stay from one result to the next, and keep their zoom. */
import { ANALYSES } from '../common/analyses.js';
import { element, refill } from '../common/dom.js';
import { isActive } from '../common/jobs.js';
import { notice } from '../common/notices.js';
import { answerOf } from '../common/template.js';
import { ParticleView, hasParticles } from '../particles/particle_view.js';
import { Figure } from '../plots/figure.js';
import { plotsOf, settingsForPlots } from '../plots/plots.js';
import { plotDownloads, resultDownloads } from './downloads.js';
import { byType, headline } from './summary.js';

export class ResultView {
  /** @param {AbortSignal} signal */
  constructor(signal) {
    /** @type {Map<string, Figure>} */
    this.figures = new Map();
    /** @type {{view: ParticleView, closing: AbortController} | null} */
    this.particles = null;
    this.warnings = element('div', { class: 'stack' });
    this.answer = element('p', { class: 'card answer', role: 'status' });
    this.facts = element('dl', { class: 'facts headline' });
    this.grid = element('div', { class: 'figures' });
    this.hint = element('p', { class: 'muted' });
    this.types = element('section', { class: 'card stack' });
    this.downloads = element('div', { class: 'row' });
    this.root = element(
      'div',
      { class: 'stack', hidden: true },
      this.answer,
      this.warnings,
      this.facts,
      this.grid,
      this.hint,
      this.types,
      element('section', { class: 'card stack' }, element('h2', {}, 'Downloads'), this.downloads),
    );
    addEventListener('theme', () => this.figures.forEach((figure) => figure.show()), { signal });
    signal.addEventListener('abort', () => {
      this.figures.forEach((figure) => figure.close());
      this.closeParticles();
    });
  }

  /** @param {Result} result @param {Job} job */
  show(result, job) {
    this.root.hidden = false;
    const { warnings } = ANALYSES[result.analysis];
    refill(
      this.warnings,
      ...result.warnings
        .filter(({ code }) => !warnings[code]?.is_late || !isActive(job))
        .map(({ code, message }) =>
          notice('warning', code, message.replace(/^\w+ is null: /, ''), warnings[code]),
        ),
    );
    const answer = answerOf(result);
    refill(this.answer, answer && `${answer}${result.partial ? ', so far' : ''}.`);
    refill(this.facts, ...headline(result));
    refill(this.types, ...byType(result));
    refill(this.downloads, ...resultDownloads(result));
    this.showPlots(result, job);
    this.closeParticles();
    if (hasParticles(result) && !isActive(job)) {
      const closing = new AbortController();
      this.particles = { view: new ParticleView(result, job, closing.signal), closing };
      this.grid.insertBefore(this.particles.view.root, this.grid.children[1] ?? null);
    }
    // A particle that follows the curves stays in sight beside them.
    const isBeside = Boolean(this.particles?.view.series) && this.figures.size > 2;
    this.grid.classList.toggle('beside', isBeside);
    this.grid.style.setProperty('--plots', String(this.figures.size));
    const settings = settingsForPlots(result).map((label) => `“${label}”`);
    refill(
      this.hint,
      this.figures.size === 0 &&
        !result.partial &&
        settings.length > 0 &&
        `This job has no curve. For one, choose “Edit and run again”, and set ${settings.join(' or ')}.`,
    );
  }

  /** @param {Result} result @param {Job} job */
  showPlots(result, job) {
    plotsOf(result, job.progress.frames_total).forEach((plot, place) => {
      const figure =
        this.figures.get(plot.name) ??
        new Figure(plot, plotDownloads(result, plot), (frame) =>
          this.particles?.view.moveTo(frame),
        );
      if (!this.figures.has(plot.name)) {
        this.figures.set(plot.name, figure);
        this.grid.insertBefore(figure.root, this.grid.querySelectorAll('.plot')[place] ?? null);
      }
      figure.show(plot);
    });
  }

  closeParticles() {
    this.particles?.closing.abort();
    this.particles?.view.root.remove();
    this.particles = null;
  }
}
