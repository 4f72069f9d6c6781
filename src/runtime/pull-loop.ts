import type { Consumer, Incoming } from '../io/kafka/consumer.js';

export interface PullLoop {
  readonly signal: AbortSignal;
  /** Ends the loop after this many seconds with no message, once the partitions are read to their ends. */
  readonly untilIdle: number | undefined;
  onMessage(message: Incoming): Promise<void>;
  /** Runs after every pull, with messages or without. */
  onPull(): Promise<void> | void;
}

/** Pulls the next messages only when the last have been taken. */
export async function pullLoop(
  consumer: Consumer,
  { signal, untilIdle = Infinity, onMessage, onPull }: PullLoop,
): Promise<void> {
  let idleSince = performance.now();
  while (!signal.aborted) {
    const messages = await consumer.pull();
    for (const message of messages) await onMessage(message);
    if (messages.length > 0 || !consumer.caughtUp()) idleSince = performance.now();
    else if (performance.now() - idleSince >= 1000 * untilIdle) return;
    await onPull();
  }
}
