// Commits messages and a group's offsets together. A transaction is open only while it is being sent, so a
// killed worker seldom leaves one behind for readers to wait on, and one that is aborted can be sent again.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { LibrdKafkaError, WatermarkOffsets } from 'node-rdkafka';
import { causeOf } from '../../errors.js';
import { connect, createClient, disconnect, isRefusal, REQUEST_TIMEOUT_MS, request } from './client.js';
import type { Group } from './group.js';
import { type Outgoing, produce } from './producer.js';

/** Readers of the results wait at most about this long for a transaction whose worker died. */
const TRANSACTION_TIMEOUT_MS = 15_000;
/** A call gives up after this long and is made again, which is when it notices that it is no longer wanted. */
const CALL_TIMEOUT_MS = 3000;
const BACK_OFF_MS = 200;
const MOST_ABORTS = 4;
const STALE = 'this worker stood still for longer than its session';
const POLL_INTERVAL_MS = 50;

export interface Transactions {
  /** Resolves once all is committed. If it rejects, that may or may not have happened: only the log knows. */
  commit(messages: readonly Outgoing[], offsets: ReadonlyMap<number, number>, group: Group): Promise<void>;
  /** A partition's first offset, and the one after its last, committed or not. */
  rangeOf(topic: string, partition: number): Promise<WatermarkOffsets>;
  close(): Promise<void>;
}

export interface TransactionOptions {
  readonly brokers: string;
  /** The topic that the offsets are of. */
  readonly topic: string;
  readonly group: string;
  readonly signal: AbortSignal;
  onSetback(cause: string): void;
}

const flagsOf = (error: unknown): Partial<LibrdKafkaError> => (error as Error).cause ?? {};

export async function openTransactions({
  brokers,
  topic,
  group: name,
  signal,
  onSetback,
}: TransactionOptions): Promise<Transactions> {
  const client = createClient('Producer', brokers, {
    // The group's generation fences a stale worker (KIP-447), so the id need not outlive the process.
    'transactional.id': `${name}.${randomUUID()}`,
    'transaction.timeout.ms': TRANSACTION_TIMEOUT_MS,
    'queue.buffering.max.messages': 0,
    'reconnect.backoff.max.ms': 1000,
    // For `rangeOf`.
    'isolation.level': 'read_uncommitted',
    partitioner: 'murmur2_random',
    dr_cb: true,
  });
  let refusal: Error | undefined;
  client.on('delivery-report', (error, report) => {
    if (error && isRefusal(error))
      refusal ??= new Error(`Kafka did not take a message for ${report.topic}: ${causeOf(error)}`, { cause: error });
  });

  async function persist(what: string, call: Parameters<typeof request>[1]): Promise<void> {
    for (;;) {
      signal.throwIfAborted();
      try {
        return void (await request(what, call));
      } catch (error) {
        if (!flagsOf(error).isRetriable) throw error;
        await sleep(BACK_OFF_MS);
      }
    }
  }

  async function attempt(
    messages: readonly Outgoing[],
    offsets: ReadonlyMap<number, number>,
    group: Group,
  ): Promise<void> {
    await persist("can't begin a transaction", (done) => client.beginTransaction(done));
    try {
      for (const message of messages) produce(client, message);
    } catch (error) {
      // The client says only "erroneous state". The next call says which, and what to do about it.
      await persist("can't send", (done) => client.sendOffsetsToTransaction([], group.client, CALL_TIMEOUT_MS, done));
      throw new Error(`can't send to Kafka: ${causeOf(error)}`, { cause: error });
    }
    const places = [...offsets].map(([partition, offset]) => ({ topic, partition, offset }));
    await persist("can't commit offsets", (done) =>
      client.sendOffsetsToTransaction(places, group.client, CALL_TIMEOUT_MS, done),
    );
    // The broker has just refused a stale member, unless its client had forgotten both its id and its generation.
    if (group.lost()) throw new Error(STALE);
    await persist("can't commit", (done) => client.commitTransaction(CALL_TIMEOUT_MS, done));
  }

  const abort = (): Promise<unknown> =>
    request('aborting', (done) => client.abortTransaction(CALL_TIMEOUT_MS, done)).catch(() => undefined);
  let open = false;
  let busy: Promise<unknown> = Promise.resolve();

  async function commit(
    messages: readonly Outgoing[],
    offsets: ReadonlyMap<number, number>,
    group: Group,
  ): Promise<void> {
    open = true;
    for (let aborts = 1; open; aborts++) {
      try {
        await attempt(messages, offsets, group);
        open = false;
      } catch (error) {
        // Delivery reports come a moment after the failure that they explain.
        await sleep(BACK_OFF_MS);
        if (refusal) throw refusal;
        if (!flagsOf(error).isTxnRequiresAbort || isRefusal(flagsOf(error)) || group.lost() || aborts === MOST_ABORTS)
          throw error;
        onSetback(causeOf(error));
        await persist("can't abort", (done) => client.abortTransaction(CALL_TIMEOUT_MS, done));
      }
    }
  }

  await connect(client, brokers);
  client.setPollInterval(POLL_INTERVAL_MS);
  try {
    await request("can't start transactions", (done) => client.initTransactions(3 * REQUEST_TIMEOUT_MS, done));
  } catch (error) {
    await disconnect(client);
    throw error;
  }
  return {
    commit(...words): Promise<void> {
      const committing = commit(...words);
      busy = committing.catch(() => undefined);
      return committing;
    },
    rangeOf: (own, partition) =>
      request(`can't find the end of ${own}`, (done) =>
        client.queryWatermarkOffsets(own, partition, REQUEST_TIMEOUT_MS, done),
      ),
    async close(): Promise<void> {
      await busy;
      if (open) await abort();
      await disconnect(client);
    },
  };
}
