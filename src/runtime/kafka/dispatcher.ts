// Hands the lanes' items to the worker threads, and gathers what comes back. Each lane has only a few items
// with its worker, so a busy stream takes its turn with the others however much of it waits.

import { deadLetter, originOf } from '../../io/kafka/dead-letters.js';
import { giveBack } from '../../io/pages.js';
import type { Pool } from '../pool.js';
import { addParts, type Batch, emptyBatch } from './batch.js';
import type { Item, Lane } from './lane.js';
import type { Partition } from './partition.js';
import type { Service } from './service.js';
import type { Outcome, Task } from './session.js';

/** A stream with a backlog gets a snapshot sooner: once its work has taken this share of the interval. */
const UNSAVED_SHARE = 0.2;
/** A message that was being worked on in this many crashes is the cause. */
const MOST_STRIKES = 2;

export class Dispatcher {
  private batch = emptyBatch();
  private readonly sessions = new Map<number, { readonly lane: Lane; readonly partition: Partition }>();
  private turns = 0;
  /** Snapshots are asked for one at a time, since each may be tens of megabytes. */
  private saving: Item | undefined;
  /** And they are handed out one a thread. */
  private readonly restoring = new Set<Lane>();

  constructor(
    private readonly service: Service,
    private readonly pool: Pool,
  ) {}

  get streams(): number {
    return this.sessions.size;
  }

  get full(): boolean {
    return this.batch.bytes >= this.service.maxBytes;
  }

  takeBatch(): Batch {
    const { batch } = this;
    this.batch = emptyBatch();
    return batch;
  }

  dispatch(partition: Partition): void {
    const { overload, maxDelaySeconds } = this.service.options;
    if (overload === 'latest') partition.dropStale(maxDelaySeconds, this.service.maxBytes / 4);
    const depth = overload === 'latest' ? 1 : 3;
    for (const lane of partition.busy) {
      if (lane.snapshot && lane.id === undefined && this.restoring.size >= this.service.threads) continue;
      while (lane.flying.length < depth) {
        const item = partition.takeItem(lane);
        if (!item) break;
        this.send(partition, lane, item);
      }
    }
  }

  /** Ends the sessions of a partition that has been handed over. */
  release(partition: Partition): void {
    for (const [id, session] of this.sessions) if (session.partition === partition) this.endSession(id);
  }

  /** A worker has come back with a lane's oldest item, after this many seconds by stage. */
  receive(id: number, outcome: Outcome, seconds: Readonly<Record<string, number>>): void {
    const { lane, partition } = this.sessions.get(id) as { lane: Lane; partition: Partition };
    const item = partition.finish(lane, outcome);
    if (item === this.saving) this.saving = undefined;
    this.restoring.delete(lane);
    lane.work += Object.values(seconds).reduce((sum, own) => sum + own, 0);
    if (outcome.snapshot || !outcome.open) Object.assign(lane, { work: 0, savedAt: performance.now() });
    this.batch.bytes += outcome.snapshot?.length ?? 0;
    this.service.metrics.addTimes(seconds);
    if (!item.replay) this.record(lane, item, outcome);
    if (!outcome.open && lane.flying.length + lane.queue.length === 0) this.endSession(id);
    this.dispatch(partition);
  }

  /** Blames the item that the crashed thread, which had these sessions, was working on. */
  blame(ids: readonly number[]): void {
    const items = ids.flatMap((id) => this.sessions.get(id)?.lane.flying ?? []);
    const [first] = items.sort((a, b) => (a.turn ?? 0) - (b.turn ?? 0))[0]?.parts ?? [];
    const { strikes } = this.service;
    if (first) strikes.set(originOf(first), (strikes.get(originOf(first)) ?? 0) + 1);
  }

  private send(partition: Partition, lane: Lane, item: Item): void {
    const [first] = item.parts;
    if (first && (this.service.strikes.get(originOf(first)) ?? 0) >= MOST_STRIKES) {
      Object.assign(item, {
        fault: 'it crashed a worker thread twice',
        dropped: item.dropped + 1,
        span: [item.span?.[0] ?? first.offset, item.last],
      });
    }
    const opening = lane.id === undefined ? this.openSession(partition, lane) : undefined;
    const { snapshotSeconds } = this.service.options;
    const due = Math.max(lane.work / UNSAVED_SHARE, (performance.now() - lane.savedAt) / 1000) > snapshotSeconds;
    if (due && !this.saving && !this.full) this.saving = item;
    const value =
      item.parts.length > 1 ? Buffer.concat(item.parts.map((part) => part.value ?? new Uint8Array())) : first?.value;
    const message = first && !item.fault ? { value, headers: first.headers, timestamp: first.timestamp } : undefined;
    const task: Task = {
      opening,
      message,
      dropped: item.dropped,
      close: item.kind === 'close',
      save: item.kind === 'save' || item === this.saving,
    };
    item.turn = this.turns++;
    this.pool.give(lane.id as number, task);
  }

  private openSession(partition: Partition, lane: Lane): Task['opening'] {
    const { maxStreams } = this.service.options;
    const open = [...this.sessions.values()].filter((own) => own.partition.live.has(own.lane));
    const [stalest] =
      open.length >= maxStreams
        ? open.filter((own) => own.partition.replayed).sort((a, b) => a.lane.seenAt - b.lane.seenAt)
        : [];
    if (stalest) {
      this.service.monitor.warning(
        `more than ${maxStreams} streams are open, so shots are cut short; raise kafka.maxStreams`,
      );
      stalest.partition.close(stalest.lane);
    }
    lane.id = this.turns++;
    this.sessions.set(lane.id, { lane, partition });
    this.service.totals.streams++;
    const snapshot = lane.snapshot && Buffer.concat(lane.snapshot);
    // Or a worker that takes over would hold every stream twice: as it was stored, and restored.
    lane.snapshot?.forEach(giveBack);
    lane.snapshot = undefined;
    if (snapshot) this.restoring.add(lane);
    return { stream: lane.name, numbering: lane.mark.base.numbering, snapshot };
  }

  private endSession(id: number): void {
    const session = this.sessions.get(id);
    if (session) session.lane.id = undefined;
    this.sessions.delete(id);
    this.pool.forget(id);
  }

  private record({ name: stream }: Lane, item: Item, outcome: Outcome): void {
    const { recorder, metrics, totals, deadTopic, strips } = this.service;
    const [first] = item.parts;
    const name = { stream, epoch: Math.max(0, outcome.numbering?.epoch ?? 0) };
    const before = this.batch.bytes;
    for (const { epoch, result } of outcome.results)
      addParts(this.batch, stream, recorder.record({ stream, epoch }, result));
    if (this.batch.bytes > before && first?.timestamp !== undefined) this.batch.timestamps.push(first.timestamp);
    const fault = item.fault ?? outcome.fault;
    const problem = fault ?? (outcome.repeat && strips ? 'a strip repeats the last of its scene' : undefined);
    if (problem) addParts(this.batch, stream, recorder.problem(name, first ? originOf(first) : stream, problem));
    for (const part of fault ? item.parts : []) {
      this.batch.deadLetters.push(deadLetter(deadTopic, part, fault as string));
      this.batch.bytes += part.value?.length ?? 0;
    }
    const dropped = item.span && !item.fault ? item.dropped : 0;
    totals.frames += outcome.frames;
    totals.dropped += dropped;
    metrics.count({
      frames: outcome.frames,
      overload: dropped,
      repeat: Number(outcome.repeat ?? 0),
      dead: fault ? 1 : 0,
    });
  }
}
