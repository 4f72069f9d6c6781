// What the main thread and a worker thread say to each other. A stream is known by its number.
import type { Input } from '../io/media/inputs.js';
import type { Job } from './jobs.js';
import type { Outcome, Task } from './kafka/session.js';

export interface WorkerSetup {
  readonly job: Job;
  /** The most bytes of notices that may wait for the main thread. */
  readonly maxBytes: number;
  /** Shared: how many threads the worker may use just now, for kernels and for decoding. */
  readonly threads: Int32Array;
  /** Shared too: how many workers are still loading their code. */
  readonly loading: Int32Array;
}

export type Order =
  /** Read a source as one stream, passing over its first `from` frames or strips. */
  | { readonly type: 'read'; readonly id: number; readonly input: Input; readonly from: number }
  /** Do one task of a Kafka stream. */
  | { readonly type: 'task'; readonly id: number; readonly task: Task }
  | { readonly type: 'forget'; readonly id: number }
  /** End the sources early, as if they had no more frames. */
  | { readonly type: 'stop' }
  | { readonly type: 'sharp is held' }
  /** The main thread has dealt with notices of this size. */
  | { readonly type: 'handled'; readonly bytes: number };

export type StreamOrder = Extract<Order, { id: number }>;

export type StreamEvent<Output = unknown> =
  | { readonly type: 'output'; readonly id: number; readonly output: Output }
  /** `frames` more are done. */
  | { readonly type: 'progress'; readonly id: number; readonly frames: number; readonly fraction?: number }
  /** The stream, or with `origin` one of its frames, could not be read. */
  | { readonly type: 'problem'; readonly id: number; readonly reason: string; readonly origin?: string }
  | { readonly type: 'warning'; readonly id: number; readonly warning: string }
  /** A source's last event, with what its operator still held. It was read up to `reached`, which is its end if it is `whole`. */
  | {
      readonly type: 'closed';
      readonly id: number;
      readonly outputs: readonly Output[];
      readonly reached: number;
      readonly whole: boolean;
    }
  /** The answer to a task, with the seconds that it took by stage. */
  | {
      readonly type: 'outcome';
      readonly id: number;
      readonly outcome: Outcome;
      readonly seconds: Record<string, number>;
    };

/** A thread that has crashed takes these streams with it. */
export type PoolEvent<Output = unknown> =
  StreamEvent<Output> | { readonly type: 'crashed'; readonly ids: readonly number[]; readonly reason: string };

export type Notice = { readonly events: readonly StreamEvent[]; readonly bytes: number } | 'hold sharp';
