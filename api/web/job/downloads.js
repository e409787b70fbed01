/* Links to a result's files. */
import { ANALYSES } from '../common/analyses.js';
import { jobPath, overNetwork, request } from '../common/api.js';
import { element, saveBlob } from '../common/dom.js';
import { has, outputsAt } from '../common/fields.js';
import { capitalised } from '../common/format.js';
import { attempt } from '../common/notices.js';
import { hasToken } from '../common/token.js';
import { hasParticles } from '../particles/particle_view.js';

/**
 * The tables that no plot offers, by their axes.
 * @type {Record<string, string>}
 */
const TABLE_TITLES = {
  '': 'Summary',
  atom: 'Each atom',
  'frame,atom': 'Each atom and frame',
  'window,atom': 'Each atom and window',
  pair: 'Pair list',
};

/**
 * Asks first, so that a refusal is shown and not saved. A link cannot carry the token, so with one
 * the file passes through the page; without, the browser streams it to disk.
 * @param {string} path
 * @param {string} name
 */
async function save(path, name) {
  const response = await request(path);
  const download =
    response.headers.get('Content-Disposition')?.match(/filename="(.*)"/)?.[1] ?? name;
  if (hasToken()) {
    saveBlob(await overNetwork(response.blob()), download);
  } else {
    await response.body?.cancel();
    element('a', { href: path, download }).click();
  }
}

/** @param {Result} result @param {string} text @param {string} file @param {string} [query] */
export function link({ job, analysis }, text, file, query) {
  const href = jobPath(job, `/${file}${query ? `?${query}` : ''}`);
  const view = query ? `-${query.split(/[=&]/)[1]}` : '';
  const made = element(
    'a',
    {
      class: 'button',
      href,
      click: async (event) => {
        event.preventDefault();
        made.setAttribute('aria-busy', 'true');
        await attempt(() =>
          save(href, `${analysis}-${job}${view}.${file.split('.')[1] ?? 'json'}`),
        );
        made.removeAttribute('aria-busy');
      },
    },
    text,
  );
  return made;
}

/** @param {Result} result @param {import('../plots/plots.js').Plot} plot */
export function plotDownloads(result, plot) {
  return [
    plot.table && link(result, 'CSV', 'result.csv', `table=${plot.table}`),
    link(result, 'SVG', 'result.svg', `plot=${plot.name}`),
  ];
}

/** @param {Result} result */
export function resultDownloads(result) {
  const { tables: declared, plots } = ANALYSES[result.analysis];
  const tables = declared.filter(({ path }) => has(result, path));
  const lists = tables.filter(({ path }) => outputsAt(result, path)[0]?.is_list);
  return [
    ...plots
      .filter(({ below }) => below)
      .map(({ name, title }) => link(result, `${title} (SVG)`, 'result.svg', `plot=${name}`)),
    link(result, 'Whole result (JSON)', 'result'),
    ...lists.map(({ name }) =>
      link(
        result,
        `${capitalised(name.replaceAll('_', ' '))} (CSV)`,
        'result.csv',
        `table=${name}`,
      ),
    ),
    ...Object.entries(TABLE_TITLES).flatMap(([axes, title]) =>
      tables
        .filter((table) => !lists.includes(table))
        .filter(({ path }) => String(outputsAt(result, path)[0]?.axes ?? []) === axes)
        .map(({ name }) => link(result, `${title} (CSV)`, 'result.csv', `table=${name}`)),
    ),
    hasParticles(result) && link(result, 'LAMMPS dump', 'result.lammpstrj'),
    hasParticles(result) && link(result, 'Extended XYZ', 'result.extxyz'),
    link(result, 'Accumulators', 'accumulator'),
  ];
}
