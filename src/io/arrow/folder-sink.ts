import { randomBytes } from 'node:crypto';
import { bytesOf } from '../budget.js';
import { groupBy } from '../group-by.js';
import type { Part, Sink } from '../sink.js';
import { encodeRows, type Metadata } from './encode.js';
import { type Entry, startJournal } from './journal.js';
import { rollingFiles } from './rolling-files.js';
import { type FolderLimits, startUpkeep } from './upkeep.js';

interface Written {
  readonly parts: readonly Part[];
  readonly progress?: readonly [string, Entry];
}

/**
 * Writes `folder/<table>/*.arrow`, all the tables at once. Names sort by time, and no two runs share one.
 * Read the folder's journals first, since files that are left aside are deleted.
 */
export async function openFolderSink(
  folder: string,
  metadata: Metadata,
  settings: unknown,
  limits: FolderLimits,
): Promise<Sink> {
  const run = `${new Date().toISOString().replace(/[-:.]/g, '')}-${randomBytes(4).toString('hex')}`;
  const commit = startJournal(folder, run, settings);
  const upkeep = await startUpkeep(folder, limits);
  let count = 0;
  let failed = false;
  const files = rollingFiles<Written>(limits, async (_, items) => {
    // Later progress would pass over the rows that were not written.
    if (failed) return;
    failed = true;
    const parts = items.flatMap((item) => item.parts);
    const name = `${run}-${String(count++).padStart(8, '0')}.arrow`;
    const made = [...groupBy(parts, ({ table }) => table)].map(([table, own]) => ({
      table: table.name,
      name,
      bytes: encodeRows(
        table,
        own.flatMap(({ rows }) => rows),
        metadata,
        'file',
      ),
    }));
    await commit(made, Object.fromEntries(items.flatMap(({ progress }) => (progress ? [progress] : []))));
    failed = false;
  });
  return {
    flushSeconds: limits.maxSeconds,
    write: (parts, progress) => files.add('', { parts, progress }, bytesOf(parts.map(({ rows }) => rows))),
    flush: () => files.flush(),
    close: () => files.flush().finally(upkeep.stop),
  };
}
