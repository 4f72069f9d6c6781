// How a running pipeline is doing, what the folder holds, and what has gone wrong.
import type { Health, Page, Summary } from '../../shapes.js';
import { get, repeatWhileShown } from '../parts/client.js';
import { addStyle, bar, el, fill } from '../parts/dom.js';
import type { View } from '../parts/route.js';
import { byteText, clock, counted, legible, nameLabel, rounded } from '../parts/text.js';
import { INK } from '../parts/theme.js';
import { createChart } from './chart.js';

const REFRESH_MS = 1000;
const ERRORS_SHOWN = 100;
const SILENT_SECONDS = 3;

type Cell = Node | string;

function table(headings: readonly string[], rows: readonly Cell[][]): HTMLElement {
  const line = (tag: 'th' | 'td', cells: readonly Cell[]): HTMLElement =>
    el('tr', '', ...cells.map((cell) => el(tag, '', cell)));
  return el('table', '', line('th', headings), ...rows.map((cells) => line('td', cells)));
}

const seconds = (value: number | null): string => (value === null ? '–' : `${value.toFixed(2)} s`);

function figures(health: Health): HTMLElement[] {
  const { unit, state, progress, lag_messages: backlog } = health;
  const all: ([string, string] | false)[] = [
    [`${health.pipeline}, ${state}`, clock(health.seconds, 0)],
    progress !== null && ['done', `${Math.floor(100 * progress)}%`],
    [`${unit}s a second`, rounded(health.frames_per_second)],
    ['lag', seconds(health.lag_seconds)],
    backlog !== null && ['messages behind', backlog.toLocaleString('en')],
    [`${unit}s`, health.frames.toLocaleString('en')],
    ['dropped', health.dropped.toLocaleString('en')],
    ['open streams', health.open_streams.toLocaleString('en')],
  ];
  return all
    .filter((own) => own !== false)
    .map(([label, value]) => el('div', 'box panel figure', el('h2', '', label), el('b', '', value)));
}

function operatorTable({ operators, unit }: Health): HTMLElement {
  const total = operators.reduce((sum, own) => sum + own.seconds, 0) || 1;
  const rows = operators.map((own) => [
    own.operator,
    bar(own.seconds / total),
    `${Math.round((100 * own.seconds) / total)}%`,
    own.ms_per_frame.toFixed(2),
  ]);
  return table(['operator', '', 'share', `ms a ${unit}`], rows);
}

function streamTable({ streams, unit }: Health): HTMLElement {
  const rows = streams.map((own) => [
    nameLabel(own),
    own.silent_seconds > SILENT_SECONDS
      ? el('span', 'warning', `silent for ${clock(own.silent_seconds, 0)}`)
      : rounded(own.frames_per_second),
    seconds(own.lag_seconds),
    own.dropped.toLocaleString('en'),
  ]);
  return rows.length > 0 ? table(['stream', `${unit}s/s`, 'lag', 'dropped'], rows) : el('p', 'dim', 'None is open.');
}

/** The latest first. */
async function problemsOf({ notices }: Summary): Promise<HTMLElement[]> {
  const { total } = await get<Page<unknown>>('api/tables/errors', { limit: 0 });
  const latest = { offset: Math.max(0, total - ERRORS_SHOWN), limit: ERRORS_SHOWN };
  const { rows } = await get<Page<{ source: string; reason: string }>>('api/tables/errors', latest);
  const levels = new Map([
    ...rows.map(({ source, reason }) => [`${source}: ${reason}`, 'error'] as const),
    ...notices.map(({ text, level }) => [text, level] as const),
  ]);
  const lines = [...levels].reverse().map(([text, level]) => el('p', level, el('bdi', '', legible(text))));
  const more = total > rows.length ? [el('p', 'dim', `The errors table has ${counted(total, 'row')} in all.`)] : [];
  return lines.length > 0 ? [...lines, ...more] : [el('p', 'dim', 'None.')];
}

export function healthView(summaryNow: () => Summary): View {
  const [rate, lag] = [createChart('Rate, a second', INK.accent), createChart('Lag, in seconds', INK.warn)];
  const [top, operators, streams, tables, problems] = [
    el('div', 'figures'),
    el('div'),
    el('div'),
    el('div'),
    el('div', 'problems'),
  ];
  const box = (title: string, body: HTMLElement): HTMLElement => el('section', 'box panel', el('h2', '', title), body);
  const running = el(
    'div',
    'boxes',
    top,
    rate.element,
    lag.element,
    box('Time an operator', operators),
    box('Streams', streams),
  );
  const idle = el(
    'p',
    'dim',
    'No pipeline is running here. Add --serve to "framesift run" to see its rate, its lag and the time that each operator takes.',
  );
  const element = el(
    'main',
    'health',
    idle,
    running,
    el('div', 'boxes', box('Tables', tables), box('Problems', problems)),
  );
  let listed = '';

  async function refresh(): Promise<void> {
    const summary = summaryNow();
    [idle.hidden, running.hidden] = [summary.pipeline !== null, summary.pipeline === null];
    // Text that is being selected must not be replaced without need.
    if (listed !== JSON.stringify(summary)) {
      const rows = summary.tables.map((own) => [own.table, own.files.toLocaleString('en'), byteText(own.bytes)]);
      const none = summary.folder === null ? 'The results go to Kafka.' : 'None yet.';
      fill(tables, rows.length > 0 ? table(['table', 'files', 'size'], rows) : el('p', 'dim', none));
      fill(problems, ...(await problemsOf(summary)));
      listed = JSON.stringify(summary);
    }
    if (summary.pipeline === null) return;
    const health = await get<Health>('api/health');
    fill(top, ...figures(health));
    fill(operators, operatorTable(health));
    fill(streams, streamTable(health));
    rate.show(health.history.map((own) => own.frames_per_second));
    lag.show(health.history.map((own) => own.lag_seconds));
  }

  repeatWhileShown(element, REFRESH_MS, refresh);
  const refreshNow = (): void => void refresh().catch(() => undefined);
  return { element, show: refreshNow, refresh: refreshNow };
}

addStyle(`
  .health { overflow: hidden auto; padding: 14px max(14px, 50vw - 700px); }
  .boxes { display: grid; grid-template-columns: 1fr 1fr; gap: 12px; margin-bottom: 12px; }
  .box { padding: 12px 14px; border-radius: 8px; }
  .box > h2 { margin-bottom: 6px; }
  .box > div:not(.chart) { max-height: 340px; overflow: hidden auto; }
  .figures { grid-column: span 2; display: flex; flex-wrap: wrap; gap: 12px; }
  .figure { flex: 1 0 130px; }
  .figure b { font-size: 24px; font-weight: 500; }
  .health table { width: 100%; table-layout: fixed; border-collapse: collapse; }
  .health th { font-weight: normal; color: var(--dim); }
  .health :is(th, td) { padding: 3px 0; text-align: right; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
  .health :is(th, td):first-child { text-align: left; width: 34%; }
  .problems p { margin: 4px 0; overflow-wrap: anywhere; }
`);
