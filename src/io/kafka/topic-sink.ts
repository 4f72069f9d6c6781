import { UsageError } from '../../errors.js';
import type { Row, Table } from '../../pipelines/table.js';
import { encodeRows, type Metadata } from '../arrow/encode.js';
import type { Part, Sink } from '../sink.js';
import { MAX_VALUE_BYTES } from './headers.js';
import { type Outgoing, openProducer } from './producer.js';

export interface TopicTarget {
  readonly brokers: string;
  readonly prefix: string;
  readonly tables: readonly Table[];
  /** The most bytes that may wait for the broker. */
  readonly maxBytes: number;
}

/** Whole Arrow streams of at most `limit` bytes, which together hold the rows in order. */
export function encodeMessages(table: Table, rows: readonly Row[], metadata: Metadata, limit: number): Uint8Array[] {
  const bytes = encodeRows(table, rows, metadata, 'stream');
  if (bytes.length <= limit) return [bytes];
  if (rows.length === 1)
    throw new UsageError(`one row of ${table.name} takes ${bytes.length} bytes, too many for a message`);
  const half = Math.ceil(rows.length / 2);
  return [rows.slice(0, half), rows.slice(half)].flatMap((part) => encodeMessages(table, part, metadata, limit));
}

export function resultMessages(prefix: string, { table, rows }: Part, metadata: Metadata): Outgoing[] {
  const key = rows[0].stream as string;
  return encodeMessages(table, rows, metadata, MAX_VALUE_BYTES - Buffer.byteLength(key)).map((value) => ({
    topic: `${prefix}.${table.name}`,
    key,
    value,
  }));
}

/** Writes topics `<prefix>.<table>`, for a run on files. */
export async function openTopicSink(
  { brokers, prefix, tables, maxBytes }: TopicTarget,
  metadata: Metadata,
): Promise<Sink> {
  const producer = await openProducer(
    brokers,
    tables.map(({ name }) => `${prefix}.${name}`),
    maxBytes,
  );
  return {
    flushSeconds: 0,
    async write(parts): Promise<void> {
      for (const part of parts)
        for (const message of resultMessages(prefix, part, metadata)) await producer.send(message);
    },
    flush: producer.flush,
    close: producer.close,
  };
}
