import type { Row, Table } from '../../pipelines/table.js';
import { encodeRows, type Metadata } from '../arrow/encode.js';
import type { Sink } from '../sink.js';
import { MAX_VALUE_BYTES } from './client.js';
import { openProducer } from './producer.js';

const COMMIT_SECONDS = 1;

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
    throw new Error(`one row of ${table.name} takes ${bytes.length} bytes, too many for a message`);
  const half = Math.ceil(rows.length / 2);
  return [rows.slice(0, half), rows.slice(half)].flatMap((part) => encodeMessages(table, part, metadata, limit));
}

/** Writes topics `<prefix>.<table>`. The rows of one write belong to one stream, which is their key. */
export async function openTopicSink(
  { brokers, prefix, tables, maxBytes }: TopicTarget,
  metadata: Metadata,
): Promise<Sink> {
  const placeOf = (table: string): string => `${prefix}.${table}`;
  const producer = await openProducer(
    brokers,
    tables.map(({ name }) => placeOf(name)),
    maxBytes,
  );
  return {
    flushSeconds: COMMIT_SECONDS,
    async write(table, rows): Promise<void> {
      for (const value of encodeMessages(table, rows, metadata, MAX_VALUE_BYTES)) {
        await producer.send({ topic: placeOf(table.name), key: rows[0].stream as string, value });
      }
    },
    flush: producer.flush,
    close: producer.close,
    placeOf: (table) => `topic ${placeOf(table)}`,
  };
}
