// A worker thread: decodes its streams' frames and runs them through the job's operator.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { Subject } from 'rxjs';
import { causeOf, InputError } from '../errors.js';
import { bytesOf, createBudget } from '../io/budget.js';
import type { Source } from '../io/media/inputs.js';
import type { StoredFrame } from '../io/media/stored-frames.js';
import { kernels } from '../kernels/load.js';
import { operatorFor, takenBy } from './jobs.js';
import { MEDIA } from './media.js';
import type { Notice, Order, StreamEvent, StreamOrder, WorkerSetup } from './protocol.js';

const PROGRESS_INTERVAL_MS = 100;

const port = parentPort as MessagePort;
const setup = workerData as WorkerSetup;
const unhandled = createBudget(setup.maxBytes);
const medium = MEDIA[takenBy(setup.job)];
const stopping = new AbortController();

function tell(event: StreamEvent): void {
  const bytes = bytesOf(event);
  unhandled.take(bytes);
  port.postMessage({ event, bytes } satisfies Notice);
}

interface Stream {
  /** How much of its source has been read. */
  fraction?: number;
  /** Whether its operator has given up. */
  failed: boolean;
  take(stored: StoredFrame): Promise<void>;
  close(): void;
}

function openStream(id: number): Stream {
  const frames = new Subject<unknown>();
  let unreported = 0;
  let reportedAt = 0;

  function report(): void {
    tell({ type: 'progress', id, frames: unreported, fraction: stream.fraction });
    unreported = 0;
    reportedAt = performance.now();
  }

  const stream: Stream = {
    failed: false,
    async take(stored): Promise<void> {
      await unhandled.room();
      try {
        for await (const item of medium.unpack(stored)) {
          kernels().setThreads(Atomics.load(setup.threads, 0));
          frames.next(item);
        }
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return tell({ type: 'problem', id, reason: error.message, origin: stored.origin, index: stored.index });
      }
      unreported++;
      if (performance.now() - reportedAt > PROGRESS_INTERVAL_MS) report();
    },
    close(): void {
      frames.complete();
      report();
      tell({ type: 'closed', id });
    },
  };
  frames.pipe(operatorFor(setup.job, id)).subscribe({
    next: (output) => tell({ type: 'output', id, output }),
    error(error: unknown): void {
      stream.failed = true;
      tell({ type: 'problem', id, reason: causeOf(error) });
    },
  });
  return stream;
}

async function read(id: number, source: Source): Promise<void> {
  const stream = openStream(id);
  const frames = medium.read(source, {
    codec: 'raw',
    threads: Atomics.load(setup.threads, 0),
    signal: stopping.signal,
    onProgress(fraction): void {
      stream.fraction = fraction;
    },
    onWarning: (warning) => tell({ type: 'warning', id, warning }),
    onBadFrame: (origin, reason) => tell({ type: 'problem', id, origin, reason }),
  });
  try {
    for await (const stored of frames) {
      await stream.take(stored);
      if (stream.failed) break;
    }
  } catch (error) {
    tell({ type: 'problem', id, reason: causeOf(error) });
  }
  // Also after a fault, so that the frames before it still give their rows.
  stream.close();
}

const fed = new Map<number, Stream>();

async function obey(order: StreamOrder): Promise<void> {
  if (order.type === 'read') return read(order.id, order.source);
  const stream = fed.get(order.id) ?? openStream(order.id);
  if (order.type === 'end') {
    fed.delete(order.id);
    return stream.close();
  }
  fed.set(order.id, stream);
  await stream.take(order.frame);
  // A fed stream has no end to skip to, and going on without its operator would lose its frames.
  if (stream.failed) throw new Error('the pipeline failed on a stream');
  port.postMessage({ taken: order.bytes } satisfies Notice);
}

// The main thread's budget bounds this queue. A rejection here ends the thread, and with it the run.
let queue: Promise<void> = Promise.resolve();
port.on('message', (order: Order) => {
  if (order.type === 'handled') unhandled.release(order.bytes);
  else if (order.type === 'stop') stopping.abort();
  else queue = queue.then(() => obey(order));
});
