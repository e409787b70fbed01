/* One job: its state, its result as that grows, and how to repeat it. */
import { ANALYSES, givenParameters } from '../common/analyses.js';
import { getJson, jobPath, problemOf } from '../common/api.js';
import { button, copyButton, element, fill, progressBar, refill } from '../common/dom.js';
import { figure, joined, moment } from '../common/format.js';
import {
  announceChange,
  isActive,
  jobButtons,
  jobProgressWords,
  jobTitle,
  sourceName,
  stateBadge,
} from '../common/jobs.js';
import { errorNotice, notice, problemNotice } from '../common/notices.js';
import { poll } from '../common/poll.js';
import { fetchCurves } from '../common/results.js';
import { curlCommand } from './curl.js';
import { ResultView } from './result_view.js';
import { table } from './summary.js';

/** A partial result is fetched at most this share of the time, so that it does not slow the job. */
const FETCHING_SHARE = 0.2;

export class JobPage {
  /**
   * @param {string} id
   * @param {(job: Job) => void} onCopy
   * @param {AbortSignal} signal aborts when the page is left
   */
  constructor(id, onCopy, signal) {
    this.id = id;
    this.signal = signal;
    /** @type {Job | null} */
    this.job = null;
    /** How far the job was when the result on show was asked for. */
    this.resultStage = '';
    this.isFetching = false;
    this.fetchDue = 0;

    this.heading = element('div', { class: 'heading' });
    this.buttons = element('div', { class: 'row' });
    this.progress = element('div', { class: 'card job-progress' });
    this.failure = element('div', { role: 'alert' });
    this.trouble = element('div', { role: 'alert' });
    this.resultView = new ResultView(signal);
    this.command = element('pre');
    this.settings = element('details', { class: 'card' });
    this.root = element(
      'div',
      { class: 'stack', hidden: true },
      element(
        'div',
        { class: 'row spread' },
        this.heading,
        element(
          'div',
          { class: 'row' },
          button('Edit and run again', () => this.job && onCopy(this.job)),
          copyButton('Copy link', () => location.href),
          this.buttons,
        ),
      ),
      this.progress,
      this.failure,
      this.trouble,
      this.resultView.root,
      element(
        'section',
        { class: 'card stack' },
        element(
          'div',
          { class: 'row spread small' },
          element('h2', {}, 'Repeat it with curl'),
          copyButton('Copy', () => this.command.innerText),
        ),
        this.command,
      ),
      this.settings,
    );
    poll(() => this.look().catch((error) => this.lose(error)), signal);
  }

  async look() {
    const wasActive = this.job && isActive(this.job);
    /** @type {Job} */
    const job = await getJson(jobPath(this.id, wasActive ? '?wait=0.4' : ''), this.signal);
    const source = await sourceName(job);
    this.signal.throwIfAborted();
    this.job = job;
    this.showJob(job, source);
    this.fetchResult(job);
    if (wasActive && !isActive(job)) {
      announceChange();
    }
    return isActive(job) ? 0.1 : 2;
  }

  /**
   * Where the server is away, the list of jobs says so.
   * @param {unknown} error
   */
  lose(error) {
    this.root.hidden = false;
    if (problemOf(error).code === 'not_found') {
      refill(
        this.root,
        element('h1', {}, 'There is no such job'),
        element('p', {}, 'It was deleted, or is older than the server keeps jobs.'),
      );
    } else if (problemOf(error).code !== 'unreachable') {
      refill(this.trouble, errorNotice(error));
    }
    return 2;
  }

  /** @param {Job} job @param {string} source */
  showJob(job, source) {
    const title = jobTitle(job, source);
    const { title: analysis, value_name: valueName } = ANALYSES[job.analysis];
    const { fraction, value } = job.progress;
    document.title = joined(
      job.state === 'running' && fraction !== null && `${Math.floor(100 * fraction)}%`,
      title,
      'trajd',
    );
    refill(
      this.heading,
      element('div', { class: 'row' }, element('h1', {}, title), stateBadge(job)),
      element('small', {}, joined(analysis, source !== title && source, moment(job.created))),
    );
    refill(this.buttons, ...jobButtons(job, title));
    const isUnfinished = isActive(job) || job.state === 'cancelled';
    refill(
      this.progress,
      (isActive(job) || (isUnfinished && fraction !== null)) && progressBar('Progress', fraction),
      isUnfinished &&
        element(
          'span',
          {},
          joined(jobProgressWords(job), value !== null && `${valueName} so far ${figure(value)}`),
        ),
    );
    refill(
      this.failure,
      job.error && problemNotice(job.error),
      job.accumulators_dropped &&
        notice(
          'warning',
          'accumulators_dropped',
          'They were removed to make room on the disk, so this job cannot be continued or merged.',
          { title: 'The accumulators are gone' },
        ),
    );
    refill(this.command, curlCommand(job.analysis, givenParameters(job)));
    this.root.hidden = false;
  }

  /**
   * Runs beside the polling of the job, since a partial result may be slow to come.
   * @param {Job} job
   */
  async fetchResult(job) {
    const stage = isActive(job) ? `${job.progress.frames_done} frames` : `ended ${job.ended}`;
    const began = performance.now();
    if (this.isFetching || stage === this.resultStage || (isActive(job) && began < this.fetchDue)) {
      return;
    }
    this.isFetching = true;
    try {
      this.showResult(await fetchCurves(job, this.signal), job);
      this.resultStage = stage;
      fill(this.trouble);
    } catch (error) {
      // A job has no result before its first frames, and a failed one answers with its error.
      const { code } = problemOf(error);
      this.resultStage = code === 'unreachable' || isActive(job) ? this.resultStage : stage;
      refill(
        this.trouble,
        !isActive(job) &&
          !['conflict', 'unreachable', job.error?.code].includes(code) &&
          errorNotice(error),
      );
    }
    this.fetchDue = began + (performance.now() - began) / FETCHING_SHARE;
    this.isFetching = false;
    if (this.job && isActive(job) && !isActive(this.job)) {
      this.fetchResult(this.job);
    }
  }

  /** @param {Result} result @param {Job} job */
  showResult(result, job) {
    const { version, kernel } = result.provenance;
    const used = Object.entries({ job: result.job, version, kernel, ...result.parameters });
    this.resultView.show(result, job);
    refill(
      this.settings,
      element('summary', {}, 'All settings, as they were used'),
      table(
        ['Name', 'Value'],
        used.filter(([, value]) => value !== null).map(([name, value]) => [name, String(value)]),
      ),
    );
  }
}
