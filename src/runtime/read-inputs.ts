import type { Input } from '../io/media/inputs.js';
import type { Job, JobKind, OutputOf } from './jobs.js';
import type { Monitor } from './monitor.js';
import { type PoolOptions, startPool } from './pool.js';

export interface Reading<Output> extends PoolOptions {
  /** Names the work in a progress bar. */
  readonly stage: string;
  readonly monitor: Monitor;
  /** `place` is the input's index. */
  onOutput(output: Output, place: number): Promise<void> | void;
  onProblem(source: string, reason: string, place: number): Promise<void> | void;
}

export interface Totals {
  /** Those that gave at least one frame. */
  readonly streams: number;
  readonly frames: number;
}

/** Runs a job over each input, as many at a time as there are threads. One input's failure stops no other. */
export async function readInputs<Kind extends JobKind>(
  inputs: readonly Input[],
  job: Job<Kind>,
  reading: Reading<OutputOf<Kind>>,
): Promise<Totals> {
  const { monitor } = reading;
  const open = new Map<number, { fraction: number; frames: number }>();
  const totals = { streams: 0, frames: 0 };
  let closed = 0;

  const pool = await startPool(job, reading, async (event) => {
    const { id } = event;
    if (event.type === 'output') return reading.onOutput(event.output, id);
    if (event.type === 'problem') return reading.onProblem(event.origin ?? inputs[id].stream, event.reason, id);
    if (event.type === 'warning') return monitor.warning(event.warning);
    const before = open.get(id)?.frames ?? 0;
    if (event.type === 'progress') {
      open.set(id, { fraction: event.fraction ?? 0, frames: before + event.frames });
      totals.frames += event.frames;
    } else {
      open.delete(id);
      closed++;
      if (before > 0) totals.streams++;
    }
    const done = [...open.values()].reduce((sum, { fraction }) => sum + fraction, closed);
    monitor.progress(reading.stage, done / inputs.length, totals.frames);
  });

  monitor.signal.addEventListener('abort', pool.stop);
  try {
    for (const [id, { source }] of inputs.entries()) {
      await pool.vacancy();
      if (monitor.signal.aborted) break;
      pool.read(id, source);
    }
    await pool.drained();
    return totals;
  } finally {
    monitor.signal.removeEventListener('abort', pool.stop);
    await pool.close();
  }
}
