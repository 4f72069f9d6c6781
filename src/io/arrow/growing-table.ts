// A table's folder while a run may be adding, joining and deleting its files. Each file is digested once.
import { createHash } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import { type RecordBatch, tableFromIPC } from 'apache-arrow';
import { causeOf } from '../../errors.js';
import type { Table } from '../../pipelines/table.js';
import { type Cache, createCache } from '../cache.js';
import { tableFiles } from './table-files.js';

const RELIST_MS = 500;

export interface TableFile {
  readonly path: string;
  readonly bytes: number;
  /** Changes when the file does. */
  readonly stamp: string;
}

export interface Listing {
  /** Oldest first. */
  readonly files: readonly TableFile[];
  /** Changes when any file does. */
  readonly stamp: string;
}

export interface GrowingTable {
  list(): Promise<Listing>;
  /** None if the file has gone or can't be read. */
  batchesOf(file: TableFile): Promise<readonly RecordBatch[]>;
  /** Gives what `digest` makes of each batch, oldest first. It is the same array for as long as no file changes. */
  digests<Digest>(
    digest: (batch: RecordBatch, file: TableFile, place: number) => Digest,
  ): () => Promise<readonly Digest[]>;
}

export type FileCache = Cache<{ readonly batches: readonly RecordBatch[]; readonly bytes: number }>;

export const createFileCache = (mostBytes: number): FileCache => createCache(mostBytes, ({ bytes }) => bytes);

async function listFiles(folder: string, table: string): Promise<Listing> {
  const paths = await tableFiles(folder, table);
  const found = await Promise.all(
    paths.map(async (path): Promise<TableFile[]> => {
      const info = await stat(path).catch(() => undefined);
      return info?.isFile() ? [{ path, bytes: info.size, stamp: `${path} ${info.size} ${info.mtimeMs}` }] : [];
    }),
  );
  const files = found.flat();
  const hash = createHash('sha256').update(files.map(({ stamp }) => stamp).join());
  return { files, stamp: hash.digest('hex').slice(0, 16) };
}

async function readBatches(path: string, { version }: Table): Promise<RecordBatch[]> {
  const { schema, batches } = tableFromIPC(await readFile(path));
  if (Number(schema.metadata.get('framesift.format_version')) > version)
    throw new Error('a later release wrote it; upgrade framesift');
  if (!schema.fields.some(({ name }) => name === 'stream'))
    throw new Error('it is cut off, or is not one of our tables');
  return batches.filter(({ numRows }) => numRows > 0);
}

/** With no folder, it is empty. */
export function openGrowingTable(
  folder: string | undefined,
  table: Table,
  cache: FileCache,
  onProblem: (source: string, reason: string) => void,
): GrowingTable {
  let listed: { readonly at: number; readonly listing: Promise<Listing> } | undefined;

  function list(): Promise<Listing> {
    if (folder === undefined) return Promise.resolve({ files: [], stamp: '' });
    if (!listed || performance.now() - listed.at > RELIST_MS)
      listed = { at: performance.now(), listing: listFiles(folder, table.name) };
    return listed.listing;
  }

  async function batchesOf({ path, bytes, stamp }: TableFile): Promise<readonly RecordBatch[]> {
    try {
      return (await cache(stamp, async () => ({ batches: await readBatches(path, table), bytes }))).batches;
    } catch (error) {
      // One that has gone was joined with others, or was old. The next listing says which.
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') listed = undefined;
      else onProblem(path, causeOf(error));
      return [];
    }
  }

  function digests<Digest>(
    digest: (batch: RecordBatch, file: TableFile, place: number) => Digest,
  ): () => Promise<readonly Digest[]> {
    const latest = createCache<readonly Digest[]>(1);
    let byFile = new Map<string, Promise<Digest[]>>();
    async function digestFile(file: TableFile): Promise<Digest[]> {
      try {
        return (await batchesOf(file)).map((batch, place) => digest(batch, file, place));
      } catch (error) {
        onProblem(file.path, `its columns are not those of ${table.name} (${causeOf(error)})`);
        return [];
      }
    }
    async function digestAll(files: readonly TableFile[]): Promise<Digest[]> {
      const known = byFile;
      // In turn, so that only one file at a time is in memory for it.
      let turn: Promise<unknown> = Promise.resolve();
      const queued = (file: TableFile): Promise<Digest[]> => {
        const own = turn.then(() => digestFile(file));
        turn = own;
        return own;
      };
      byFile = new Map(files.map((file) => [file.stamp, known.get(file.stamp) ?? queued(file)]));
      return (await Promise.all(byFile.values())).flat(1) as Digest[];
    }
    return async () => {
      const { files, stamp } = await list();
      return latest(stamp, () => digestAll(files));
    };
  }

  return { list, batchesOf, digests };
}
