/* The list of jobs beside the page, kept up to date. */
import { ANALYSES } from '../common/analyses.js';
import { getJson, problemOf } from '../common/api.js';
import { byId, element, fill, progressBar, refill } from '../common/dom.js';
import { figure, joined, moment } from '../common/format.js';
import {
  announceChange,
  isActive,
  jobButtons,
  jobLink,
  jobProgressWords,
  jobTitle,
  sourceName,
  stateBadge,
} from '../common/jobs.js';
import { errorNotice } from '../common/notices.js';
import { poll } from '../common/poll.js';
import { fetchBrief } from '../common/results.js';
import { answerInBrief } from '../common/template.js';

const PAGE = 50;
const PAGES_SEARCHED = 10;

/** Its parts are refilled one by one, so that progress does not take the focus from a button. */
class Row {
  /** @param {string} id */
  constructor(id) {
    this.link = element('a', { href: jobLink(id) });
    this.progress = element('div', { class: 'job-progress' });
    this.buttons = element('div', { class: 'row small' });
    this.tick = element('input', { type: 'checkbox', value: id });
    this.root = element('li', {}, this.tick, this.link, this.progress, this.buttons);
    this.answer = '';
    /** What a search looks in. */
    this.words = '';
    /**
     * When the job ended that the answer is of.
     * @type {string | null}
     */
    this.answered = null;
  }

  /** @param {Job} job */
  async learnAnswer(job) {
    const ended = job.state === 'succeeded' && ANALYSES[job.analysis].answer ? job.ended : null;
    if (ended !== this.answered) {
      // The job may have been deleted meanwhile, and otherwise the next look tries again.
      this.answer = ended ? await fetchBrief(job).then(answerInBrief, () => '') : '';
      this.answered = this.answer ? ended : null;
    }
  }

  /** @param {Job} job @param {string} title */
  show(job, title) {
    const { brief: analysis, value_name: valueName } = ANALYSES[job.analysis];
    const { value, fraction } = job.progress;
    const hasSucceeded = job.state === 'succeeded';
    const outcome =
      hasSucceeded && !this.answer && value !== null && `${valueName} ${figure(value)}`;
    this.tick.disabled = !hasSucceeded;
    this.tick.setAttribute('aria-label', `Compare ${title}`);
    refill(
      this.link,
      element('strong', { title }, title),
      stateBadge(job),
      this.answer && element('span', { class: 'outcome' }, this.answer),
      element('small', {}, joined(moment(job.created), analysis, outcome)),
    );
    refill(
      this.progress,
      ...(isActive(job)
        ? [
            progressBar(`Progress of ${title}`, fraction),
            element('small', {}, jobProgressWords(job)),
          ]
        : []),
    );
    refill(this.buttons, ...jobButtons(job, title));
    this.root.dataset.state = job.state;
  }
}

/** @param {string} state @param {number} pages */
async function fetchJobs(state, pages) {
  /** @type {Job[]} */
  const jobs = [];
  const query = new URLSearchParams({ limit: String(PAGE), ...(state && { state }) });
  for (let page = 0; page < pages; page++) {
    const answer = await getJson(`v1/jobs?${query}`);
    jobs.push(...answer.jobs);
    if (answer.next === null) {
      return { jobs, hasMore: false };
    }
    query.set('cursor', answer.next);
  }
  return { jobs, hasMore: true };
}

function markCurrent() {
  for (const link of byId('job-list').querySelectorAll('a')) {
    link.setAttribute('aria-current', link.hash === location.hash ? 'page' : 'false');
  }
}

function offerComparison() {
  const ids = [...byId('job-list').querySelectorAll('input')]
    .filter(({ checked }) => checked)
    .map(({ value }) => value);
  const link = byId('compare');
  link.hidden = ids.length < 2;
  link.textContent = `Compare ${ids.length} jobs`;
  link.setAttribute('href', `#/compare/${ids}`);
}

export function followJobs() {
  const list = byId('job-list');
  const filter = /** @type {HTMLSelectElement} */ (byId('job-filter'));
  /** @type {Map<string, Row>} */
  let rows = new Map();
  let pages = 1;
  const search = /** @type {HTMLInputElement} */ (byId('job-search'));

  /** A row that is ticked stays, so that jobs from several searches can be compared. */
  function showMatches() {
    const words = search.value.toLowerCase().split(/\s+/);
    for (const { root, tick, words: own } of rows.values()) {
      root.hidden = !tick.checked && !words.every((word) => own.includes(word));
    }
    byId('no-match').hidden =
      rows.size === 0 || [...rows.values()].some(({ root }) => !root.hidden);
  }

  async function look() {
    const { jobs, hasMore } = await fetchJobs(filter.value, pages);
    const sources = await Promise.all(jobs.map(sourceName));
    const old = rows;
    rows = new Map(jobs.map(({ id }) => [id, old.get(id) ?? new Row(id)]));
    old.forEach((row, id) => rows.has(id) || row.root.remove());
    await Promise.all([...rows.values()].map((row, place) => row.learnAnswer(jobs[place])));
    [...rows.values()].forEach((row, place) => {
      row.show(jobs[place], jobTitle(jobs[place], sources[place]));
      const shown = [...row.link.children].map((part) => part.textContent);
      row.words = joined(...shown, sources[place], jobs[place].id).toLowerCase();
      if (list.children[place] !== row.root) {
        list.insertBefore(row.root, list.children[place] ?? null);
      }
    });
    markCurrent();
    showMatches();
    offerComparison();
    byId('no-jobs').hidden = jobs.length > 0;
    byId('more-jobs').hidden = !hasMore;
    fill(byId('connection'));
    return jobs.some(isActive) ? 0.7 : 2;
  }

  list.addEventListener('change', offerComparison);
  search.addEventListener('input', () => {
    showMatches();
    if (pages < PAGES_SEARCHED) {
      pages = PAGES_SEARCHED;
      announceChange();
    }
  });
  filter.addEventListener('change', announceChange);
  byId('more-jobs').addEventListener('click', () => {
    pages++;
    announceChange();
  });
  addEventListener('hashchange', markCurrent);
  poll(() =>
    look().catch((error) => {
      refill(byId('connection'), errorNotice(error));
      return problemOf(error).code === 'unreachable' ? 2 : 10;
    }),
  );
}
