// The page's frame: a tab for each kind of result that there is, kept up to date as the results grow.
import './parts/theme.js';
import type { Page, Summary } from '../shapes.js';
import { streamsView } from './cameras/view.js';
import { healthView } from './health/view.js';
import { get, repeatWhileShown } from './parts/client.js';
import { addStyle, el, fill } from './parts/dom.js';
import { currentRoute, type View } from './parts/route.js';
import { legible, messageOf } from './parts/text.js';
import { radarView } from './radar/view.js';
import { shotsView } from './shots/view.js';

const REFRESH_MS = 1500;

let summary: Summary;
let present: string[] = [];
let active: { readonly tab: string; readonly view: View } | undefined;
const views = new Map<string, View>();

const TABS = new Map<string, { label: string; make(): View }>([
  ['shots', { label: 'Shots', make: shotsView }],
  ['streams', { label: 'Streams', make: () => streamsView(() => summary.pipeline !== null) }],
  ['radar', { label: 'Radar', make: radarView }],
  ['health', { label: 'Health', make: () => healthView(() => summary) }],
]);

const [tabs, where, status] = [el('nav', 'row'), el('span', 'name dim grow'), el('span', 'fixed')];
const waiting = el('p', 'empty', 'Reading the results…');
document.body.append(el('header', 'row panel', el('b', '', 'framesift'), tabs, where, status), waiting);

async function tabsOf({ tables, pipeline }: Summary): Promise<string[]> {
  const has = (...names: string[]): boolean => tables.some(({ table }) => names.includes(table));
  // Radar scenes have masks and detections too.
  const stored = has('scenes')
    ? (await get<Page<unknown>>('api/streams', { kind: 'frames', limit: 0 })).total > 0
    : has('masks', 'detections', 'events');
  const wanted = {
    shots: has('shots') || (pipeline === 'index' && summary.folder !== null),
    streams: stored || (pipeline !== null && pipeline !== 'sar'),
    radar: has('scenes') || (pipeline === 'sar' && summary.folder !== null),
    health: true,
  };
  return Object.entries(wanted).flatMap(([tab, shown]) => (shown ? [tab] : []));
}

function drawTabs(): void {
  const troubled = summary.notices.length > 0 || summary.tables.some(({ table }) => table === 'errors');
  const links = present.map((tab) => {
    const link = el('a', '', TABS.get(tab)?.label, tab === 'health' && troubled && el('span', 'warning', ' ●'));
    return Object.assign(link, { href: `#${tab}`, ariaCurrent: tab === active?.tab ? 'page' : null });
  });
  fill(tabs, ...links);
}

function navigate(): void {
  const route = currentRoute();
  const isEmpty =
    present.length === 1 && summary.pipeline === null && summary.tables.length + summary.notices.length === 0;
  const first = summary.pipeline === 'watch' || summary.pipeline === 'segment' ? 'streams' : present[0];
  const tab = present.includes(route.tab) ? route.tab : isEmpty ? undefined : first;
  const before = active;
  if (before && before.tab !== tab) {
    before.view.hide?.();
    before.view.element.hidden = true;
  }
  const view = tab === undefined ? undefined : (views.get(tab) ?? TABS.get(tab)?.make());
  active = tab === undefined || view === undefined ? undefined : { tab, view };
  waiting.hidden = active !== undefined;
  waiting.textContent =
    'This folder has no results yet. They will appear here as "framesift run … --out" writes them to it.';
  drawTabs();
  if (!active) return;
  if (active.tab !== route.tab) history.replaceState(null, '', `#${active.tab}`);
  if (!views.has(active.tab)) document.body.append(active.view.element);
  active.view.element.hidden = false;
  active.view.show(currentRoute().place);
  if (views.has(active.tab) && before?.tab !== active.tab) active.view.refresh();
  views.set(active.tab, active.view);
}

async function refresh(): Promise<void> {
  const before = JSON.stringify(summary);
  try {
    summary = await get<Summary>('api/summary');
    fill(status, summary.pipeline !== null && el('span', 'badge', `run ${summary.pipeline}`));
    if (JSON.stringify(summary) === before && present.length > 0) return;
    present = await tabsOf(summary);
  } catch (error) {
    return fill(status, el('span', 'error', error instanceof TypeError ? 'The server has stopped.' : messageOf(error)));
  }
  where.textContent = summary.folder === null ? '' : legible(summary.folder);
  document.title = summary.folder === null ? 'framesift' : `${legible(summary.folder)} · framesift`;
  if (!active) return navigate();
  drawTabs();
  active.view.refresh();
}

addEventListener('hashchange', () => present.length > 0 && navigate());
// A file that is dropped beside its place would take the browser away from the page.
for (const type of ['dragover', 'drop']) addEventListener(type, (event) => event.preventDefault());
repeatWhileShown(document.body, REFRESH_MS, refresh);

addStyle(`
  header.row { flex: none; height: 42px; padding: 0 14px; gap: 18px; border-bottom: 1px solid var(--line); }
  header > b { font-size: 15px; color: var(--accent); flex: none; }
  header nav.row { gap: 0; height: 100%; flex: none; }
  header a { padding: 0 14px; line-height: 39px; color: var(--dim); text-decoration: none; border-bottom: 2px solid transparent; }
  header a:hover, header a[aria-current] { color: var(--text); }
  header a[aria-current] { border-color: var(--accent); }
  header .name { text-align: right; }
  main { flex: 1; }
`);
