import type { Assignment, KafkaConsumer, Message, Metadata } from 'node-rdkafka';
import { checkTopicName, connect, createClient, disconnect, listTopics, request } from './client.js';
import type { Headers } from './headers.js';
import type { Properties } from './properties.js';

const BATCH = 16;
const IDLE_WAIT_MS = 100;
const BUSY_WAIT_MS = 1;
const TOPIC_SEARCH_MS = 1000;
const OFFSET_BEGINNING = -2;

export interface Incoming {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  readonly key: string | undefined;
  readonly value: Uint8Array | null;
  readonly headers: Headers;
  /** Milliseconds since 1970 UTC. */
  readonly timestamp: number | undefined;
}

/** Messages come only when they are pulled: the client's flowing mode goes on delivering after a pause. */
export interface Consumer {
  /** The next few messages, or none after a short wait. */
  pull(): Promise<Incoming[]>;
  /** Whether it has read its partitions to their ends, as far as it knows. */
  caughtUp(): boolean;
  atEnd(place: Assignment): boolean;
  /** For a partition that comes or goes. */
  forget(place: Assignment): void;
  close(): Promise<void>;
}

function toIncoming({ topic, partition, offset, key, value, headers = [], timestamp }: Message): Incoming {
  const entries = headers.flatMap((header) => Object.entries(header).map(([name, text]) => [name, String(text ?? '')]));
  return {
    topic,
    partition,
    offset,
    key: key?.length ? key.toString() : undefined,
    value,
    headers: Object.fromEntries(entries),
    timestamp: timestamp !== undefined && timestamp >= 0 ? timestamp : undefined,
  };
}

/** It reads only what is committed. */
export function createConsumer(brokers: string, maxBytes: number, properties: Properties): KafkaConsumer {
  return createClient('KafkaConsumer', brokers, {
    'enable.auto.commit': false,
    'enable.partition.eof': true,
    'isolation.level': 'read_committed',
    'auto.offset.reset': 'earliest',
    // A pause throws away what was fetched ahead, so that is kept small.
    'queued.max.messages.kbytes': Math.ceil(maxBytes / 4 / 1024),
    'fetch.max.bytes': Math.max(2 ** 20, Math.ceil(maxBytes / 4)),
    // By default a full queue stops fetching for a second, in which a fast reader runs dry.
    'fetch.queue.backoff.ms': 10,
    'fetch.wait.max.ms': IDLE_WAIT_MS,
    'reconnect.backoff.max.ms': 1000,
    ...properties,
  });
}

export function pulled(client: KafkaConsumer): Consumer {
  const atEnd = new Set<string>();
  const keyOf = ({ topic, partition }: Assignment): string => `${topic}/${partition}`;
  client.on('partition.eof', (place) => atEnd.add(keyOf(place)));
  client.on('data', (place) => atEnd.delete(keyOf(place)));
  let busy = false;
  return {
    async pull(): Promise<Incoming[]> {
      // The client waits this long for every message of a batch, which would hold back a live camera's.
      client.setDefaultConsumeTimeout(busy ? BUSY_WAIT_MS : IDLE_WAIT_MS);
      const messages = await request<Message[]>("can't read from Kafka", (done) =>
        client.consume(busy ? BATCH : 1, done),
      );
      busy = messages.length > 0;
      return messages.map(toIncoming);
    },
    caughtUp: () => client.assignments().every((place) => atEnd.has(keyOf(place))),
    atEnd: (place) => atEnd.has(keyOf(place)),
    forget: (place) => void atEnd.delete(keyOf(place)),
    close: () => disconnect(client),
  };
}

export interface TopicsOptions {
  readonly brokers: string;
  readonly topics: readonly string[];
  readonly maxBytes: number;
  /** The offset to start a partition from, or undefined for its beginning. */
  startOf(topic: string, partition: number): number | undefined;
}

/** Reads every partition of those of `topics` that exist or come to. It joins no group and commits nothing. */
export async function readTopics({
  brokers,
  topics,
  maxBytes,
  startOf,
}: TopicsOptions): Promise<Consumer & { found(): boolean }> {
  for (const topic of topics) checkTopicName(topic);
  // The client insists on a group's name even when it never joins it.
  const client = createConsumer(brokers, maxBytes, { 'group.id': 'framesift-collect' });
  const consumer = pulled(client);
  const assigned = new Set<string>();
  let searchedAt = Date.now();

  function assignNew(metadata: Metadata): void {
    const fresh = metadata.topics
      .filter(({ name }) => topics.includes(name))
      .flatMap(({ name, partitions }) => partitions.map(({ id }) => ({ topic: name, partition: id })))
      .filter(({ topic, partition }) => !assigned.has(`${topic}/${partition}`));
    for (const { topic, partition } of fresh) assigned.add(`${topic}/${partition}`);
    const starts = fresh.map((place) => ({
      ...place,
      offset: startOf(place.topic, place.partition) ?? OFFSET_BEGINNING,
    }));
    if (fresh.length > 0) client.incrementalAssign(starts);
  }

  try {
    assignNew(await connect(client, brokers));
  } catch (error) {
    await consumer.close();
    throw error;
  }
  return {
    ...consumer,
    found: () => assigned.size > 0,
    async pull(): Promise<Incoming[]> {
      if (Date.now() - searchedAt > TOPIC_SEARCH_MS) {
        // A broker that is away for now is asked again next time.
        await listTopics(client).then(assignNew, () => undefined);
        searchedAt = Date.now();
      }
      return consumer.pull();
    },
  };
}
