import { addStyle } from './dom.js';

/** For canvases, which can't use the variables below. */
export const INK = {
  back: '#0b0e13',
  panel: '#141922',
  line: '#29313e',
  dim: '#8f9bad',
  text: '#e4e9f1',
  accent: '#4cc2ff',
  warn: '#ffc247',
  alarm: '#ff5d5d',
};
export const FONT = '12px system-ui, sans-serif';

const GOLDEN_ANGLE = 137.508;

/** Ids that follow each other get hues that are far apart. */
export const hueOf = (id: number): number => ((id % 100_003) * GOLDEN_ANGLE) % 360;

const ranks = new Map<string, number>();

/** By the order in which names are first seen, since hashes would often give two of a few names one colour. */
export function colourOf(name: string): string {
  const rank = ranks.get(name) ?? ranks.size;
  ranks.set(name, rank);
  return `hsl(${hueOf(rank) + 200} 62% ${[62, 74, 52][Math.floor(rank / 5) % 3]}%)`;
}

addStyle(`
  :root { ${Object.entries(INK)
    .map(([name, colour]) => `--${name}: ${colour};`)
    .join(' ')} --raised: #1d2430; accent-color: var(--accent); }
  * { box-sizing: border-box; min-width: 0; min-height: 0; scrollbar-width: thin; }
  [hidden] { display: none !important; }
  body { margin: 0; height: 100dvh; display: flex; flex-direction: column; background: var(--back); color: var(--text);
    font: 13px/1.4 system-ui, sans-serif; font-variant-numeric: tabular-nums; }
  h2 { margin: 0; font-size: 11px; font-weight: 600; letter-spacing: .06em; text-transform: uppercase; color: var(--dim); }
  a { color: var(--accent); }
  button, select, input:not([type=range], [type=checkbox]), a.button { font: inherit; color: inherit; background: var(--raised);
    border: 1px solid var(--line); border-radius: 5px; padding: 4px 9px; }
  button, a.button { cursor: pointer; white-space: nowrap; flex: none; text-decoration: none; }
  button:hover, a.button:hover { border-color: var(--dim); }
  button:disabled { opacity: .4; cursor: default; }
  button.main, button[aria-pressed=true] { background: var(--accent); border-color: var(--accent); color: #04121b; }
  :focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
  canvas { display: block; }
  .row { display: flex; align-items: center; gap: 8px; }
  .column { display: flex; flex-direction: column; }
  .grow { flex: 1; }
  .panel { background: var(--panel); }
  .tools { flex: none; padding: 8px 12px; flex-wrap: wrap; }
  .head { flex: none; padding: 10px 12px 6px; }
  .dim { color: var(--dim); }
  .fixed { flex: none; white-space: nowrap; }
  .name { overflow: hidden; white-space: nowrap; text-overflow: ellipsis; unicode-bidi: isolate; }
  .split { display: flex; }
  .split > :last-child { flex: none; white-space: pre; }
  .split > .name { white-space: pre; }
  .error { color: var(--alarm); }
  .warning { color: var(--warn); }
  .check { display: flex; align-items: center; gap: 3px; flex: none; cursor: pointer; }
  .dot { width: 8px; height: 8px; border-radius: 50%; flex: none; display: inline-block; }
  .bar { display: block; height: 5px; border-radius: 3px; background: var(--line); overflow: hidden; }
  .bar > span { display: block; height: 100%; }
  .badge { padding: 0 6px; border-radius: 4px; background: #000b; font-size: 11px; line-height: 18px; flex: none; }
  .badge.live { background: #c92a2a; color: white; font-weight: 600; }
  .empty { margin: auto; padding: 24px; max-width: 520px; text-align: center; color: var(--dim); overflow-wrap: anywhere; }
`);
