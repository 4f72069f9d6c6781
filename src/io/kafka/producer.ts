import type { Producer as Client } from 'node-rdkafka';
import { causeOf } from '../../errors.js';
import { createBudget } from '../budget.js';
import { checkTopicName, connect, createClient, disconnect, ensureTopics } from './client.js';

const POLL_INTERVAL_MS = 10;
/** Counted for each message besides its value, so that many small ones are bounded too. */
const MESSAGE_OVERHEAD = 1024;

export interface Outgoing {
  readonly topic: string;
  readonly key: string;
  /** Null is a tombstone. */
  readonly value: Uint8Array | null;
  readonly headers?: Readonly<Record<string, string>>;
  /** By default the key decides. */
  readonly partition?: number;
  /** By default, now. */
  readonly timestamp?: number;
}

export function produce(
  client: Client,
  { topic, key, value, headers = {}, partition, timestamp = Date.now() }: Outgoing,
  opaque?: object,
): void {
  const list = Object.entries(headers).map(([name, text]) => ({ [name]: text }));
  client.produce(
    topic,
    partition,
    value && Buffer.from(value.buffer, value.byteOffset, value.length),
    key,
    timestamp,
    opaque,
    list,
  );
}

/** Once a message has been refused or has timed out, every later call rejects. */
export interface Producer {
  /** Resolves when there is room for another. */
  send(message: Outgoing): Promise<void>;
  /** Resolves when every in-sync replica has all that was sent before. */
  flush(): Promise<void>;
  close(): Promise<void>;
}

export async function openProducer(brokers: string, topics: readonly string[], maxBytes: number): Promise<Producer> {
  for (const topic of topics) checkTopicName(topic);
  const client = createClient('Producer', brokers, {
    'enable.idempotence': true,
    dr_cb: true,
    'queue.buffering.max.messages': 0,
    // The partitioner of Java clients, so that a stream lands on one partition whoever sends it.
    partitioner: 'murmur2_random',
  });
  const unacknowledged = createBudget(maxBytes);
  const deliveries = new Set<Promise<void>>();
  client.on('delivery-report', (error, { topic, opaque }) => {
    if (error) unacknowledged.fail(new Error(`Kafka did not take a message for ${topic}: ${causeOf(error)}`));
    (opaque as { settle(): void }).settle();
  });
  try {
    await connect(client, brokers);
    await ensureTopics(client, brokers, topics);
  } catch (error) {
    await disconnect(client);
    throw error;
  }
  client.setPollInterval(POLL_INTERVAL_MS);

  async function flush(): Promise<void> {
    await Promise.all(deliveries);
    await unacknowledged.room();
  }

  return {
    async send(message): Promise<void> {
      const bytes = (message.value?.length ?? 0) + MESSAGE_OVERHEAD;
      const report = { settle: (): void => undefined };
      produce(client, message, report);
      const delivery: Promise<void> = new Promise((resolve) => {
        report.settle = (): void => {
          deliveries.delete(delivery);
          unacknowledged.release(bytes);
          resolve();
        };
      });
      deliveries.add(delivery);
      unacknowledged.take(bytes);
      await unacknowledged.room();
    },
    flush,
    close: () => flush().finally(() => disconnect(client)),
  };
}
