// Progress, warnings and errors, on standard error. Standard output is for results.
import { SingleBar } from 'cli-progress';
import type { Monitor } from '../runtime/monitor.js';
import { EXIT } from './exit.js';
import { type Level, log, logsJson } from './log.js';

const BAR_WIDTH = 24;
const REDRAW_MS = 100;
const REPEAT_MS = 600_000;
/** Lines remembered so as not to repeat them sooner. A run may last for months. */
const MOST_REMEMBERED = 10_000;

export interface Terminal extends Monitor {
  /** How many inputs, or parts of them, have failed. */
  readonly problems: number;
  readonly seconds: number;
}

export function count(amount: number, noun: string): string {
  // toLocaleString would first load its tables, for 15 ms.
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${amount === 1 ? '' : 's'}`;
}

function statusLine(stage: string, fraction: number | undefined, frames: number | undefined, seconds: number): string {
  const parts = [stage];
  if (fraction !== undefined) {
    parts.push(`${'█'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '░')} ${Math.floor(100 * fraction)}%`);
  }
  if (frames !== undefined) parts.push(`${count(frames, 'frame')}, ${Math.round(frames / Math.max(seconds, 1))}/s`);
  if (fraction && seconds > 1) parts.push(`${Math.ceil((seconds * (1 - fraction)) / fraction)} s left`);
  return parts.join('  ');
}

function createDisplay(): { show: Monitor['progress']; clear(): void } {
  // It draws nothing unless standard error is a terminal.
  const bar = new SingleBar({ format: '{line}', clearOnComplete: true, linewrap: true, fps: 1000 / REDRAW_MS });
  let current: { stage: string; since: number } | undefined;
  let drawnAt = 0;
  let visible = false;
  return {
    show(stage, fraction, frames): void {
      const now = performance.now();
      if (current?.stage !== stage) current = { stage, since: now };
      if (!process.stderr.isTTY || logsJson() || now - drawnAt < REDRAW_MS) return;
      drawnAt = now;
      const line = statusLine(stage, fraction, frames, (now - current.since) / 1000);
      if (visible) bar.update({ line });
      else bar.start(1, 0, { line });
      // Training holds the thread, so the bar's own timer would not fire.
      bar.render();
      visible = true;
    },
    clear(): void {
      if (visible) bar.stop();
      visible = false;
    },
  };
}

/**
 * Runs a task with a terminal to report to. If it `drains`, a first Ctrl-C or SIGTERM asks it to
 * finish early and keep what it has, and only a second ends the process.
 */
export async function withTerminal<Out>(
  { drains }: { drains: boolean },
  task: (terminal: Terminal) => Promise<Out>,
): Promise<{ outcome: Out; terminal: Terminal }> {
  const display = createDisplay();
  const stopping = new AbortController();
  const printed = new Map<string, number>();
  const began = performance.now();

  function printOnce(level: Level, line: string): boolean {
    const fresh = !printed.has(line);
    if (performance.now() - (printed.get(line) ?? -Infinity) < REPEAT_MS) return false;
    if (printed.size >= MOST_REMEMBERED) printed.clear();
    printed.set(line, performance.now());
    display.clear();
    log(level, line);
    return fresh;
  }

  function interrupt(): void {
    if (stopping.signal.aborted) process.exit(EXIT.interrupted);
    printOnce('notice', 'Stopping once the results so far are written. Interrupt again to stop at once.');
    stopping.abort();
  }

  const terminal = {
    signal: stopping.signal,
    problems: 0,
    get seconds(): number {
      return (performance.now() - began) / 1000;
    },
    progress: display.show,
    problem(source: string, reason: string): void {
      if (printOnce('error', `${source}: ${reason}`)) terminal.problems++;
    },
    warning: (warning: string): void => void printOnce('warning', warning),
    note: (note: string): void => void printOnce('note', note),
    event: (what: string, details: object): void => log('event', what, details),
  };
  const signals = drains ? (['SIGINT', 'SIGTERM'] as const) : [];
  for (const signal of signals) process.on(signal, interrupt);
  try {
    return { outcome: await task(terminal), terminal };
  } finally {
    for (const signal of signals) process.off(signal, interrupt);
    display.clear();
  }
}

/** An endless task is meant to be stopped, so being stopped is no failure for it. */
export function exitStatus({ signal, problems }: Terminal, endless = false): number {
  if (signal.aborted && !endless) return EXIT.interrupted;
  return problems > 0 ? EXIT.failed : EXIT.done;
}

/** One line for each table: its name, its rows and where they are. */
export function tableLines(counts: ReadonlyMap<string, number>, placeOf: (table: string) => string): string[] {
  return [...counts].map(
    ([table, rows]) => `  ${table.padEnd(9)}${count(rows, 'row').padStart(14)}  ${placeOf(table)}`,
  );
}
