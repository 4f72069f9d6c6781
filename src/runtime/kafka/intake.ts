// From a stream's messages to items of work: chunks are put together, and under `latest` stale items are dropped.
import { parseChunk } from '../../io/kafka/chunks.js';
import type { Incoming } from '../../io/kafka/consumer.js';
import { endsStream } from '../../io/kafka/headers.js';
import { isInitialisation } from '../../io/media/segments.js';
import type { Item, Lane } from './lane.js';

/** What a message takes in memory besides its value. */
const OVERHEAD = 1024;

export interface Whole {
  readonly parts: Incoming[];
  readonly bytes: number;
  readonly last: number;
  /** The partition's clock at its first part, and at its last. */
  readonly clock: number;
  readonly seenAt: number;
  readonly fault?: string;
}

/** Gives up on the chunks that a lane has gathered, if it has any. */
export function abandonChunks(lane: Lane): Whole[] {
  const own = lane.gathering;
  lane.gathering = undefined;
  return own ? [{ ...own, fault: `only ${own.number} of its ${own.count} chunks came` }] : [];
}

/** The messages that are complete with this one, or that now never will be. */
export function gather(lane: Lane, message: Incoming, clock: number, mostBytes: number): Whole[] {
  const bytes = OVERHEAD + (message.value?.length ?? 0);
  const alone = { parts: [message], bytes, last: message.offset, clock, seenAt: clock };
  const text = message.headers.chunk;
  const place = text === undefined ? { number: 1, count: 1 } : parseChunk(text);
  if (!place)
    return [
      ...abandonChunks(lane),
      { ...alone, fault: `header "chunk" must be like "2/5", not ${JSON.stringify(text.slice(0, 40))}` },
    ];
  const going = lane.gathering?.count === place.count ? lane.gathering : undefined;
  if (going && place.number === going.number && place.number > 1) return [];
  const follows = going && place.number === going.number + 1 ? going : undefined;
  const wholes = follows ? [] : abandonChunks(lane);
  if (!follows && place.number > 1)
    return [...wholes, { ...alone, fault: `chunk ${text} came without the one before it` }];

  const own = follows ?? { ...alone, ...place, parts: [], bytes: 0 };
  Object.assign(own, { number: place.number, last: message.offset, seenAt: clock, bytes: own.bytes + bytes });
  const size = own.bytes - place.number * OVERHEAD;
  if (size <= mostBytes || own.parts.length === 0) own.parts.push(message);
  else own.parts.length = 1;
  lane.gathering = place.number < place.count ? own : undefined;
  if (lane.gathering) return wholes;
  return [
    ...wholes,
    size <= mostBytes
      ? own
      : { ...own, bytes, fault: `it has ${size} bytes, more than kafka.maxMessageBytes (${mostBytes})` },
  ];
}

function isDroppable({ kind, replay, fault, parts: [first] }: Item): boolean {
  if (kind !== 'message' || replay || fault || !first.value?.length) return false;
  return !endsStream(first.headers) && !isInitialisation(first.value);
}

/** Drops a lane's oldest items while they are stale or `crowded` says so, but never its newest. Returns the bytes freed. */
export function dropStale({ queue }: Lane, mostMilliseconds: number, crowded: (freed: number) => boolean): number {
  const timestampOf = (item: Item): number => item.parts[0]?.timestamp ?? NaN;
  let freed = 0;
  for (
    let at = queue.findIndex(isDroppable);
    at >= 0 && queue[at + 1]?.kind === 'message' && isDroppable(queue[at]);
  ) {
    const [item, next] = [queue[at], queue[at + 1]];
    const stale =
      timestampOf(queue[queue.length - 1]) - timestampOf(item) > mostMilliseconds ||
      performance.now() - item.arrived > mostMilliseconds;
    if (!stale && !crowded(freed)) break;
    Object.assign(next, {
      first: item.first,
      clock: item.clock,
      dropped: item.dropped + 1,
      span: [item.span?.[0] ?? item.first, item.last],
    });
    queue.splice(at, 1);
    freed += item.bytes;
  }
  return freed;
}
