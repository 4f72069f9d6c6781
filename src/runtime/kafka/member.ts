// One membership of the group. It polls all the time, whatever the workers and the sink are doing, and holds
// back a partition by pausing it. Any failure ends it, and all that it had not committed goes with it.
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf } from '../../errors.js';
import { decodePartition } from '../../io/checkpoint-format.js';
import { isRefusal } from '../../io/kafka/client.js';
import type { Group } from '../../io/kafka/group.js';
import { readState, type StatePlace, stateMessages } from '../../io/kafka/state-topic.js';
import { resultMessages } from '../../io/kafka/topic-sink.js';
import type { Transactions } from '../../io/kafka/transactions.js';
import type { Pool } from '../pool.js';
import type { PoolEvent } from '../protocol.js';
import { Dispatcher } from './dispatcher.js';
import type { Gauges } from './metrics.js';
import { Partition } from './partition.js';
import { resumptionOf } from './resumption.js';
import type { Service } from './service.js';

const WAIT_MS = 5;
const RETRY_MS = 200;
/** After a fault of Kafka's, it does not say that it is ready for this long. */
const UNREADY_MS = 5000;
/** Asked to stop, it gives up on what is not committed after this long. The next owner does that again. */
const DRAIN_MS = 25_000;

export interface Connections {
  readonly group: Group;
  readonly transactions: Transactions;
  readonly pool: Pool;
  readonly place: StatePlace;
}

export class Member {
  private readonly partitions = new Map<number, Partition>();
  private readonly paused = new Set<Partition>();
  private readonly dispatcher: Dispatcher;
  private committing: Promise<void> | undefined;
  private committedAt = performance.now();
  private idleSince = performance.now();
  private idle = false;
  private troubledAt = -Infinity;
  private leaving = false;

  /** `over` is aborted with the failure that ends it. */
  constructor(
    private readonly service: Service,
    private readonly connections: Connections,
    private readonly over: AbortController,
  ) {
    this.dispatcher = new Dispatcher(service, connections.pool);
    connections.group.client.on('event.error', (error) => this.trouble(error));
  }

  /** Resolves when it has been asked to stop or has been idle long enough, and all is committed. */
  async run(): Promise<void> {
    const polling = this.poll().catch((error: unknown) => this.over.abort(error));
    try {
      const { monitor } = this.service;
      await this.until(() => monitor.signal.aborted || this.idle, 10 * WAIT_MS);
      this.leaving = true;
      if (monitor.signal.aborted)
        setTimeout(() => this.over.abort(new Error('Kafka took too long over the last commit')), DRAIN_MS).unref();
      else await this.closeStreams();
      await this.handOver([...this.partitions.keys()]);
    } finally {
      this.over.abort();
      await polling;
      await this.committing;
    }
  }

  async onEvent(event: PoolEvent): Promise<void> {
    if (event.type === 'crashed') {
      this.dispatcher.blame(event.ids);
      this.over.abort(new Error(`a worker thread failed: ${event.reason}`));
    }
    if (event.type !== 'outcome' || this.over.signal.aborted) return;
    this.dispatcher.receive(event.id, event.outcome, event.seconds);
    this.regulate();
    // Waiting here holds the workers back.
    await this.until(() => {
      this.commitIfDue();
      return !this.dispatcher.full;
    });
  }

  async assign(numbers: readonly number[]): Promise<(number | undefined)[]> {
    const { group, transactions, place } = this.connections;
    const { monitor, options, settings, topic } = this.service;
    if (numbers.length === 0 || this.leaving) return [];
    const committed = await this.persist(() => group.committed(numbers));
    const ends = new Map<number, number>();
    for (const own of new Set(numbers.map((number) => number % place.statePartitions))) {
      ends.set(own, (await this.persist(() => transactions.rangeOf(place.stateTopic, own))).highOffset);
    }
    const records = await readState(place, numbers, ends, this.over.signal);
    const starts: (number | undefined)[] = [];
    for (const [i, number] of numbers.entries()) {
      const { lowOffset: low, highOffset: high } = await this.persist(() => transactions.rangeOf(topic, number));
      const resumption = resumptionOf(decodePartition(records[i]), { committed: committed[i], low, high, settings });
      records[i].clear();
      for (const warning of resumption.warnings) monitor.warning(`${topic}/${number}: ${warning}`);
      if (!this.leaving) this.partitions.set(number, new Partition(number, options, resumption));
      starts.push(resumption.start);
    }
    monitor.event('partitions assigned', { partitions: numbers });
    return starts;
  }

  async revoke(numbers: readonly number[]): Promise<void> {
    await this.handOver(numbers);
    this.service.monitor.event('partitions handed over', { partitions: numbers });
  }

  gauges(): Gauges {
    const { group } = this.connections;
    const all = [...this.partitions.values()];
    return {
      ready: group.settled() && !this.leaving && performance.now() - this.troubledAt > UNREADY_MS,
      streams: this.dispatcher.streams,
      bytes: all.reduce((sum, { bytes }) => sum + bytes, 0),
      lags: new Map(
        all.map(({ number, offset }) => [number, offset < 0 ? 0 : Math.max(0, (group.endOf(number) ?? 0) - offset)]),
      ),
    };
  }

  private async until(holds: () => boolean, interval = WAIT_MS): Promise<void> {
    for (;;) {
      this.over.signal.throwIfAborted();
      if (holds()) return;
      await sleep(interval);
    }
  }

