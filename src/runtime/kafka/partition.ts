// One input partition on the main thread: sorts its messages into lanes, and knows at any moment what to
// commit. Lanes go at their own pace, so the group's offset is that of the oldest unfinished item, and each
// lane's mark says which later messages it is done with.
import { putMark, putPartition, putSnapshot } from '../../io/checkpoint-format.js';
import type { Incoming } from '../../io/kafka/consumer.js';
import type { StateRecords } from '../../io/kafka/state-topic.js';
import { withoutCredentials } from '../../io/media/names.js';
import { abandonChunks, dropStale, gather, type Whole } from './intake.js';
import { createLane, freshMark, type Item, type Lane, markAfter } from './lane.js';
import type { Resumption } from './resumption.js';
import type { Outcome } from './session.js';

/** A stream's name is in every one of its rows. */
const LONGEST_NAME = 4096;
/** Closed streams whose numbering is remembered. The longest closed is forgotten first. */
const MOST_REMEMBERED = 100_000;

export interface PartitionLimits {
  readonly idleSeconds: number;
  readonly maxMessageBytes: number;
}

export class Partition {
  /** The lanes that have work. */
  readonly busy = new Set<Lane>();
  /** Those that are open or about to be. */
  readonly live = new Set<Lane>();
  /** Of the items that are not finished. */
  bytes = 0;
  lastArrival = performance.now();
  /** Once it is, it takes no message, and only saves are handed out. */
  stopped = false;

  private readonly lanes = new Map<string, Lane>();
  private readonly changed = new Set<Lane>();
  private records: StateRecords = new Map();
  /** The offsets of the next message to take, and of the first that is not merely replayed. */
  private next: number;
  private committed: number;
  private clock: number;

  constructor(
    readonly number: number,
    private readonly limits: PartitionLimits,
    private readonly resumption: Resumption,
  ) {
    this.next = resumption.start ?? -1;
    this.committed = resumption.offset ?? -1;
    this.clock = resumption.clock;
    const streams = resumption.streams.splice(0).sort((a, b) => a.mark.seenAt - b.mark.seenAt);
    for (const { name, mark, snapshot, changed } of streams) {
      const lane = createLane(name, mark, snapshot);
      this.lanes.set(name, lane);
      if (mark.open) this.live.add(lane);
      if (changed) this.store(lane, undefined);
    }
  }

  /** Where the group would go on from. Negative until that is known. */
  get offset(): number {
    return this.oldest().first;
  }

  accept(message: Incoming): void {
    const { offset, key, topic } = message;
    if (this.stopped || offset < this.next) return;
    this.next = offset + 1;
    this.lastArrival = performance.now();
    const fresh = offset >= this.committed;
    if (fresh) this.advanceClock(message);
    const usable = key !== undefined && key.length <= LONGEST_NAME;
    const name = usable ? withoutCredentials(key) : `${topic}/${this.number}`;
    const lane = this.lanes.get(name) ?? (fresh ? createLane(name, freshMark(offset - 1)) : undefined);
    if (!lane || offset <= lane.mark.base.after) return;
    this.lanes.delete(name);
    this.lanes.set(name, lane);
    if (offset > lane.mark.done) {
      lane.seenAt = this.clock;
      this.live.add(lane);
    }
    const fault = key !== undefined && !usable ? `the key is longer than ${LONGEST_NAME} characters` : undefined;
    for (const whole of gather(lane, message, this.clock, this.limits.maxMessageBytes))
      this.enqueue(lane, { fault, ...whole });
    if (lane.gathering) this.busy.add(lane);
  }

  /** Ends a lane's open shot after all that it has been given. `at` is the offset of the message that is the reason. */
  close(lane: Lane, at: number = this.next): void {
    this.live.delete(lane);
    for (const whole of abandonChunks(lane)) this.enqueue(lane, whole);
    this.order(lane, 'close', at);
  }

  /** Whether every message that only rebuilds state has been read. No lane may be closed before that. */
  get replayed(): boolean {
    return this.next > this.resumption.replayTo;
  }

  /** Takes no more, and has each stream's state saved so that its next owner need not replay. */
  stop(): void {
    this.stopped = true;
    for (const lane of this.lanes.values()) if (lane.id !== undefined) this.order(lane, 'save', this.next);
  }

