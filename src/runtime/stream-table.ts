// Decides which stream each Kafka message belongs to, with what number and time, and when a stream
// is over. It looks only at the messages, never at a clock, so that a replay decides the same.
import type { FrameMessage } from '../io/kafka/frame-message.js';
import type { StreamName } from './recorder.js';

/** Closed streams whose numbering is remembered. The longest closed is forgotten first. */
const MOST_REMEMBERED = 100_000;

export interface Arrival extends Pick<FrameMessage, 'index' | 'time'> {
  readonly stream: string;
  readonly partition: number;
  /** A radar strip's first row. Strips are put in order by their rows, in the pipeline. */
  readonly row?: number;
  /** The record's, in milliseconds. */
  readonly timestamp: number | undefined;
}

/** A frame's place. `id` names one unbroken stretch of its stream, which has its own operator state. */
export interface Placed extends StreamName {
  readonly id: number;
  readonly index: number;
  readonly time: number;
}

export interface StreamTable {
  /** Undefined for a frame that repeats the one before, or a strip of a scene that has ended. */
  place(arrival: Arrival): Placed | undefined;
  /** The stream has said that it is over. Any later frame starts a new epoch. */
  end(stream: string, partition: number): void;
  epochOf(stream: string, partition: number): number;
  closeAll(): void;
}

export interface StreamLimits {
  readonly idleSeconds: number;
  readonly maxStreams: number;
}

interface Numbering {
  readonly epoch: number;
  /** The timestamp that its time counts from. */
  readonly origin: number;
  index: number;
  time: number;
  row: number;
  ended: boolean;
}

/** `onClose` is told of each stretch that will get no more frames, and whether it was for lack of room. */
export function createStreamTable(limits: StreamLimits, onClose: (id: number, crowded: boolean) => void): StreamTable {
  // Both maps are in order of last use.
  const numberings = new Map<string, Numbering>();
  const open = new Map<string, { readonly id: number; readonly partition: number; readonly seenAt: number }>();
  /** The latest timestamp in each partition. Cameras' own clocks may disagree by hours. */
  const clocks = new Map<number, number>();
  let nextId = 0;
  const keyOf = (stream: string, partition: number): string => `${partition} ${stream}`;

  function close(key: string, crowded = false): void {
    const stretch = open.get(key);
    open.delete(key);
    if (stretch) onClose(stretch.id, crowded);
  }

  function advanceClock({ partition, timestamp }: Arrival): number {
    const now = Math.max(clocks.get(partition) ?? 0, timestamp ?? 0);
    clocks.set(partition, now);
    for (const [key, stretch] of open) {
      if (stretch.partition !== partition) continue;
      if (now - stretch.seenAt <= 1000 * limits.idleSeconds) break;
      close(key);
    }
    return now;
  }

  function numberingFor(key: string, { index, row, timestamp }: Arrival): Numbering {
    let numbering = numberings.get(key);
    if (
      !numbering ||
      numbering.ended ||
      (row === undefined ? index !== undefined && index < numbering.index : row === 0 && numbering.row > 0)
    ) {
      close(key);
      numbering = {
        epoch: (numbering?.epoch ?? -1) + 1,
        origin: timestamp ?? 0,
        index: -1,
        time: 0,
        row: 0,
        ended: false,
      };
    }
    numberings.delete(key);
    numberings.set(key, numbering);
    if (numberings.size > MOST_REMEMBERED + limits.maxStreams)
      numberings.delete(numberings.keys().next().value as string);
    return numbering;
  }

  return {
    place(arrival): Placed | undefined {
      const { stream, partition, timestamp } = arrival;
      const key = keyOf(stream, partition);
      const seenAt = advanceClock(arrival);
      const last = numberings.get(key);
      if (last?.ended && arrival.row && arrival.row === last.row) return undefined;
      const numbering = numberingFor(key, arrival);
      if (arrival.row === undefined && arrival.index === numbering.index) return undefined;
      numbering.row = arrival.row ?? 0;
      numbering.index = arrival.index ?? numbering.index + 1;
      numbering.time = arrival.time ?? Math.max(numbering.time, ((timestamp ?? 0) - numbering.origin) / 1000);

      const id = open.get(key)?.id ?? nextId++;
      open.delete(key);
      open.set(key, { id, partition, seenAt });
      if (open.size > limits.maxStreams) close(open.keys().next().value as string, true);
      return { id, stream, epoch: numbering.epoch, index: numbering.index, time: numbering.time };
    },
    end(stream, partition): void {
      const numbering = numberings.get(keyOf(stream, partition));
      if (numbering) numbering.ended = true;
      close(keyOf(stream, partition));
    },
    epochOf: (stream, partition) => numberings.get(keyOf(stream, partition))?.epoch ?? 0,
    closeAll(): void {
      for (const key of open.keys()) close(key);
    },
  };
}
