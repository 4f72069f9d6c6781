import { type Probe, tell } from '../probe.js';
import type { Metrics } from './metrics.js';

const INTERVAL_MS = 500;

/** Passes the operators' times and the partitions' lags on to a probe. Returns the function that stops it. */
export function reportTo(probe: Probe, metrics: Metrics): () => void {
  let told: Record<string, number> = {};
  async function report(): Promise<void> {
    const totals = await metrics.times();
    const added = Object.entries(totals).map(([operator, total]) => [operator, total - (told[operator] ?? 0)]);
    told = totals;
    tell(probe, { kind: 'times', seconds: Object.fromEntries(added) });
    tell(probe, { kind: 'backlog', lags: metrics.source?.().lags ?? new Map() });
  }
  const timer = setInterval(report, INTERVAL_MS).unref();
  return () => clearInterval(timer);
}
