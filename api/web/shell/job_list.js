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

const PAGE = 50;

/** Its parts are refilled one by one, so that progress does not take the focus from a button. */
class Row {
  /** @param {string} id */
  constructor(id) {
    this.link = element('a', { href: jobLink(id) });
    this.progress = element('div', { class: 'job-progress' });
    this.buttons = element('div', { class: 'row small' });
    this.root = element('li', {}, this.link, this.progress, this.buttons);
  }

  /** @param {Job} job @param {string} title */
  show(job, title) {
    const { brief: analysis, value_name: valueName } = ANALYSES[job.analysis];
    const { value, fraction } = job.progress;
    const outcome = job.state === 'succeeded' && value !== null && `${valueName} ${figure(value)}`;
    refill(
      this.link,
      element('strong', { title }, title),
      stateBadge(job),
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

export function followJobs() {
  const list = byId('job-list');
  const filter = /** @type {HTMLSelectElement} */ (byId('job-filter'));
  /** @type {Map<string, Row>} */
  let rows = new Map();
  let pages = 1;

  async function look() {
    const { jobs, hasMore } = await fetchJobs(filter.value, pages);
    const sources = await Promise.all(jobs.map(sourceName));
    const old = rows;
    rows = new Map(jobs.map(({ id }) => [id, old.get(id) ?? new Row(id)]));
    old.forEach((row, id) => rows.has(id) || row.root.remove());
    [...rows.values()].forEach((row, place) => {
      row.show(jobs[place], jobTitle(jobs[place], sources[place]));
      if (list.children[place] !== row.root) {
        list.insertBefore(row.root, list.children[place] ?? null);
      }
    });
    markCurrent();
    byId('no-jobs').hidden = jobs.length > 0;
    byId('more-jobs').hidden = !hasMore;
    fill(byId('connection'));
    return jobs.some(isActive) ? 0.7 : 2;
  }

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
