import { causeOf } from '../../errors.js';
import { createBudget } from '../budget.js';
import { checkTopicName, clientConfig, connect, disconnect, ensureTopics, loadKafka } from './client.js';

const POLL_INTERVAL_MS = 10;
/** Counted for each message besides its value, so that many small ones are bounded too. */
const MESSAGE_OVERHEAD = 1024;

export interface Outgoing {
  readonly topic: string;
  readonly key: string;
  readonly value: Uint8Array;
  readonly headers?: Readonly<Record<string, string>>;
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
  const client = new (loadKafka().Producer)(
    { ...clientConfig(brokers), 'enable.idempotence': true, dr_cb: true, 'queue.buffering.max.messages': 0 },
    // The partitioner of Java clients, so that a stream lands on one partition whoever sends it.
    { acks: -1, partitioner: 'murmur2_random' },
  );
  const unacknowledged = createBudget(maxBytes);
  const deliveries = new Set<Promise<void>>();
  client.on('delivery-report', (error, { topic, opaque }) => {
    if (error) unacknowledged.fail(new Error(`Kafka did not take a message for ${topic}: ${causeOf(error)}`));
    (opaque as { settle(): void }).settle();
  });
  try {
    await ensureTopics(brokers, topics, await connect(client, brokers));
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
    async send({ topic, key, value, headers = {} }): Promise<void> {
      const bytes = value.length + MESSAGE_OVERHEAD;
      const list = Object.entries(headers).map(([name, text]) => ({ [name]: text }));
      const report = { settle: (): void => undefined };
      client.produce(
        topic,
        null,
        Buffer.from(value.buffer, value.byteOffset, value.length),
        key,
        Date.now(),
        report,
        list,
      );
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
