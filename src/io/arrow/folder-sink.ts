import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import type { Row, Table } from '../../pipelines/table.js';
import { prepareFolder, writeAtomically } from '../atomic-file.js';
import { bytesOf } from '../budget.js';
import type { Sink } from '../sink.js';
import { encodeRows, type Metadata } from './encode.js';
import { type FileLimits, rollingFiles } from './rolling-files.js';

/** Writes `folder/<table>/*.arrow`. Names sort by time, and no two runs share one. */
export async function openFolderSink(folder: string, metadata: Metadata, limits: FileLimits): Promise<Sink> {
  await prepareFolder(folder);
  const run = `${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}-${randomBytes(4).toString('hex')}`;
  let count = 0;
  const files = rollingFiles<{ table: Table; rows: readonly Row[] }>(limits, (name, items) => {
    const bytes = encodeRows(
      items[0].table,
      items.flatMap(({ rows }) => rows),
      metadata,
      'file',
    );
    return writeAtomically(join(folder, name, `${run}-${String(count++).padStart(8, '0')}.arrow`), bytes);
  });
  return {
    flushSeconds: limits.maxSeconds,
    write: (table, rows) => files.add(table.name, { table, rows }, bytesOf(rows)),
    flush: () => files.flush(),
    close: () => files.flush(),
    placeOf: (table) => join(folder, table),
  };
}
