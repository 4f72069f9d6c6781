// One stream of a partition, on the main thread: the work that waits for it, and its mark.
import type { Mark, Position } from '../../io/checkpoint-format.js';
import type { Incoming } from '../../io/kafka/consumer.js';
import type { Outcome } from './session.js';

/** A shot that never ends must not make its mark grow: any earlier base will do. */
const MOST_EARLIER = 8;

/** A message put together from its chunks, or an order to close or to save. */
export interface Item {
  readonly kind: 'message' | 'close' | 'save';
  /** If it is not finished, the partition must be read again from `first`, when its clock was `clock`. */
  first: number;
  clock: number;
  /** The offset that the stream is done with after it. */
  readonly last: number;
  /** The clock at `last`, and `performance.now()` then. */
  readonly seenAt: number;
  readonly arrived: number;
  readonly parts: readonly Incoming[];
  readonly bytes: number;
  /** Its results are committed already. */
  readonly replay: boolean;
  /** Why it is not to be decoded. */
  fault?: string;
  /** The messages left out before it, and the offsets of those that were left out just now. */
  dropped: number;
  span?: [number, number];
  /** When it went to a worker, in the order of all that did. */
  turn?: number;
}

export interface Lane {
  readonly name: string;
  mark: Mark;
  /** The offset that its session is done with. It is behind `mark.done` during a replay. */
  reached: number;
  /** The clock at its latest message, finished or not. */
  seenAt: number;
  /** What its next session starts from, in parts. */
  snapshot?: Uint8Array[];
  /** Its number in the pool, while it has a session. */
  id?: number;
  readonly queue: Item[];
  readonly flying: Item[];
  /** The chunks so far of its next message. */
  gathering?: {
    parts: Incoming[];
    bytes: number;
    number: number;
    count: number;
    last: number;
    clock: number;
    seenAt: number;
  };
  /** Messages that a replay has left out since the last that it queued. */
  leftOut: number;
  /** Seconds of work since its snapshot, and `performance.now()` at that. */
  work: number;
  savedAt: number;
}

export function freshMark(done: number, base: Position = { after: done }): Mark {
  return { done, seenAt: 0, open: false, base, parts: 0, earlier: [], settled: { epoch: 0, below: 0 }, dropped: [] };
}

export function createLane(name: string, mark: Mark, snapshot?: Uint8Array[]): Lane {
  const idle = { queue: [], flying: [], leftOut: 0, work: 0, savedAt: performance.now() };
  return { name, mark, reached: mark.base.after, seenAt: mark.seenAt, snapshot, ...idle };
}

/** The mark after an item. `parts` is for the caller to set. */
export function markAfter(
  { mark, reached }: Lane,
  item: Item,
  { numbering, open, settled: below, snapshot }: Outcome,
): Mark {
  const here = { after: reached, numbering };
  const common = {
    done: Math.max(mark.done, reached),
    seenAt: item.replay ? mark.seenAt : Math.max(mark.seenAt, item.seenAt),
    parts: mark.parts,
  };
  const spans = item.span ? [...mark.dropped, item.span] : mark.dropped;
  // Spans ahead are those of a replay that has not come to them yet.
  if (!open)
    return {
      ...freshMark(0, here),
      ...common,
      open: mark.open && reached < mark.done,
      dropped: spans.filter(([, last]) => last > reached),
    };

  const epoch = numbering?.epoch ?? 0;
  const settled = { epoch, below: Math.max(below, mark.settled.epoch === epoch ? mark.settled.below : 0) };
  const earlier = snapshot ? [...mark.earlier, mark.base] : [...mark.earlier];
  const base = snapshot ? here : mark.base;
  const isSettled = ({ numbering: own }: Position): boolean =>
    !own || own.epoch < epoch || own.reached <= settled.below;
  while (earlier.length > 0 && isSettled(earlier[1] ?? base)) earlier.shift();
  if (earlier.length > MOST_EARLIER) earlier.splice(1, 1);
  return {
    ...common,
    open,
    base,
    earlier,
    settled,
    dropped: spans.filter(([, last]) => last > (earlier[0] ?? base).after),
  };
}

/** For a snapshot that can't be used: starts again at the first frame that has no results yet. */
export function markToRedo({ earlier, base, settled, seenAt, parts, dropped }: Mark): Mark {
  const { after, numbering } = earlier[0] ?? base;
  const unborn = {
    epoch: -1,
    origin: 0,
    timestamp: 0,
    first: -1,
    index: -1,
    time: 0,
    step: 0,
    reached: 0,
    dropped: 0,
    ended: true,
  };
  return {
    ...freshMark(after, { after, numbering: { ...(numbering ?? unborn), skip: settled } }),
    seenAt,
    parts,
    dropped,
  };
}
