/* Links to a result's files. */
import { jobPath, overNetwork, request } from '../common/api.js';
import { element } from '../common/dom.js';
import { attempt } from '../common/notices.js';
import { hasToken } from '../common/token.js';
import { hasParticles } from '../particles/particle_view.js';

const KEPT_MILLISECONDS = 60000;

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
    const href = URL.createObjectURL(await overNetwork(response.blob()));
    element('a', { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEPT_MILLISECONDS);
  } else {
    await response.body?.cancel();
    element('a', { href: path, download }).click();
  }
}

/** @param {Result} result @param {string} text @param {string} file @param {string} [query] */
function link({ job, analysis }, text, file, query) {
  const href = jobPath(job, `/${file}${query ? `?${query}` : ''}`);
  const view = query ? `-${query.split('=')[1]}` : '';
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
    link(result, 'CSV', 'result.csv', `table=${plot.table}`),
    link(result, 'SVG', 'result.svg', `plot=${plot.name}`),
  ];
}

/** @param {Result} result */
export function resultDownloads(result) {
  const { parameters } = result;
  /** @param {string} text @param {string} name */
  const table = (text, name) => link(result, `${text} (CSV)`, 'result.csv', `table=${name}`);
  return [
    link(result, 'Whole result (JSON)', 'result'),
    result.analysis !== 'rdf' && table('Summary', 'summary'),
    Boolean(parameters.per_atom) && table('Each atom', 'per_atom'),
    Boolean(parameters.per_atom_per_frame) && table('Each atom and frame', 'per_atom_per_frame'),
    Boolean(parameters.pairs) && table('Pair list', 'pairs'),
    hasParticles(result) && link(result, 'LAMMPS dump', 'result.lammpstrj'),
    hasParticles(result) && link(result, 'Extended XYZ', 'result.extxyz'),
    link(result, 'Accumulators', 'accumulator'),
  ];
}
