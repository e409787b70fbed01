/* Several jobs of one analysis: a table of their answers, and their curves on the same axes. */
import { ANALYSES } from '../common/analyses.js';
import { ApiError, getJson, jobPath } from '../common/api.js';
import { element, fill } from '../common/dom.js';
import { arrayAxes, has, outputsAt } from '../common/fields.js';
import { capitalised, count, figure } from '../common/format.js';
import { jobLink, jobTitle, sourceName } from '../common/jobs.js';
import { errorNotice } from '../common/notices.js';
import { fetchCurves } from '../common/results.js';
import { answerInBrief, valueOf } from '../common/template.js';
import { Figure } from '../plots/figure.js';
import { betterX, plotOf, withUnit } from '../plots/plots.js';
import { link } from './downloads.js';
import { table } from './summary.js';

/** @typedef {{title: string, result: Result}} Entry */

/** So many can have colours of their own. */
const MOST_JOBS = 8;

/** @param {string[]} ids @param {AbortSignal} signal @returns {Promise<Entry[]>} */
async function fetchEntries(ids, signal) {
  /** @type {Job[]} */
  const jobs = await Promise.all(ids.map((id) => getJson(jobPath(id), signal)));
  if (jobs.length > MOST_JOBS || jobs.some(({ analysis }) => analysis !== jobs[0].analysis)) {
    throw new ApiError({
      code: 'conflict',
      detail: `Tick up to ${MOST_JOBS} jobs, all of the same analysis.`,
    });
  }
  const entries = await Promise.all(
    jobs.map(async (job) => ({
      title: jobTitle(job, await sourceName(job)),
      result: await fetchCurves(job, signal),
    })),
  );
  return entries
    .sort((a, b) => a.result.atoms - b.result.atoms)
    .map(({ title, result }) => ({
      title:
        entries.filter((other) => other.title === title).length > 1
          ? `${title} (${result.job.slice(0, 4)})`
          : title,
      result,
    }));
}

/**
 * A label has its unit only where all jobs agree on it.
 * @param {string[]} labels
 */
function sharedLabel(labels) {
  return new Set(labels).size > 1 ? labels[0].replace(/ \([^(]*\)$/, '') : labels[0];
}

/** @param {Entry[]} entries */
function answersTable(entries) {
  const results = entries.map(({ result }) => result);
  const { comparison, answer } = ANALYSES[results[0].analysis];
  const columns = comparison.split(' ').flatMap((column) => {
    const [name, reference = name] = column.split('=');
    const output = column === name && outputsAt(results[0], name)[0];
    const values = results.map((result) => valueOf(result, reference) ?? null);
    const head = output
      ? sharedLabel(results.map((result) => withUnit(result, output)))
      : capitalised(name.replaceAll('_', ' '));
    return values.every((value) => value === null) ? [] : { head, values };
  });
  return table(
    ['Job', 'Atoms', ...columns.map(({ head }) => head), ...(answer ? ['Answer'] : [])],
    entries.map(({ title, result }, row) => [
      element('a', { href: jobLink(result.job) }, title),
      count(result.atoms),
      ...columns.map(({ values: { [row]: value } }) =>
        typeof value === 'string' ? value : figure(value),
      ),
      ...(answer ? [answerInBrief(result)] : []),
    ]),
  );
}

/**
 * The jobs are told apart by colour, so each has only the plot's first curve.
 * @param {Entry[]} entries
 * @param {PlotView} declared
 * @returns {import('../plots/plots.js').Plot[]}
 */
function overlay(entries, declared) {
  const [y] = outputsAt(entries[0].result, declared.curves[0].path);
  const view = {
    ...declared,
    curves: declared.curves.slice(0, 1),
    better_x: entries.every(({ result }) => betterX(result, declared)) ? declared.better_x : '',
  };
  const isSingle = arrayAxes(y).length === 1 && !y.path.includes('*');
  const plots = entries.flatMap(({ title, result }, tone) =>
    (isSingle ? plotOf(result, view, null) : []).map((plot) => ({
      ...plot,
      series: plot.series.map(({ x, y: values, label }) => ({
        x,
        y: values,
        label: title,
        tone,
        dashed: label === 'Cooling',
      })),
      marks: plot.marks.map(({ x, span }) => ({ x, span, label: '', tone })),
    })),
  );
  return plots.slice(0, 1).map((first) => ({
    ...first,
    xLabel: sharedLabel(plots.map(({ xLabel }) => xLabel)),
    yLabel: sharedLabel(plots.map(({ yLabel }) => yLabel)),
    style: first.style === 'bars' ? 'dots' : 'line',
    series: plots.flatMap(({ series }) => series),
    marks: plots.flatMap(({ marks }) => marks),
    level: Number(view.level) || undefined,
    wide: false,
    note: plots.length < entries.length ? `Only ${plots.length} of the jobs have this.` : '',
  }));
}

/** @param {Entry[]} entries @param {PlotView} view @param {string} text */
function drawingLink(entries, view, text) {
  const [first, ...others] = entries.map(({ result }) => result);
  const query = `plot=${view.name}&with=${others.map(({ job }) => job)}`;
  return (
    entries.every(({ result }) => has(result, view.curves[0].path)) &&
    link(first, text, 'result.svg', query)
  );
}

/** @param {HTMLElement} root @param {Entry[]} entries @param {AbortSignal} signal */
function show(root, entries, signal) {
  const { title, plots } = ANALYSES[entries[0].result.analysis];
  const figures = plots.flatMap((view) =>
    overlay(entries, view).map((plot) => new Figure(plot, [drawingLink(entries, view, 'SVG')])),
  );
  fill(
    root,
    element(
      'div',
      { class: 'row spread' },
      element('h1', {}, `${title}: ${entries.length} jobs`),
      ...plots.map((view) => view.below && drawingLink(entries, view, `${view.title} (SVG)`)),
    ),
    element('section', { class: 'card comparison' }, answersTable(entries)),
    element('div', { class: 'figures' }, ...figures.map((each) => each.root)),
  );
  figures.forEach((each) => each.show());
  addEventListener('theme', () => figures.forEach((each) => each.show()), { signal });
  signal.addEventListener('abort', () => figures.forEach((each) => each.close()));
}

/** @param {string[]} ids @param {AbortSignal} signal aborts when the page is left */
export function comparisonPage(ids, signal) {
  const root = element('div', { class: 'stack' });
  fetchEntries(ids, signal)
    .then((entries) => signal.aborted || show(root, entries, signal))
    .catch((error) => fill(root, element('h1', {}, 'Comparison'), errorNotice(error)));
  return root;
}
