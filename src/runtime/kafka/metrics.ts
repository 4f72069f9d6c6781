// No metric is labelled by stream: names come from outside, and there may be any number of them.
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Status } from '../../io/status-server.js';

/** A worker that has not polled Kafka, or tried to reach it, for this long is stuck. */
const STUCK_SECONDS = 120;

export interface Gauges {
  readonly ready: boolean;
  readonly streams: number;
  readonly bytes: number;
  /** Messages behind, by partition. */
  readonly lags: ReadonlyMap<number, number>;
}

export interface Metrics extends Status {
  /** Where the gauges are read, while the worker is a member of its group. */
  source?: () => Gauges;
  beat(): void;
  count(counts: { frames: number; overload: number; repeat: number; dead: number }): void;
  addTimes(seconds: Readonly<Record<string, number>>): void;
  /** Seconds by operator, so far. */
  times(): Promise<Record<string, number>>;
  committed(seconds: number, rows: Iterable<[string, number]>, timestamps: readonly number[]): void;
  setback(kind: 'abort' | 'rejoin'): void;
}

export function createMetrics(served: boolean): Metrics {
  const registry = new Registry();
  if (served) collectDefaultMetrics({ register: registry });
  const named = (
    name: string,
    help: string,
    ...labelNames: string[]
  ): { name: string; help: string; labelNames: string[]; registers: Registry[] } => ({
    name: `framesift_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  const frames = new Counter(named('frames_total', 'Frames and strips processed.'));
  const drops = new Counter(named('dropped_total', 'Messages left out.', 'reason'));
  const rows = new Counter(named('rows_total', 'Rows committed.', 'table'));
  const times = new Counter(named('operator_seconds_total', "Worker threads' time.", 'operator'));
  const setbacks = new Counter(
    named('setbacks_total', 'Transactions sent again, and restarts from the stored state.', 'kind'),
  );
  const delay = new Histogram({
    ...named('delay_seconds', "From a message's timestamp to the commit of the results that it gave."),
    buckets: [0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10, 30, 60, 300],
  });
  const commits = new Histogram(named('commit_seconds', 'The time that a transaction takes.'));
  const lag = new Gauge(named('lag_messages', 'Messages not finished with.', 'partition'));
  const streams = new Gauge(named('open_streams', 'Streams that hold state.'));
  const queued = new Gauge(named('queued_bytes', 'Messages read and not finished with.'));
  for (const kind of ['abort', 'rejoin']) setbacks.inc({ kind }, 0);
  let beatAt = performance.now();

  const metrics: Metrics = {
    beat(): void {
      beatAt = performance.now();
    },
    count({ frames: count, ...reasons }): void {
      frames.inc(count);
      for (const [reason, dropped] of Object.entries(reasons)) drops.inc({ reason }, dropped);
    },
    addTimes(seconds): void {
      for (const [operator, own] of Object.entries(seconds)) times.inc({ operator }, own);
    },
    times: async () =>
      Object.fromEntries((await times.get()).values.map(({ labels, value }) => [labels.operator, value])),
    committed(seconds, counts, timestamps): void {
      commits.observe(seconds);
      for (const [table, count] of counts) rows.inc({ table }, count);
      for (const timestamp of timestamps) delay.observe(Math.max(0, Date.now() - timestamp) / 1000);
    },
    setback: (kind) => setbacks.inc({ kind }),
    healthy: () => performance.now() - beatAt < 1000 * STUCK_SECONDS,
    ready: () => metrics.source?.().ready ?? false,
    text(): Promise<string> {
      const gauges = metrics.source?.();
      lag.reset();
      for (const [partition, behind] of gauges?.lags ?? []) lag.set({ partition }, behind);
      streams.set(gauges?.streams ?? 0);
      queued.set(gauges?.bytes ?? 0);
      return registry.metrics();
    },
  };
  metrics.count({ frames: 0, overload: 0, repeat: 0, dead: 0 });
  return metrics;
}
