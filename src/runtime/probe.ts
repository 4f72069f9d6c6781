// Lets another thread look into a running pipeline. Whichever thread has news broadcasts it, so none of it passes
// through the pool's budgets or waits for the sink, and a watcher that is slow or gone can't hold back the run.
import { randomUUID } from 'node:crypto';
import { BroadcastChannel } from 'node:worker_threads';
import type { Picture } from '../methods/picture/frame.js';
import { fingerprintOf } from '../pipelines/fingerprint.js';
import type { Plan, StreamName } from '../pipelines/pipeline.js';
import type { Rows } from '../pipelines/table.js';

const LEASES = 4096;
const LEASE_SECONDS = 3;

export interface Probe {
  readonly channel: string;
  /** Shared. For each hash of a stream's name, the second of the run until which its pictures are wanted. */
  readonly leases: Int32Array;
  /** Milliseconds since 1970. */
  readonly began: number;
}

export interface ProbedPlan extends Plan {
  readonly probe?: Probe;
}

/** What a stream has done since its last pulse. */
export interface Pulse extends StreamName {
  readonly kind: 'pulse';
  readonly frames: number;
  /** Frame numbers that were passed over. */
  readonly dropped: number;
  /** Seconds from the latest frame's time of day until it was taken up. */
  readonly lag: number | undefined;
  readonly ended: boolean;
}

/** A frame, shrunk, with the rows that it gave. `width` and `height` are its own. */
export interface Glimpse extends StreamName {
  readonly kind: 'glimpse';
  readonly frame: number;
  readonly time: number;
  readonly width: number;
  readonly height: number;
  readonly picture: Picture;
  readonly rows: readonly Rows[];
}

export type News =
  | Pulse
  | Glimpse
  | { readonly kind: 'plan'; readonly pipeline: string; readonly strips: boolean; readonly layouts?: string }
  | { readonly kind: 'progress'; readonly fraction: number | undefined }
  /** Seconds by operator, since the last. */
  | { readonly kind: 'times'; readonly seconds: Readonly<Record<string, number>> }
  /** Messages not finished with, by partition. */
  | { readonly kind: 'backlog'; readonly lags: ReadonlyMap<number, number> }
  | ({ readonly kind: 'events'; readonly rows: readonly Rows[] } & StreamName)
  | { readonly kind: 'notice'; readonly level: 'error' | 'warning'; readonly text: string }
  | { readonly kind: 'done' };

export function createProbe(): Probe {
  return { channel: randomUUID(), leases: new Int32Array(new SharedArrayBuffer(4 * LEASES)), began: Date.now() };
}

/** The plan as the worker threads get it. */
export const withProbe = (plan: Plan, probe: Probe | undefined): ProbedPlan => (probe ? { ...plan, probe } : plan);

export function tell({ channel }: Probe, news: News): void {
  // A channel that stayed open would also be sent a copy of every other thread's news.
  const own = new BroadcastChannel(channel);
  own.postMessage(news);
  own.close();
}

/** Returns the function that stops it. */
export function listen({ channel }: Probe, onNews: (news: News) => void): () => void {
  const own = new BroadcastChannel(channel);
  own.onmessage = (message) => onNews((message as { data: News }).data);
  return () => own.close();
}

/** A stream's pictures cost time, so they are sent only for a few seconds after each `renew`. */
export function leaseOf({ leases, began }: Probe, stream: string): { renew(): void; holds(): boolean } {
  const slot = Number.parseInt(fingerprintOf(stream).slice(-6), 16) % LEASES;
  const now = (): number => (Date.now() - began) / 1000;
  return {
    renew: () => void Atomics.store(leases, slot, now() + LEASE_SECONDS),
    holds: () => Atomics.load(leases, slot) > now(),
  };
}
