// The stored state of one input partition, version 1: a JSON record for the partition, one for each
// stream, and each stream's snapshot in parts. A snapshot is in V8's serialisation format, which later
// versions of Node read.
import { DefaultDeserializer, serialize } from 'node:v8';
import * as z from 'zod';
import { UsageError } from '../errors.js';
import type { Snapshot } from '../operators/checkpoint.js';
import { slicesOf } from './media/byte-reader.js';
import type { SegmentContext } from './media/segments.js';

const VERSION = 1;
const PART_BYTES = 900_000;

const numbering = z.object({
  epoch: z.number(),
  /** The timestamp that its time counts from, and that of its last message. */
  origin: z.number(),
  timestamp: z.number(),
  /** The number of the last message's first frame, or of its strip's first row. */
  first: z.number(),
  /** The last frame's, and the seconds between the last two. */
  index: z.number(),
  time: z.number(),
  step: z.number(),
  /** The number after the last frame, or the row after the last strip. */
  reached: z.number(),
  /** Messages dropped since the last. */
  dropped: z.number(),
  ended: z.boolean(),
  /** While frames are done again under new settings: those before here have their results already. */
  skip: z.object({ epoch: z.number(), below: z.number() }).optional(),
});

/** A stream as it was after the message at an offset. */
const position = z.object({ after: z.number(), numbering: numbering.optional() });

const mark = z.object({
  /** The results of its messages up to this offset are committed. */
  done: z.number(),
  /** The partition's clock at its last message. */
  seenAt: z.number(),
  /** Whether its operators hold anything. */
  open: z.boolean(),
  /** Where its snapshot was taken. The messages from there to `done` are replayed, and their results dropped. */
  base: position,
  parts: z.number(),
  /** Earlier bases, back to one before the first frame that is not `settled`. */
  earlier: z.array(position),
  settled: z.object({ epoch: z.number(), below: z.number() }),
  /** The first and last offset of each run of messages that a replay must leave out too. */
  dropped: z.array(z.tuple([z.number(), z.number()])),
});

const partition = z.object({
  /** The group's committed offset. */
  offset: z.number(),
  clock: z.number(),
  /** What shaped the results. */
  settings: z.unknown(),
});

export type Numbering = z.output<typeof numbering>;
export type Position = z.output<typeof position>;
export type Mark = z.output<typeof mark>;
export type PartitionMark = z.output<typeof partition>;

export interface StreamSnapshot {
  readonly operators?: Snapshot;
  readonly segments: SegmentContext;
}

export interface StoredPartition {
  readonly own?: PartitionMark;
  /** A snapshot is in its parts, and is undefined if one is missing. */
  readonly streams: Map<string, { readonly mark: Mark; readonly snapshot?: Uint8Array[] }>;
}

type Records = Map<string, Uint8Array | null>;
const nameOf = (...parts: unknown[]): string => JSON.stringify(parts);
const encode = (content: object): Uint8Array => Buffer.from(JSON.stringify({ version: VERSION, ...content }));

const malformed = (what: string): UsageError =>
  new UsageError(`the group's state is malformed (${what}); use another --group`);

function parsed<Content>(schema: z.ZodType<Content>, text: string): Content {
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch {
    throw malformed('a record is not JSON');
  }
  const result = schema.safeParse(content);
  if (result.success) return result.data;
  throw malformed(result.error.issues[0].path.join('.'));
}

function decode<Content>(schema: z.ZodType<Content>, bytes: Uint8Array): Content {
  const text = Buffer.from(bytes).toString();
  const { version = VERSION } = parsed(z.object({ version: z.number().optional() }), text);
  if (version > VERSION) {
    throw new UsageError(
      `the group's state has format version ${version}, and this release reads up to ${VERSION}; upgrade framesift`,
    );
  }
  return parsed(schema, text);
}

export function putPartition(records: Records, own: PartitionMark): void {
  records.set(nameOf('partition'), encode(own));
}

/** Without a mark, the stream is forgotten. */
export function putMark(records: Records, stream: string, own: Mark | undefined): void {
  records.set(nameOf('stream', stream), own ? encode(own) : null);
}

/** Returns how many parts it takes. Those of the `replaced` that are left over are deleted. */
export function putSnapshot(
  records: Records,
  stream: string,
  snapshot: Uint8Array | undefined,
  replaced: number,
): number {
  const parts = slicesOf(snapshot ?? new Uint8Array(), PART_BYTES);
  for (let i = 0; i < Math.max(parts.length, replaced); i++)
    records.set(nameOf('snapshot', stream, i), parts[i] ?? null);
  return parts.length;
}

export function decodePartition(records: Records): StoredPartition {
  const streams: StoredPartition['streams'] = new Map();
  for (const [name, bytes] of records) {
    const [kind, stream] = parsed(z.array(z.unknown()), name);
    if (kind !== 'stream' || typeof stream !== 'string' || !bytes) continue;
    const own = decode(mark, bytes);
    const parts = Array.from({ length: own.parts }, (_, i) => records.get(nameOf('snapshot', stream, i)));
    streams.set(stream, {
      mark: own,
      snapshot: own.parts > 0 && parts.every(Boolean) ? (parts as Uint8Array[]) : undefined,
    });
  }
  const own = records.get(nameOf('partition'));
  return { own: own ? decode(partition, own) : undefined, streams };
}

export const encodeSnapshot = (snapshot: StreamSnapshot): Uint8Array => serialize(snapshot);

export function decodeSnapshot(bytes: Uint8Array): StreamSnapshot {
  const reader = new DefaultDeserializer(bytes) as DefaultDeserializer & { _readHostObject(): Uint8Array };
  const readView = reader._readHostObject.bind(reader);
  // As views, the arrays would each keep all the bytes alive.
  reader._readHostObject = (): Uint8Array => Uint8Array.prototype.slice.call(readView());
  reader.readHeader();
  return reader.readValue();
}
