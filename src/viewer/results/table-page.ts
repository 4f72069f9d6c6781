// A page of a table's own rows.
import type { Schema } from 'apache-arrow';
import { spansIn, type Where } from '../../io/arrow/find-rows.js';
import { rowsIn } from '../../io/arrow/read-columns.js';
import { signatureOf } from '../../io/arrow/upkeep.js';
import { bytesOf } from '../../io/budget.js';
import { sum } from '../../methods/maths/vector.js';
import type { Table } from '../../pipelines/table.js';
import type { Answer } from '../http/answers.js';
import type { Folder } from './folder.js';

const MOST_BYTES = 2 ** 24;
const ROWS_AT_ONCE = 16;

/** A page ends early once it is large, and where the schema changes, as vectors may then have another length. */
export async function tablePage(
  folder: Folder,
  table: Table,
  where: Where,
  { offset, limit }: { offset: number; limit: number },
): Promise<Answer> {
  const stored = folder.table(table);
  const rows: object[] = [];
  let schema: Schema | undefined;
  let [total, bytes, full] = [0, 0, limit === 0];
  for (const block of await stored.blocks()) {
    const counted = where.frame ? (await stored.match(block, where))?.rows.length : undefined;
    const skipped = Math.max(0, offset - total);
    const count = counted ?? sum(spansIn(block, where).map((span) => span.rows));
    total += count;
    if (full || skipped >= count) continue;
    const found = await stored.match(block, where);
    schema ??= found?.batch.schema;
    full = !found || !schema || signatureOf(found.batch.schema) !== signatureOf(schema);
    for (let at = skipped; found && !full && at < found.rows.length; at += ROWS_AT_ONCE) {
      const some = rowsIn(table, found.batch, found.rows.slice(at, at + Math.min(ROWS_AT_ONCE, limit - rows.length)));
      rows.push(...some);
      bytes += bytesOf(some);
      full = rows.length >= limit || bytes >= MOST_BYTES;
    }
  }
  const entries = [...(schema?.metadata ?? [])].map(([key, value]) => [key.replace(/^framesift\./, ''), value]);
  return { table, total, offset, rows, metadata: Object.fromEntries(entries) };
}
