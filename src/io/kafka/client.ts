// node-rdkafka is optional and can't load in a worker thread, so nothing may import it but this.
import { createRequire } from 'node:module';
import type { Client, GlobalConfig, LibrdKafkaError, Metadata } from 'node-rdkafka';
import { causeOf, UsageError } from '../../errors.js';

type Library = typeof import('node-rdkafka');

export const REQUEST_TIMEOUT_MS = 10_000;
/** The most bytes in a message's value. A broker's default limit is 1 MB, with the key and headers. */
export const MAX_VALUE_BYTES = 990_000;

export function loadKafka(): Library {
  try {
    return createRequire(import.meta.url)('node-rdkafka') as Library;
  } catch (error) {
    const remedy = 'install a C++ compiler, make and Python, then run "npm install" without JOBS set';
    throw new Error(`Kafka needs node-rdkafka, which did not load (${causeOf(error).split('; ')[0]}); ${remedy}`);
  }
}

export function clientConfig(brokers: string): GlobalConfig {
  return { 'bootstrap.servers': brokers, 'client.id': 'framesift', event_cb: true, log_level: 3 };
}

export function checkTopicName(topic: string): void {
  if (!/^[\w.-]{1,249}$/.test(topic) || /^\.\.?$/.test(topic)) {
    throw new UsageError(`"${topic}" can't name a Kafka topic; use letters, digits, ".", "_" and "-"`);
  }
}

/** A callback-style call of the client, as a promise. Its errors are not instances of Error. */
export function request<Answer>(
  what: string,
  call: (done: (error: LibrdKafkaError | null | undefined, answer?: Answer) => void) => void,
): Promise<Answer> {
  return new Promise((resolve, reject) => {
    call((error, answer) =>
      error ? reject(new Error(`${what}: ${causeOf(error)}`, { cause: error })) : resolve(answer as Answer),
    );
  });
}

export function connect(client: Client<never>, brokers: string): Promise<Metadata> {
  return request<Metadata>(`no Kafka broker answers at ${brokers}`, (done) =>
    client.connect({ timeout: REQUEST_TIMEOUT_MS }, done),
  );
}

export function disconnect(client: Client<never>): Promise<void> {
  return new Promise((resolve) => (client.isConnected() ? client.disconnect(() => resolve()) : resolve()));
}

/** Creates those of `topics` that `known` lacks, with the broker's default partitions and replicas. */
export async function ensureTopics(brokers: string, topics: readonly string[], known: Metadata): Promise<void> {
  const missing = topics.filter((topic) => !known.topics.some(({ name }) => name === topic));
  if (missing.length === 0) return;
  const { AdminClient, CODES } = loadKafka();
  const admin = AdminClient.create({ 'bootstrap.servers': brokers, log_level: 0 });
  try {
    for (const topic of missing) {
      await request(`topic ${topic} does not exist, and can't be created`, (done) =>
        admin.createTopic({ topic, num_partitions: -1, replication_factor: -1 }, REQUEST_TIMEOUT_MS, (error) =>
          done(error?.code === CODES.ERRORS.ERR_TOPIC_ALREADY_EXISTS ? null : error),
        ),
      );
    }
  } finally {
    admin.disconnect();
  }
}
