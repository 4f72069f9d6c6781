import { type Input, liveEpoch } from '../io/media/inputs.js';
import type { Job, JobKind, OutputOf } from './jobs.js';
import type { Monitor } from './monitor.js';
import { type PoolOptions, startPool } from './pool.js';
import type { StreamEvent } from './protocol.js';

/** An input is read again after this many crashes of its thread, but no more. */
const MOST_CRASHES = 1;

/** How far an input has come: operators are deterministic, so it can be read again and the outputs so far dropped. */
export interface Bookmark {
  /** The frames or strips before the operator started. */
  readonly from: number;
  readonly outputs: number;
  readonly whole: boolean;
}

const UNREAD: Bookmark = { from: 0, outputs: 0, whole: false };

export interface Reading<Output> extends PoolOptions {
  /** Names the work in a progress bar. */
  readonly stage: string;
  readonly monitor: Monitor;
  /** By the input's index, which is its `place`. */
  readonly bookmarks?: readonly (Bookmark | undefined)[];
  onOutputs(outputs: readonly Output[], place: number, bookmark: Bookmark): Promise<void> | void;
  onProblem(source: string, reason: string, place: number): Promise<void> | void;
}

export interface Totals {
  /** Those that gave at least one frame. */
  readonly streams: number;
  readonly frames: number;
}

interface Open {
  bookmark: Bookmark;
  /** Of this reading. */
  outputs: number;
  frames: number;
  fraction: number;
  crashes: number;
  readonly problems: Set<string>;
}

/** Runs a job over each input, as many at a time as there are threads. One input's failure stops no other. */
export async function readInputs<Kind extends JobKind>(
  inputs: readonly Input[],
  job: Job<Kind>,
  reading: Reading<OutputOf<Kind>>,
): Promise<Totals> {
  const { monitor } = reading;
  const open = new Map<number, Open>();
  const totals = { streams: 0, frames: 0 };
  const endless = inputs.some(({ source }) => source.kind === 'live');
  let closed = 0;

  async function onEvent(event: StreamEvent<OutputOf<Kind>>, own: Open): Promise<void> {
    const { id } = event;
    if (event.type === 'output' && ++own.outputs > own.bookmark.outputs) {
      own.bookmark = { ...own.bookmark, outputs: own.outputs };
      await reading.onOutputs([event.output], id, own.bookmark);
    } else if (event.type === 'problem' && !own.problems.has(`${event.origin} ${event.reason}`)) {
      if (!endless) own.problems.add(`${event.origin} ${event.reason}`);
      await reading.onProblem(event.origin ?? inputs[id].stream, event.reason, id);
    } else if (event.type === 'warning') {
      monitor.warning(event.warning);
    } else if (event.type === 'progress') {
      Object.assign(own, { fraction: event.fraction ?? 0, frames: own.frames + event.frames });
      totals.frames += event.frames;
    } else if (event.type === 'closed') {
      // Stopped before it had caught up with its bookmark, it has nothing new.
      if (own.outputs >= own.bookmark.outputs)
        await reading.onOutputs(event.outputs, id, { from: event.reached, outputs: 0, whole: event.whole });
      open.delete(id);
      closed++;
      if (own.frames > 0) totals.streams++;
    }
    const done = [...open.values()].reduce((sum, { fraction }) => sum + fraction, closed);
    monitor.progress(reading.stage, endless ? undefined : done / inputs.length, totals.frames);
  }

  async function onCrash(id: number, own: Open, reason: string): Promise<void> {
    if (own.crashes++ >= MOST_CRASHES || monitor.signal.aborted) {
      open.delete(id);
      closed++;
      return reading.onProblem(inputs[id].stream, `it crashed a worker thread: ${reason}`, id);
    }
    monitor.warning(`${inputs[id].stream}: a worker thread failed (${reason}), so it is read again`);
    totals.frames -= own.frames;
    Object.assign(own, { outputs: 0, frames: 0 });
    if (inputs[id].source.kind === 'live') {
      // What it showed is gone, so it starts afresh.
      Object.assign(inputs[id], { epoch: Math.max(liveEpoch(), inputs[id].epoch + 1) });
      Object.assign(own, { bookmark: UNREAD, crashes: 0 });
    }
    pool.read(id, inputs[id], own.bookmark.from);
  }

  const pool = await startPool(job, reading, async (event) => {
    if (event.type !== 'crashed') return onEvent(event, open.get(event.id) as Open);
    for (const id of event.ids) await onCrash(id, open.get(id) as Open, event.reason);
  });

  monitor.signal.addEventListener('abort', pool.stop);
  try {
    for (const [id, input] of inputs.entries()) {
      if (!endless) await pool.vacancy();
      if (monitor.signal.aborted) break;
      const bookmark = reading.bookmarks?.[id] ?? UNREAD;
      open.set(id, { bookmark, outputs: 0, frames: 0, fraction: 0, crashes: 0, problems: new Set() });
      pool.read(id, input, bookmark.from);
    }
    await pool.drained();
    return totals;
  } finally {
    monitor.signal.removeEventListener('abort', pool.stop);
    await pool.close();
  }
}
