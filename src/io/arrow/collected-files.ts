// Files of Arrow messages from Kafka. Each is named for the offsets that it holds, so the folder
// itself says where to go on from, and no message is stored twice.
import { join } from 'node:path';
import { Table as ArrowTable, type RecordBatch, tableFromIPC, tableToIPC } from 'apache-arrow';
import { causeOf, InputError } from '../../errors.js';
import { writeAtomically } from '../atomic-file.js';
import { rollingFiles } from './rolling-files.js';
import { type FolderLimits, OFFSET_DIGITS, readPositions, signatureOf, startUpkeep, storedFiles } from './upkeep.js';

/** What a decoded message's schema and batch objects take in memory, besides its bytes. */
const MESSAGE_OVERHEAD = 8192;

export interface Place {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
}

export interface CollectedFiles {
  /** The offset after the last that the folder holds of a partition. */
  nextOffset(topic: string, partition: number): number | undefined;
  add(table: string, place: Place, message: ArrowTable, bytes: number): Promise<void>;
  close(): Promise<void>;
}

interface Item extends Place {
  readonly table: string;
  readonly batches: readonly RecordBatch[];
}

/** Throws an InputError unless the bytes are a whole Arrow stream. */
export function decodeMessage(bytes: Uint8Array | null): ArrowTable {
  const CONTINUATION = 0xff;
  try {
    if (!bytes || bytes.length < 8 || bytes.subarray(0, 4).some((byte) => byte !== CONTINUATION)) {
      throw new Error('it does not start as one');
    }
    const table = tableFromIPC(bytes);
    if (table.numCols === 0) throw new Error('it has no columns');
    return table;
  } catch (error) {
    throw new InputError(`the message is not an Arrow stream: ${causeOf(error)}`);
  }
}

export async function openCollectedFiles(folder: string, limits: FolderLimits): Promise<CollectedFiles> {
  const upkeep = await startUpkeep(folder, limits);
  const stored = await storedFiles(folder);
  const lasts = new Map(Object.entries(await readPositions(folder)));
  for (const { series, last } of stored) lasts.set(series, Math.max(lasts.get(series) ?? 0, Number(last)));

  const signatures = new Map<string, string>();
  const failed = new Set<string>();
  const files = rollingFiles<Item>(limits, async (key, items) => {
    // A later file would move the next start past the messages of the one that failed.
    if (failed.has(key)) return;
    failed.add(key);
    const range = [items[0], items[items.length - 1]].map(({ offset }) => String(offset).padStart(OFFSET_DIGITS, '0'));
    const bytes = tableToIPC(new ArrowTable(items.flatMap(({ batches }) => batches)), 'file');
    await writeAtomically(join(folder, items[0].table, `${key}-${range.join('-')}.arrow`), bytes);
    failed.delete(key);
  });

  return {
    nextOffset(topic, partition): number | undefined {
      const last = lasts.get(`${topic}-p${partition}`);
      return last === undefined ? undefined : last + 1;
    },
    async add(table, { topic, partition, offset }, { schema, batches }, bytes): Promise<void> {
      // A file has one schema, and so one model.
      const key = `${topic}-p${partition}`;
      if (signatures.get(key) !== signatureOf(schema)) await files.flush(key);
      signatures.set(key, signatureOf(schema));
      await files.add(key, { table, topic, partition, offset, batches }, bytes + MESSAGE_OVERHEAD);
    },
    close: () => files.flush().finally(upkeep.stop),
  };
}
