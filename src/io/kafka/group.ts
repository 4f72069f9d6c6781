// Membership of a consumer group, with cooperative rebalancing: only the partitions that move are stopped.
import type { Assignment, KafkaConsumer, LibrdKafkaError, TopicPartitionOffset } from 'node-rdkafka';
import { connect, loadKafka, REQUEST_TIMEOUT_MS, request } from './client.js';
import { type Consumer, createConsumer, type Incoming, pulled } from './consumer.js';

export interface GroupOptions {
  readonly brokers: string;
  readonly topic: string;
  readonly group: string;
  readonly maxBytes: number;
  /** Gives the offset to read each from, or undefined for the configured end of the log. Pulls go on meanwhile. */
  onAssign(partitions: readonly number[]): Promise<(number | undefined)[]>;
  /** The partitions go to another member when this resolves. */
  onRevoke(partitions: readonly number[]): Promise<void>;
  /** One of the two above has failed. */
  onFailure(error: unknown): void;
}

export interface Group extends Consumer {
  readonly client: KafkaConsumer;
  subscribe(): void;
  /** Whether it has been through a rebalance, and is not in one. */
  settled(): boolean;
  /** Whether it has ever stood still for a session's timeout, so that another member may have its partitions. */
  lost(): boolean;
  hold(partition: number, held: boolean): void;
  /** The broker answers only when no transaction that would move them is open. */
  committed(partitions: readonly number[]): Promise<(number | undefined)[]>;
  /** The partition's end at the last fetch. */
  endOf(partition: number): number | undefined;
}

export async function joinGroup(options: GroupOptions): Promise<Group> {
  const { brokers, topic } = options;
  const { ERR__ASSIGN_PARTITIONS } = loadKafka().CODES.ERRORS;
  let joined = false;
  let closing = false;
  /** Answers the rebalance that is under way, with nothing more to wait for. */
  let answerNow: (() => void) | undefined;

  /** A closing client takes no partitions, but still waits for an answer, unless it has given up waiting. */
  function leave(places: Assignment[]): void {
    try {
      client.incrementalUnassign(places);
    } catch {
      // It has closed.
    }
  }

  function rebalance(event: LibrdKafkaError, places: Assignment[]): void {
    const assigning = event.code === ERR__ASSIGN_PARTITIONS;
    const answer = (offsets: readonly (number | undefined)[] = []): void => {
      answerNow = undefined;
      joined ||= assigning;
      for (const place of places) consumer.forget(place);
      if (!assigning) client.incrementalUnassign(places);
      else
        client.incrementalAssign(
          places.map((place, i) => ({ topic, partition: place.partition, offset: offsets[i] }) as Assignment),
        );
    };
    if (closing) {
      answerNow = undefined;
      leave(assigning ? [] : places);
      return;
    }
    answerNow = answer;
    const partitions = places.map(({ partition }) => partition);
    (assigning ? options.onAssign(partitions) : options.onRevoke(partitions))
      .then((offsets) => answerNow === answer && answer(offsets ?? []))
      .catch(options.onFailure);
  }

  const client = createConsumer(brokers, options.maxBytes, {
    'group.id': options.group,
    'partition.assignment.strategy': 'cooperative-sticky',
    // How long the partitions of a killed member wait for a new one. The default is 45 s.
    'session.timeout.ms': 10_000,
    'heartbeat.interval.ms': 1000,
    rebalance_cb: rebalance,
  });
  const consumer = pulled(client);
  await connect(client, brokers);
  const sessionMs = Number(
    (client as unknown as { globalConfig: Record<string, unknown> }).globalConfig['session.timeout.ms'],
  );
  let pulledAt = Infinity;
  let stalled = false;
  const lost = (): boolean => stalled || performance.now() - pulledAt > sessionMs;
  const placesOf = (partitions: readonly number[]): Assignment[] =>
    partitions.map((partition) => ({ topic, partition }));
  return {
    ...consumer,
    client,
    subscribe: () => void client.subscribe([topic]),
    settled: () => joined && !answerNow,
    pull(): Promise<Incoming[]> {
      return consumer.pull().finally(() => {
        stalled = lost();
        pulledAt = performance.now();
      });
    },
    lost,
    hold: (partition, held) => void client[held ? 'pause' : 'resume'](placesOf([partition])),
    async committed(partitions): Promise<(number | undefined)[]> {
      const found = await request<TopicPartitionOffset[]>("can't read the group's offsets", (done) =>
        client.committed(placesOf(partitions), REQUEST_TIMEOUT_MS, done),
      );
      return partitions.map((own) => found.find(({ partition, offset }) => partition === own && offset >= 0)?.offset);
    },
    endOf(partition): number | undefined {
      const { highOffset } = client.getWatermarkOffsets(topic, partition);
      return highOffset >= 0 ? highOffset : undefined;
    },
    close(): Promise<void> {
      closing = true;
      answerNow?.();
      return consumer.close();
    },
  };
}