  private async persist<Answer>(ask: () => Promise<Answer>): Promise<Answer> {
    for (;;) {
      this.over.signal.throwIfAborted();
      try {
        return await ask();
      } catch (error) {
        this.trouble(error);
        await sleep(RETRY_MS);
      }
    }
  }

  /** The client goes on trying by itself, unless the broker has refused it. */
  private trouble(error: unknown): void {
    this.troubledAt = performance.now();
    if (isRefusal((error as Error).cause ?? error)) this.over.abort(error);
    else if (!this.over.signal.aborted) this.service.monitor.warning(`Kafka: ${causeOf(error)}; still trying`);
  }

  private async poll(): Promise<void> {
    const { group } = this.connections;
    const { monitor, metrics, options, totals, plan, untilIdle = Infinity } = this.service;
    while (!this.over.signal.aborted) {
      const messages = await this.persist(group.pull);
      for (const message of this.leaving ? [] : messages) this.partitions.get(message.partition)?.accept(message);
      const now = performance.now();
      const calm = group.settled() && group.caughtUp();
      for (const partition of this.partitions.values()) {
        if (this.paused.has(partition)) partition.lastArrival = now;
        const silent = now - Math.max(partition.lastArrival, this.troubledAt) > 1000 * options.idleSeconds;
        if (silent && !partition.stopped && group.atEnd({ topic: this.service.topic, partition: partition.number })) {
          for (const lane of partition.live) partition.close(lane);
        }
        this.dispatcher.dispatch(partition);
      }
      if (messages.length > 0 || !calm || this.working([...this.partitions.values()])) this.idleSince = now;
      this.idle = now - this.idleSince > 1000 * untilIdle;
      this.regulate();
      this.commitIfDue();
      metrics.beat();
      monitor.progress(plan.pipeline, undefined, totals.frames);
    }
  }

  private working(partitions: readonly Partition[]): boolean {
    return partitions.some(({ busy, stopped }) =>
      [...busy].some(({ flying, queue }) => flying.length > 0 || queue.some(({ kind }) => !stopped || kind === 'save')),
    );
  }

  /** Each partition with work gets an equal share of the budget, and goes on again at half of it. */
  private regulate(): void {
    const all = [...this.partitions.values()];
    const share = this.service.maxBytes / Math.max(1, all.filter(({ bytes }) => bytes > 0).length);
    for (const partition of all) {
      const was = this.paused.has(partition);
      const held = this.leaving || partition.stopped || partition.bytes > (was ? share / 2 : share);
      if (held === was) continue;
      this.connections.group.hold(partition.number, held);
      if (held) this.paused.add(partition);
      else this.paused.delete(partition);
    }
  }

  private async closeStreams(): Promise<void> {
    for (const partition of this.partitions.values()) {
      for (const lane of partition.stopped ? [] : partition.live) partition.close(lane);
      this.dispatcher.dispatch(partition);
    }
    await this.until(() => !this.working([...this.partitions.values()]));
  }

  private async handOver(numbers: readonly number[]): Promise<void> {
    const going = numbers.flatMap((number) => this.partitions.get(number) ?? []);
    for (const partition of going) {
      if (!partition.stopped) partition.stop();
      this.dispatcher.dispatch(partition);
    }
    await this.until(() => !this.working(going) && !this.committing);
    this.startCommit();
    await this.committing;
    this.over.signal.throwIfAborted();
    for (const partition of going) {
      this.dispatcher.release(partition);
      this.partitions.delete(partition.number);
      // The client would remember the pause, if the partition ever came back.
      if (this.paused.delete(partition)) this.connections.group.hold(partition.number, false);
    }
  }

  private commitIfDue(): void {
    const { folder, options } = this.service;
    const due = performance.now() - this.committedAt >= 1000 * (folder?.flushSeconds ?? options.commitSeconds);
    if (!this.committing && (due || this.dispatcher.full)) this.startCommit();
  }

  private startCommit(): void {
    this.committedAt = performance.now();
    this.committing = this.commit()
      .catch((error: unknown) => this.over.abort(error))
      .finally(() => {
        this.committing = undefined;
      });
  }

  /** The batch and the partitions' changes are taken at one moment, with no wait between. */
  private async commit(): Promise<void> {
    const { group, transactions, place } = this.connections;
    const { folder, prefix, plan, metrics, record } = this.service;
    this.over.signal.throwIfAborted();
    const began = performance.now();
    const batch = this.dispatcher.takeBatch();
    const changes = [...this.partitions].flatMap(([number, partition]) => {
      const own = partition.takeChanges();
      return own ? [{ number, ...own }] : [];
    });
    if (changes.length === 0) return;
    const parts = [...batch.parts.values()];
    await folder?.write(parts);
    await folder?.flush();
    const results = folder ? [] : parts.flatMap((part) => resultMessages(prefix, part, plan.metadata));
    const state = changes.flatMap(({ number, records }) => stateMessages(place, number, records));
    await transactions.commit(
      [...results, ...batch.deadLetters, ...state],
      new Map(changes.map(({ number, offset }) => [number, offset])),
      group,
    );
    record.setbacks = 0;
    metrics.committed(
      (performance.now() - began) / 1000,
      parts.map(({ table, rows }): [string, number] => [table.name, rows.length]),
      batch.timestamps,
    );
  }
}
