// What the main thread and a worker thread say to each other. A stream is known by its number.
import type { Source } from '../io/media/inputs.js';
import type { StoredFrame } from '../io/media/stored-frames.js';
import type { Job } from './jobs.js';

export interface WorkerSetup {
  readonly job: Job;
  /** The most bytes of notices that may wait for the main thread. */
  readonly maxBytes: number;
  /** Shared: how many threads the worker may use just now, for kernels and for decoding. */
  readonly threads: Int32Array;
}

export type Order =
  /** Read a whole source as one stream. */
  | { readonly type: 'read'; readonly id: number; readonly source: Source }
  /** Take one frame of a stream that the main thread feeds. The first opens the stream. */
  | { readonly type: 'frame'; readonly id: number; readonly frame: StoredFrame; readonly bytes: number }
  | { readonly type: 'end'; readonly id: number }
  /** End the sources early, as if they had no more frames. */
  | { readonly type: 'stop' }
  /** The main thread has dealt with notices of this size. */
  | { readonly type: 'handled'; readonly bytes: number };

export type StreamOrder = Extract<Order, { id: number }>;

export type StreamEvent<Output = unknown> =
  | { readonly type: 'output'; readonly id: number; readonly output: Output }
  /** `frames` more are done. */
  | { readonly type: 'progress'; readonly id: number; readonly frames: number; readonly fraction?: number }
  /** The stream, or with `origin` one of its frames, could not be read. */
  | {
      readonly type: 'problem';
      readonly id: number;
      readonly reason: string;
      readonly origin?: string;
      readonly index?: number;
    }
  | { readonly type: 'warning'; readonly id: number; readonly warning: string }
  /** Always the last. */
  | { readonly type: 'closed'; readonly id: number };

export type Notice =
  | { readonly event: StreamEvent; readonly bytes: number }
  /** The worker has dealt with frames of this size. */
  | { readonly taken: number };
