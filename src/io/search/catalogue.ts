// The shelves of an output folder, brought up to date with its `shots` table when it is opened.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, UsageError } from '../../errors.js';
import { TABLE_FILE } from '../arrow/table-files.js';
import { OWN_PREFIX, writeAtomically } from '../atomic-file.js';
import { createFileReader, type ReadAt } from './file-reader.js';
import { type FileStamp, openShelf, type Shelf } from './shelf.js';

const SHELF_ROWS = 65_536;
const SMALL_ROWS = SHELF_ROWS / 8;
/** Fewer shots than this are quicker to read again than to keep a file for. */
const LEAST_STORED = 500;

export interface Catalogue {
  readonly folder: string;
  readonly shelves: readonly Shelf[];
  close(): void;
}

export interface CatalogueOptions {
  /** For more than one search. */
  readonly keep?: boolean;
  progress(stage: string, fraction: number): void;
  problem(source: string, reason: string): void;
  warning(warning: string): void;
}

function stampsIn(folder: string, wanted: RegExp): FileStamp[] {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => wanted.test(name)) : [];
  return names.sort().flatMap((name) => {
    const info = statSync(join(folder, name), { throwIfNoEntry: false });
    return info ? [{ name, size: info.size, modified: info.mtimeMs }] : [];
  });
}

function discard(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // The folder is another user's. What is stale there is passed over each time.
  }
}

const keyOf = ({ name, size, modified }: FileStamp): string => `${name} ${size} ${modified}`;

export async function openCatalogue(folder: string, options: CatalogueOptions): Promise<Catalogue> {
  const table = join(folder, 'shots');
  const files = stampsIn(table, TABLE_FILE);
  if (files.length === 0)
    throw new UsageError(`${folder} holds no shots; make some with "framesift run index INPUT --out ${folder}"`);
  const reader = createFileReader();
  const open = (read: ReadAt, size: number): Shelf | undefined =>
    openShelf(read, size, (name) => reader.of(join(table, name)), options.keep === true);
  const left = new Map(files.map((file) => [keyOf(file), file]));
  const stored = new Map<string, Shelf>();
  for (const { name, size } of stampsIn(folder, /^\.framesift-.*\.shelf$/)) {
    const shelf = open(reader.of(join(folder, name)), size);
    if (shelf?.files.every((file) => left.has(keyOf(file)))) stored.set(name, shelf);
    else discard(join(folder, name));
    for (const file of stored.get(name)?.files ?? []) left.delete(keyOf(file));
  }
  if (left.size === 0) return { folder, shelves: [...stored.values()], close: reader.close };

  // Small shelves are made again with the new files, or a growing folder would end with one for each search.
  const small = [...stored].filter(([, { rows }]) => rows < SMALL_ROWS);
  const shelves = [...stored.values()].filter(({ rows }) => rows >= SMALL_ROWS);
  for (const [name] of small) discard(join(folder, name));
  const unshelved = [...small.flatMap(([, shelf]) => shelf.files), ...left.values()];
  const { makeShelves } = await import('./make-shelves.js');
  const reporting = {
    problem: options.problem,
    progress: (share: number): void => options.progress('catalogue', share),
  };
  for await (const bytes of makeShelves(table, unshelved, SHELF_ROWS, reporting)) {
    const fromMemory: ReadAt = (target, position) => {
      bytes.copy(target, 0, position, position + target.length);
      return target;
    };
    const shelf = open(fromMemory, bytes.length) as Shelf;
    shelves.push(shelf);
    if (shelf.rows < LEAST_STORED) continue;
    const name = createHash('sha256').update(shelf.files.map(keyOf).join()).digest('hex').slice(0, 16);
    await writeAtomically(join(folder, `${OWN_PREFIX}${name}.shelf`), bytes).catch((error: unknown) =>
      options.warning(
        `the search cache can't be kept, so every search makes it again (${causeOf(error).replace(/^.*: /, '')})`,
      ),
    );
  }
  if (shelves.length === 0) throw new UsageError(`${folder} holds no shots that can be read`);
  return { folder, shelves, close: reader.close };
}
