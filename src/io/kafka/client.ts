// node-rdkafka is optional and can't load in a worker thread, so nothing may import it but this.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, LibrdKafkaError, Metadata } from 'node-rdkafka';
import { causeOf, UsageError } from '../../errors.js';
import { requireLater } from '../../home.js';
import { type Properties, propertiesFor } from './properties.js';

type Library = typeof import('node-rdkafka');

export const REQUEST_TIMEOUT_MS = 10_000;
const TOPIC_WAIT_MS = 100;
/** The codes of errors that trying again can't mend, as patterns of their names. */
const REFUSALS =
  /AUTHORIZATION|SASL|_AUTHENTICATION|TOO_LARGE|UNSUPPORTED|INVALID_(RECORD|TRANSACTION_TIMEOUT|SESSION_TIMEOUT)|POLICY|INCONSISTENT_GROUP/;

export function loadKafka(): Library {
  try {
    return requireLater('node-rdkafka') as Library;
  } catch (error) {
    const remedy = 'install a C++ compiler, make and Python, then run "npm install" without JOBS set';
    throw new Error(`Kafka needs node-rdkafka, which did not load (${causeOf(error).split('; ')[0]}); ${remedy}`);
  }
}

/** `defaults` give way to the user's properties. */
export function createClient<Kind extends 'Producer' | 'KafkaConsumer'>(
  kind: Kind,
  brokers: string,
  defaults?: Properties,
): InstanceType<Library[Kind]> {
  const [Client, [global, topic]] = [loadKafka()[kind], propertiesFor(brokers, defaults)];
  try {
    return new Client(global, topic) as InstanceType<Library[Kind]>;
  } catch (error) {
    throw new UsageError(`a Kafka property is wrong: ${causeOf(error)}`);
  }
}

export function isRefusal(error: unknown): boolean {
  const { code } = error as Partial<LibrdKafkaError>;
  return (
    typeof code === 'number' &&
    Object.entries(loadKafka().CODES.ERRORS).some(([name, own]) => own === code && REFUSALS.test(name))
  );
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

/** The client reports every failure as one of transport, and gives the reason only in its log. */
export async function connect(client: Client<'event.log'>, brokers: string): Promise<Metadata> {
  let reason = '';
  client.on('event.log', ({ fac, message }) => {
    if (fac === 'FAIL' && !/auth/i.test(reason)) reason = message.replace(/^\[.*?\]: (\S+: )?| \(after \d+ms.*$/g, '');
  });
  try {
    return await request<Metadata>('connecting', (done) => client.connect({ timeout: REQUEST_TIMEOUT_MS }, done));
  } catch (error) {
    const { cause } = error as Error;
    const what =
      /authenticat/i.test(reason) && /fail|error/i.test(reason)
        ? `Kafka at ${brokers} refused the login`
        : `no Kafka broker answers at ${brokers}`;
    if (!reason && !/transport|timed out/i.test(causeOf(cause)))
      throw new UsageError(`a Kafka property is wrong: ${causeOf(cause)}`);
    throw new Error(`${what}: ${reason || `${causeOf(cause)}; if it is up, check security.protocol`}`, { cause });
  }
}

export function listTopics(client: Client<never>): Promise<Metadata> {
  return request<Metadata>("can't list the topics", (done) =>
    client.getMetadata({ timeout: REQUEST_TIMEOUT_MS }, done),
  );
}

export function disconnect(client: Client<never>): Promise<void> {
  return new Promise((resolve) => (client.isConnected() ? client.disconnect(() => resolve()) : resolve()));
}

export interface TopicShape {
  readonly partitions?: number;
  readonly config?: Readonly<Record<string, string>>;
}

async function createTopics(
  brokers: string,
  topics: readonly string[],
  { partitions = -1, config }: TopicShape,
): Promise<void> {
  const { AdminClient, CODES } = loadKafka();
  const admin = AdminClient.create({ ...propertiesFor(brokers)[0], log_level: 0 });
  try {
    for (const topic of topics) {
      await request(`topic ${topic} does not exist, and can't be created`, (done) =>
        admin.createTopic(
          { topic, num_partitions: partitions, replication_factor: -1, ...(config && { config }) },
          REQUEST_TIMEOUT_MS,
          (error) => done(error?.code === CODES.ERRORS.ERR_TOPIC_ALREADY_EXISTS ? null : error),
        ),
      );
    }
  } finally {
    admin.disconnect();
  }
}

/** Creates those that are missing, by default as the broker does. Returns how many partitions each has. */
export async function ensureTopics(
  client: Client<never>,
  brokers: string,
  topics: readonly string[],
  shape: TopicShape = {},
): Promise<number[]> {
  for (let waited = 0; ; waited += TOPIC_WAIT_MS) {
    const known = await listTopics(client);
    const counts = topics.map((topic) => known.topics.find(({ name }) => name === topic)?.partitions.length ?? 0);
    const missing = topics.filter((_, i) => counts[i] === 0);
    if (missing.length === 0) return counts;
    if (waited > REQUEST_TIMEOUT_MS)
      throw new Error(`topic ${missing[0]} was created, but the broker does not list it`);
    await (waited === 0 ? createTopics(brokers, missing, shape) : sleep(TOPIC_WAIT_MS));
  }
}
