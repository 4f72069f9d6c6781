// The compacted topic that holds a group's state. A key is the JSON list [group, topic, partition, ...name],
// and all the records of an input partition are in one partition here.
import { giveBack, inOwnPages } from '../pages.js';
import { connect } from './client.js';
import { createConsumer, pulled } from './consumer.js';
import type { Outgoing } from './producer.js';

/** Short segments, since the newest is never compacted and is read at every rebalance. */
export const STATE_TOPIC_CONFIG = {
  'cleanup.policy': 'compact',
  'segment.bytes': String(2 ** 26),
  'segment.ms': '600000',
  'min.cleanable.dirty.ratio': '0.3',
};

export interface StatePlace {
  readonly brokers: string;
  readonly group: string;
  readonly topic: string;
  readonly stateTopic: string;
  readonly statePartitions: number;
}

/** Values by name, which is a JSON list. Null deletes. */
export type StateRecords = Map<string, Uint8Array | null>;

const prefixOf = ({ group, topic }: StatePlace, partition: number): string =>
  `${JSON.stringify([group, topic, partition]).slice(0, -1)},`;

export function stateMessages(place: StatePlace, partition: number, records: StateRecords): Outgoing[] {
  return [...records].map(([name, value]) => ({
    topic: place.stateTopic,
    partition: partition % place.statePartitions,
    key: prefixOf(place, partition) + name.slice(1),
    value,
  }));
}

/**
 * The committed records of some input partitions. `ends` has the end of each state partition that holds
 * them: an open transaction hides all that follows it, so the reading waits until none is left before there.
 */
export async function readState(
  place: StatePlace,
  partitions: readonly number[],
  ends: ReadonlyMap<number, number>,
  signal: AbortSignal,
): Promise<StateRecords[]> {
  const found = partitions.map((): StateRecords => new Map());
  const unread = new Map([...ends].filter(([, end]) => end > 0));
  if (unread.size === 0) return found;
  const prefixes = partitions.map((partition) => prefixOf(place, partition));
  const client = createConsumer(place.brokers, 2 ** 23, { 'group.id': place.group, 'fetch.wait.max.ms': 20 });
  const consumer = pulled(client);
  client.on(
    'partition.eof',
    ({ partition, offset }) => offset >= (unread.get(partition) ?? 0) && unread.delete(partition),
  );
  await connect(client, place.brokers);
  try {
    client.assign([...unread.keys()].map((partition) => ({ topic: place.stateTopic, partition, offset: -2 })));
    while (unread.size > 0) {
      signal.throwIfAborted();
      for (const { key = '', value } of await consumer.pull()) {
        const own = prefixes.findIndex((prefix) => key.startsWith(prefix));
        if (own < 0) continue;
        const name = `[${key.slice(prefixes[own].length)}`;
        const replaced = found[own].get(name);
        if (replaced) giveBack(replaced);
        if (value) found[own].set(name, inOwnPages(value));
        else found[own].delete(name);
      }
    }
    return found;
  } finally {
    await consumer.close();
  }
}
