/* Starts the dashboard, and shows the page that the address names: #/, #/jobs/ID or
 * #/compare/ID,ID. */
import { learnAnalyses } from './common/analyses.js';
import { getJson } from './common/api.js';
import { byId, fill, pause, refill } from './common/dom.js';
import { counted, joined } from './common/format.js';
import { errorNotice } from './common/notices.js';
import { followTheme } from './common/theme.js';
import { forgetToken, hasToken } from './common/token.js';
import { Composer } from './compose/composer.js';
import { comparisonPage } from './job/comparison_page.js';
import { JobPage } from './job/job_page.js';
import { followJobs } from './shell/job_list.js';

/** @returns {Promise<Info>} */
async function meetServer() {
  try {
    const info = await getJson('v1/info');
    learnAnalyses(await getJson('openapi.json'));
    return info;
  } catch (error) {
    refill(byId('connection'), errorNotice(error));
    await pause(2);
    return meetServer();
  }
}

/** @param {Info} info */
function fillHeader(info) {
  byId('about').textContent = joined(info.version, counted(info.threads, 'thread'), info.kernel);
  byId('sign-out').hidden = !hasToken();
  byId('sign-out').addEventListener('click', () => {
    forgetToken();
    location.reload();
  });
  byId('to-jobs').addEventListener('click', () => byId('jobs').focus());
  byId('to-page').addEventListener('click', () => byId('page').focus());
}

async function start() {
  followTheme(/** @type {HTMLSelectElement} */ (byId('theme')));
  const info = await meetServer();
  fillHeader(info);

  // The composer outlives its turns on the screen, and so do its uploads.
  const composer = new Composer(info);
  let leaving = new AbortController();
  const route = () => {
    const id = location.hash.match(/^#\/jobs\/([\w-]+)$/)?.[1];
    const compared = location.hash.match(/^#\/compare\/(\w+(,\w+)+)$/)?.[1].split(',');
    leaving.abort();
    leaving = new AbortController();
    document.title = 'trajd';
    fill(byId('toast'));
    if (id) {
      fill(byId('page'), new JobPage(id, (job) => composer.copy(job), leaving.signal).root);
    } else if (compared) {
      fill(byId('page'), comparisonPage(compared, leaving.signal));
    } else {
      fill(byId('page'), composer.root);
      composer.refresh();
    }
  };
  addEventListener('hashchange', () => {
    route();
    byId('page').focus({ preventScroll: true });
    scrollTo(0, 0);
  });
  route();
  followJobs();
}

start();
