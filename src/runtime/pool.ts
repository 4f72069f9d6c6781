// Spreads streams over worker threads, with a byte budget in each direction.
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { causeOf } from '../errors.js';
import { bytesOf, createBudget } from '../io/budget.js';
import { loadSharp } from '../io/media/image.js';
import type { Source } from '../io/media/inputs.js';
import type { StoredFrame } from '../io/media/stored-frames.js';
import { activeVariant } from '../kernels/load.js';
import type { Job, JobKind, OutputOf } from './jobs.js';
import type { Notice, Order, StreamEvent, StreamOrder, WorkerSetup } from './protocol.js';

// V8 counts dead frames against a limit that is a multiple of our small heap. By default that means a
// full collection every dozen frames; with more room, cheap scavenges free them first. A pipeline that
// makes much other garbage would fill all that room, and so gets less.
const ROOMY_HEAP = { growthPercent: 400, youngMegabytes: 48 };
const TIGHT_HEAP = { growthPercent: 200, youngMegabytes: 12 };

export interface PoolOptions {
  readonly threads: number;
  readonly maxBytes: number;
}

/** Once a worker or the event handler has failed, every wait rejects. */
export interface Pool {
  /** Has a worker read a whole source as stream `id`. */
  read(id: number, source: Source): void;
  /** Hands one frame to stream `id`, and resolves when there is room for another. */
  feed(id: number, frame: StoredFrame): Promise<void>;
  /** Ends a stream that was fed. */
  end(id: number): void;
  /** Resolves when some worker has no stream. */
  vacancy(): Promise<void>;
  /** Resolves when every stream has closed, and all its events have been handled. */
  drained(): Promise<void>;
  /** Throws if the pool has failed. */
  check(): void;
  /** Ends the sources that are being read, early. */
  stop(): void;
  close(): Promise<void>;
}

interface Seat {
  readonly worker: Worker;
  streams: number;
}

/** Events are handled one at a time, in each stream's order. A slow handler holds the workers back. */
export async function startPool<Kind extends JobKind>(
  job: Job<Kind>,
  { threads, maxBytes }: PoolOptions,
  handle: (event: StreamEvent<OutputOf<Kind>>) => Promise<void> | void,
): Promise<Pool> {
  // Here a bad FRAMESIFT_KERNELS is a usage error, and a missing build is one warning, not one a thread.
  activeVariant();
  // sharp's libraries must be held by the main thread, or the first worker to end unloads them.
  await loadSharp();
  const heap = 'allocatesMuch' in job.plan && job.plan.allocatesMuch ? TIGHT_HEAP : ROOMY_HEAP;
  setFlagsFromString(`--heap-growing-percent=${heap.growthPercent}`);
  const resourceLimits = { maxYoungGenerationSizeMb: heap.youngMegabytes };
  const setup: WorkerSetup = { job: job as Job, maxBytes, threads: new Int32Array(new SharedArrayBuffer(4)) };
  const seats: Seat[] = [];
  const seatOf = new Map<number, Seat>();
  const untaken = createBudget(maxBytes);
  const openStreams = createBudget(threads);
  let failure: Error | undefined;
  let handling: Promise<void> = Promise.resolve();

  function fail(error: unknown): void {
    failure ??= error as Error;
    untaken.fail(failure);
    openStreams.fail(failure);
  }

  /** Cores that no stream's worker is using go to the kernels of those that are. */
  function shareCores(): void {
    const busy = seats.filter(({ streams }) => streams > 0).length;
    Atomics.store(setup.threads, 0, Math.floor(threads / Math.max(1, busy)));
  }

  async function receive(seat: Seat, event: StreamEvent, bytes: number): Promise<void> {
    if (failure) return;
    await handle(event as StreamEvent<OutputOf<Kind>>);
    seat.worker.postMessage({ type: 'handled', bytes } satisfies Order);
    if (event.type !== 'closed') return;
    seat.streams--;
    seatOf.delete(event.id);
    shareCores();
    openStreams.release(1);
  }

  function addSeat(): Seat {
    const seat: Seat = {
      worker: new Worker(new URL('./worker.js', import.meta.url), { workerData: setup, resourceLimits }),
      streams: 0,
    };
    seat.worker.on('message', (notice: Notice) => {
      if ('taken' in notice) untaken.release(notice.taken);
      else handling = handling.then(() => receive(seat, notice.event, notice.bytes)).catch(fail);
    });
    // What it sent before it failed is still handled.
    seat.worker.on('error', (error) => {
      handling = handling.then(() => fail(new Error(`a worker thread failed: ${causeOf(error)}`)));
    });
    seats.push(seat);
    return seat;
  }

  function send(order: StreamOrder): void {
    let seat = seatOf.get(order.id);
    if (!seat) {
      const [idlest] = [...seats].sort((a, b) => a.streams - b.streams);
      seat = seats.length < threads && idlest?.streams !== 0 ? addSeat() : idlest;
      seat.streams++;
      seatOf.set(order.id, seat);
      shareCores();
      openStreams.take(1);
    }
    seat.worker.postMessage(order);
  }

  function stop(): void {
    for (const { worker } of seats) worker.postMessage({ type: 'stop' } satisfies Order);
  }

  return {
    read: (id, source) => send({ type: 'read', id, source }),
    feed(id, frame): Promise<void> {
      const bytes = bytesOf(frame);
      untaken.take(bytes);
      send({ type: 'frame', id, frame, bytes });
      return untaken.room();
    },
    end: (id) => send({ type: 'end', id }),
    vacancy: openStreams.room,
    drained: openStreams.empty,
    check(): void {
      if (failure) throw failure;
    },
    stop,
    async close(): Promise<void> {
      await Promise.all(seats.map(({ worker }) => worker.terminate()));
      await handling;
    },
  };
}
