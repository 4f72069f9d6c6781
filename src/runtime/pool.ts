// Spreads streams over worker threads, with a byte budget on what they send back.

import { Worker } from 'node:worker_threads';
import { causeOf } from '../errors.js';
import { inPackage } from '../home.js';
import { createBudget } from '../io/budget.js';
import { loadSharp } from '../io/media/image.js';
import type { Input } from '../io/media/inputs.js';
import { activeVariant } from '../kernels/load.js';
import { type Temperament, workerLimits } from './engine.js';
import type { Job, JobKind, OutputOf } from './jobs.js';
import type { Task } from './kafka/session.js';
import type { Notice, Order, PoolEvent, StreamEvent, StreamOrder, WorkerSetup } from './protocol.js';

export interface PoolOptions {
  readonly threads: number;
  readonly maxBytes: number;
}

/** Once the event handler has failed, every wait rejects. */
export interface Pool {
  /** Has a worker read a source as stream `id`, from its frame or strip `from`. */
  read(id: number, input: Input, from: number): void;
  /** Has a worker do a task of Kafka stream `id`. The caller bounds how many are under way. */
  give(id: number, task: Task): void;
  forget(id: number): void;
  /** Resolves when some worker has no stream. */
  vacancy(): Promise<void>;
  /** Resolves when every stream has closed, and all its events have been handled. */
  drained(): Promise<void>;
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
  handle: (event: PoolEvent<OutputOf<Kind>>) => Promise<void> | void,
): Promise<Pool> {
  // Here a bad FRAMESIFT_KERNELS is a usage error, and a missing build is one warning, not one a thread.
  activeVariant();
  const resourceLimits = workerLimits(job.plan as Temperament);
  const sharedCount = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));
  const setup: WorkerSetup = { job: job as Job, maxBytes, threads: sharedCount(), loading: sharedCount() };
  const seats: Seat[] = [];
  const seatOf = new Map<number, Seat>();
  const openStreams = createBudget(threads);
  let closing = false;
  let failure: Error | undefined;
  let handling: Promise<void> = Promise.resolve();

  function fail(error: unknown): void {
    failure ??= error as Error;
    openStreams.fail(failure);
  }

  /** Cores that no stream's worker is using go to the kernels of those that are. */
  function shareCores(): void {
    const busy = seats.filter(({ streams }) => streams > 0).length;
    Atomics.store(setup.threads, 0, Math.floor(threads / Math.max(1, busy)));
  }

  async function receive(seat: Seat, events: readonly StreamEvent[], bytes: number): Promise<void> {
    for (const event of events) {
      if (failure) return;
      await handle(event as StreamEvent<OutputOf<Kind>>);
      if (event.type === 'closed') unseat(event.id);
    }
    seat.worker.postMessage({ type: 'handled', bytes } satisfies Order);
  }

  function unseat(id: number): void {
    const seat = seatOf.get(id);
    if (!seat) return;
    seat.streams--;
    seatOf.delete(id);
    shareCores();
    openStreams.release(1);
  }

  /** The handler may read its streams again, which gives them a new seat. */
  async function replace(seat: Seat, reason: string): Promise<void> {
    if (closing || failure) return;
    const ids = [...seatOf].filter(([, own]) => own === seat).map(([id]) => id);
    seats.splice(seats.indexOf(seat), 1);
    for (const id of ids) seatOf.delete(id);
    await handle({ type: 'crashed', ids, reason });
    openStreams.release(ids.length);
  }

  /** The main thread must hold sharp's libraries, or the first worker to end unloads them. Videos never need them. */
  async function holdSharp({ worker }: Seat): Promise<void> {
    await loadSharp();
    worker.postMessage({ type: 'sharp is held' } satisfies Order);
  }

  function addSeat(): Seat {
    Atomics.add(setup.loading, 0, 1);
    const seat: Seat = {
      worker: new Worker(inPackage('dist/runtime/worker.js'), { workerData: setup, resourceLimits }),
      streams: 0,
    };
    let reason = 'it ended by itself';
    seat.worker.on('message', (notice: Notice) => {
      if (notice === 'hold sharp') holdSharp(seat).catch(fail);
      else handling = handling.then(() => receive(seat, notice.events, notice.bytes)).catch(fail);
    });
    seat.worker.on('error', (error) => {
      reason = causeOf(error);
    });
    // What it sent before it failed is still handled.
    seat.worker.on('exit', () => {
      handling = handling.then(() => replace(seat, reason)).catch(fail);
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
    read: (id, { stream, epoch, source }, from) => send({ type: 'read', id, input: { stream, epoch, source }, from }),
    give: (id, task) => send({ type: 'task', id, task }),
    forget(id): void {
      seatOf.get(id)?.worker.postMessage({ type: 'forget', id } satisfies Order);
      unseat(id);
    },
    vacancy: openStreams.room,
    drained: openStreams.empty,
    stop,
    async close(): Promise<void> {
      closing = true;
      await Promise.all(seats.map(({ worker }) => worker.terminate()));
      await handling;
    },
  };
}
