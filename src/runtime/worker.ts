// A worker thread: decodes its streams' frames and runs them through the job's operator.

import { setMaxListeners } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { Subject } from 'rxjs';
import { causeOf, InputError } from '../errors.js';
import { createBudget } from '../io/budget.js';
import { askBeforeSharp } from '../io/media/image.js';
import { kernels } from '../kernels/load.js';
import { takeTimes } from '../operators/stopwatch.js';
import type { Plan } from '../pipelines/pipeline.js';
import { type Temperament, tuneEngine } from './engine.js';
import { operatorFor, takenBy } from './jobs.js';
import { openSession, type Session, type Task } from './kafka/session.js';
import { MEDIA } from './media.js';
import { openOutbox } from './outbox.js';
import type { Notice, Order, StreamOrder, WorkerSetup } from './protocol.js';

const PROGRESS_INTERVAL_MS = 100;

const port = parentPort as MessagePort;
const setup = workerData as WorkerSetup;
if (Atomics.sub(setup.loading, 0, 1) === 1) tuneEngine(setup.job.plan as Temperament);
const unhandled = createBudget(setup.maxBytes);
const tell = openOutbox((notice) => port.postMessage(notice), unhandled);
const takes = takenBy(setup.job);
const stopping = new AbortController();
setMaxListeners(0, stopping.signal);

let onSharpHeld: (() => void) | undefined;
askBeforeSharp(
  () =>
    new Promise((resolve) => {
      onSharpHeld = resolve;
      port.postMessage('hold sharp' satisfies Notice);
    }),
);

async function takeTurn(): Promise<void> {
  await unhandled.room();
  kernels().setThreads(Atomics.load(setup.threads, 0));
}

async function read({ id, input: { source, ...name }, from }: StreamOrder & { type: 'read' }): Promise<void> {
  const items = new Subject<unknown>();
  const progress = { frames: 0, fraction: undefined as number | undefined };
  let reportedAt = 0;
  let last: unknown[] | undefined;
  let whole = true;
  let reached = 0;
  const fail = (error: unknown): void => {
    whole = false;
    tell({ type: 'problem', id, reason: causeOf(error) });
  };
  const report = (): void => {
    tell({ type: 'progress', id, ...progress });
    progress.frames = 0;
    reportedAt = performance.now();
  };
  items
    .pipe(operatorFor(setup.job, id, name))
    .subscribe({ next: (output) => (last ? last.push(output) : tell({ type: 'output', id, output })), error: fail });
  const frames = MEDIA[takes].read(source, {
    codec: 'raw',
    sound: 'sound' in setup.job.plan && setup.job.plan.sound,
    threads: Atomics.load(setup.threads, 0),
    signal: stopping.signal,
    onProgress: (fraction) => Object.assign(progress, { fraction }),
    onWarning: (warning) => tell({ type: 'warning', id, warning }),
    onDropped: (warning) => tell({ type: 'warning', id, warning: `${name.stream}: ${warning}` }),
    onBadFrame: (origin, reason) => tell({ type: 'problem', id, origin, reason }),
    onOutage: (reason) => tell({ type: 'problem', id, reason }),
  });
  let rows = 0;
  try {
    for await (const stored of frames) {
      if (reached++ < from) {
        rows += stored.strip?.height ?? 0;
        continue;
      }
      await takeTurn();
      try {
        for await (const item of MEDIA[takes].unpack(stored))
          items.next(rows > 0 ? { ...(item as object), firstRow: rows } : item);
        progress.frames++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        tell({ type: 'problem', id, reason: error.message, origin: stored.origin });
      }
      if (!whole) break;
      if (performance.now() - reportedAt > PROGRESS_INTERVAL_MS) report();
    }
  } catch (error) {
    fail(error);
  }
  // Also after a fault, so that the frames before it still give their rows.
  last = [];
  items.complete();
  report();
  tell({
    type: 'closed',
    id,
    outputs: last,
    reached: Math.max(from, reached),
    whole: whole && !stopping.signal.aborted,
  });
}

const sessions = new Map<number, Session>();

async function perform(id: number, task: Task): Promise<void> {
  await takeTurn();
  const began = performance.now();
  if (task.opening) sessions.set(id, openSession(setup.job.plan as Plan, task.opening));
  const outcome = await (sessions.get(id) as Session)(task);
  const seconds = takeTimes();
  const rest = Object.values(seconds).reduce((left, own) => left - own, (performance.now() - began) / 1000);
  tell({ type: 'outcome', id, outcome, seconds: { ...seconds, decode: Math.max(0, rest) } });
}

async function obey(order: StreamOrder): Promise<void> {
  if (order.type === 'read') await read(order);
  else if (order.type === 'task') await perform(order.id, order.task);
  else sessions.delete(order.id);
}

// The main thread bounds this queue. A rejection here ends the thread, and the pool reports the crash.
let queue: Promise<void> = Promise.resolve();
port.on('message', (order: Order) => {
  if (order.type === 'handled') unhandled.release(order.bytes);
  else if (order.type === 'stop') stopping.abort();
  else if (order.type === 'sharp is held') onSharpHeld?.();
  // A live source never ends, so the others can't wait for it.
  else if (order.type === 'read' && order.input.source.kind === 'live') void read(order);
  else queue = queue.then(() => obey(order));
});
