// What has been made since the last commit.
import { bytesOf } from '../../io/budget.js';
import type { Outgoing } from '../../io/kafka/producer.js';
import type { Part } from '../../io/sink.js';
import type { Row } from '../../pipelines/table.js';

export interface Batch {
  /** One for each table and stream, so that a commit takes few messages. */
  readonly parts: Map<string, Part & { rows: Row[] }>;
  readonly deadLetters: Outgoing[];
  /** The timestamps of the messages that gave results. */
  readonly timestamps: number[];
  /** With the snapshots', which the partitions hold. */
  bytes: number;
}

export const emptyBatch = (): Batch => ({ parts: new Map(), deadLetters: [], timestamps: [], bytes: 0 });

export function addParts(batch: Batch, stream: string, parts: readonly Part[]): void {
  for (const { table, rows } of parts) {
    const key = `${table.name} ${stream}`;
    const own = batch.parts.get(key) ?? { table, rows: [] };
    batch.parts.set(key, own);
    for (const row of rows) own.rows.push(row);
    batch.bytes += bytesOf(rows);
  }
}
