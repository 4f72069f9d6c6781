// A worker thread's events on their way to the main thread. Waking that thread for each frame would cost a tenth of `watch`'s time.
import { type Budget, bytesOf } from '../io/budget.js';
import type { Notice, StreamEvent } from './protocol.js';

const LONGEST_WAIT_MS = 80;
/** Larger batches would outlive the young generation of the heap. */
const MOST_BYTES = 2 ** 18;

/** Outputs and progress wait only if others have just left, so a live camera's do not. `unhandled` is charged for all. */
export function openOutbox(send: (notice: Notice) => void, unhandled: Budget): (event: StreamEvent) => void {
  let waiting = { events: [] as StreamEvent[], bytes: 0 };
  let sentAt = -Infinity;
  let timer: NodeJS.Timeout | undefined;

  function flush(): void {
    clearTimeout(timer);
    [timer, sentAt] = [undefined, performance.now()];
    send(waiting);
    waiting = { events: [], bytes: 0 };
  }

  return (event) => {
    const bytes = bytesOf(event);
    unhandled.take(bytes);
    waiting.events.push(event);
    waiting.bytes += bytes;
    const mayWait = event.type === 'output' || event.type === 'progress';
    const left = sentAt + LONGEST_WAIT_MS - performance.now();
    if (mayWait && left > 0 && waiting.bytes < MOST_BYTES) timer ??= setTimeout(flush, left);
    else flush();
  };
}