  dropStale(seconds: number, mostBytes: number): void {
    for (const lane of this.busy)
      this.bytes -= dropStale(lane, 1000 * seconds, (freed) => this.bytes - freed > mostBytes);
  }

  /** The item to hand out next, which is then flying. */
  takeItem(lane: Lane): Item | undefined {
    const at = this.stopped ? lane.queue.findIndex(({ kind }) => kind === 'save') : 0;
    const [item] = at < 0 ? [] : lane.queue.splice(at, 1);
    if (item) lane.flying.push(item);
    return item;
  }

  /** The lane's oldest flying item has come back. */
  finish(lane: Lane, outcome: Outcome): Item {
    const item = lane.flying.shift() as Item;
    this.bytes -= item.bytes;
    if (item.kind !== 'save') lane.reached = Math.max(lane.reached, item.last);
    lane.mark = markAfter(lane, item, outcome);
    this.changed.add(lane);
    if (outcome.snapshot || !outcome.open) this.store(lane, outcome.snapshot);
    lane.snapshot = outcome.open || !outcome.snapshot ? undefined : [outcome.snapshot];
    if (lane.flying.length + lane.queue.length === 0 && !lane.gathering) {
      this.busy.delete(lane);
      if (!lane.mark.open) this.live.delete(lane);
    }
    return item;
  }

  /** The records that bring the stored state up to date, and the offset that goes with them. */
  takeChanges(): { records: StateRecords; offset: number } | undefined {
    const { first: offset, clock } = this.oldest();
    if (offset < 0 || (offset === this.committed && this.changed.size === 0)) return undefined;
    for (const lane of this.changed) putMark(this.records, lane.name, lane.mark);
    this.changed.clear();
    this.forget(offset);
    putPartition(this.records, { offset, clock, settings: this.resumption.settings });
    const { records } = this;
    this.records = new Map();
    this.committed = offset;
    return { records, offset };
  }

  private oldest(): { first: number; clock: number } {
    let oldest = { first: this.next, clock: this.clock };
    for (const { flying, queue, gathering } of this.busy) {
      const item = [...flying, ...queue.slice(0, 2)].find(({ kind }) => kind !== 'save');
      const own = item ?? (gathering && { first: gathering.parts[0].offset, clock: gathering.clock });
      if (own && own.first < oldest.first) oldest = own;
    }
    return { first: Math.max(oldest.first, this.committed), clock: oldest.clock };
  }

  /** Idleness is judged by the latest timestamp in the partition, since cameras' own clocks may disagree by hours. */
  private advanceClock({ offset, timestamp = 0 }: Incoming): void {
    this.clock = Math.max(this.clock, timestamp);
    for (const lane of this.live) {
      if (this.clock - lane.seenAt > 1000 * this.limits.idleSeconds) this.close(lane, offset);
    }
  }

  private enqueue(lane: Lane, { parts, bytes, last, clock, seenAt, fault }: Whole): void {
    if (lane.mark.dropped.some(([from, to]) => from <= last && last <= to)) {
      lane.leftOut++;
      return;
    }
    const place = { first: parts[0].offset, clock, last, seenAt, arrived: performance.now() };
    lane.queue.push({
      kind: 'message',
      ...place,
      parts,
      bytes,
      fault,
      replay: last <= lane.mark.done,
      dropped: lane.leftOut,
    });
    lane.leftOut = 0;
    this.bytes += bytes;
    this.busy.add(lane);
  }

  private order(lane: Lane, kind: 'close' | 'save', at: number): void {
    const place = { first: at, clock: this.clock, last: at - 1, seenAt: 0, arrived: performance.now() };
    lane.queue.push({ kind, ...place, parts: [], bytes: 0, replay: false, dropped: 0 });
    this.busy.add(lane);
  }

  private store(lane: Lane, snapshot: Uint8Array | undefined): void {
    lane.mark = { ...lane.mark, parts: putSnapshot(this.records, lane.name, snapshot, lane.mark.parts) };
    this.changed.add(lane);
  }

  private forget(offset: number): void {
    for (const lane of this.lanes.values()) {
      if (
        this.lanes.size <= MOST_REMEMBERED + this.live.size ||
        this.live.has(lane) ||
        this.busy.has(lane) ||
        lane.mark.done >= offset
      )
        return;
      this.lanes.delete(lane.name);
      putSnapshot(this.records, lane.name, undefined, lane.mark.parts);
      putMark(this.records, lane.name, undefined);
    }
  }
}
