// Keeps an output folder in order over months: joins small files, and deletes old ones. A file is named for
// its series and the numbers that it holds, so one that a crash left beside its replacement can be told.
import { readFile, rm, stat, utimes } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { Table as ArrowTable, type Schema, tableFromIPC, tableToIPC } from 'apache-arrow';
import { causeOf } from '../../errors.js';
import { TABLES } from '../../pipelines/tables.js';
import { OWN_PREFIX, prepareFolder, removeLeftovers, writeAtomically } from '../atomic-file.js';
import type { FileLimits } from './rolling-files.js';
import { tableFiles } from './table-files.js';

const POSITIONS = `${OWN_PREFIX}positions.json`;
const INTERVAL_MS = 60_000;
/** In the name of a collected file. A run's own files have fewer. */
export const OFFSET_DIGITS = 16;
/** A collected file, and a run's own. Either may be several that were joined. */
const NAMES = [/^(.+)-(\d{16})-(\d{16})\.arrow$/, /^(\d{8}T\d+Z-[0-9a-f]{8})-(\d{8,})(?:-(\d{8,}))?\.arrow$/];
const SMALL_SHARE = 1 / 4;
/** So that retention by age still finds files that are old enough. */
const LONGEST_SPAN_SECONDS = 86_400;

export interface FolderLimits extends FileLimits {
  /** So many small files in a row are joined. 0 joins none. */
  readonly joinFiles: number;
  readonly keepSeconds?: number;
  readonly keepBytes?: number;
  onWarning(warning: string): void;
}

export interface StoredFile {
  readonly path: string;
  readonly table: string;
  readonly series: string;
  readonly first: string;
  readonly last: string;
  readonly bytes: number;
  readonly modified: number;
}

export const signatureOf = (schema: Schema): string =>
  JSON.stringify([schema.fields.map(String), [...schema.metadata]]);

/** Only files that framesift has named, in order. It deletes those that a joined file has replaced. */
export async function storedFiles(folder: string): Promise<StoredFile[]> {
  const files: StoredFile[] = [];
  for (const table of TABLES.keys()) {
    for (const path of await tableFiles(folder, table)) {
      const [, series, first, last = first] = NAMES.map((pattern) => pattern.exec(basename(path))).find(Boolean) ?? [];
      const info = series && (await stat(path).catch(() => undefined));
      if (info) files.push({ path, table, series, first, last, bytes: info.size, modified: info.mtimeMs });
    }
  }
  const placeOf = ({ table, series }: StoredFile): string => `${table}/${series}`;
  files.sort(
    (a, b) =>
      (placeOf(a) < placeOf(b) ? -1 : Number(placeOf(a) > placeOf(b))) ||
      Number(a.first) - Number(b.first) ||
      Number(b.last) - Number(a.last),
  );
  const kept: StoredFile[] = [];
  for (const file of files) {
    const before = kept[kept.length - 1];
    if (before && placeOf(before) === placeOf(file) && Number(file.last) <= Number(before.last))
      await rm(file.path, { force: true });
    else kept.push(file);
  }
  return kept;
}

/** Joins those with the same schema as the one before. */
async function joinFiles(folder: string, files: readonly StoredFile[]): Promise<void> {
  const tables: ArrowTable[] = [];
  for (const { path } of files) {
    const table = tableFromIPC(await readFile(path));
    if (tables.length > 0 && signatureOf(table.schema) !== signatureOf(tables[0].schema)) break;
    tables.push(table);
  }
  const [first, last] = [files[0], files[tables.length - 1]];
  if (tables.length > 1) {
    const path = join(folder, first.table, `${first.series}-${first.first}-${last.last}.arrow`);
    await writeAtomically(path, tableToIPC(new ArrowTable(tables.flatMap(({ batches }) => batches)), 'file'));
    await utimes(path, new Date(), new Date(last.modified));
    for (const file of files.slice(0, tables.length)) await rm(file.path, { force: true });
  }
  if (tables.length < files.length) await joinFiles(folder, files.slice(tables.length));
}

function runsToJoin(
  files: readonly StoredFile[],
  { maxBytes, joinFiles: least, keepSeconds = Infinity }: FolderLimits,
): StoredFile[][] {
  const span = 1000 * Math.min(LONGEST_SPAN_SECONDS, keepSeconds / 10);
  const runs: { files: StoredFile[]; bytes: number }[] = [];
  let open: (typeof runs)[number] | undefined;
  for (const file of files) {
    const [first] = open?.files ?? [];
    const fits =
      open &&
      first.table === file.table &&
      first.series === file.series &&
      open.bytes + file.bytes <= maxBytes &&
      file.modified - first.modified <= span;
    if (!fits || file.bytes > SMALL_SHARE * maxBytes) open = undefined;
    if (file.bytes > SMALL_SHARE * maxBytes) continue;
    if (!open) {
      open = { files: [], bytes: 0 };
      runs.push(open);
    }
    open.files.push(file);
    open.bytes += file.bytes;
  }
  return runs
    .filter((run) => least > 0 && (run.files.length >= least || run.bytes > (1 - SMALL_SHARE) * maxBytes))
    .map((run) => run.files);
}

/** The last number of each series whose newest file has been deleted. */
export async function readPositions(folder: string): Promise<Record<string, number>> {
  const text = await readFile(join(folder, POSITIONS), 'utf8').catch(() => '{}');
  return JSON.parse(text).positions ?? {};
}

async function retain(folder: string, { keepSeconds = Infinity, keepBytes = Infinity }: FolderLimits): Promise<void> {
  if (keepSeconds === Infinity && keepBytes === Infinity) return;
  let total = 0;
  const doomed = (await storedFiles(folder))
    .reverse()
    .sort((a, b) => b.modified - a.modified)
    .filter(({ bytes, modified }) => {
      total += bytes;
      return total > keepBytes || Date.now() - modified > 1000 * keepSeconds;
    });
  const collected = doomed.filter(({ last }) => last.length === OFFSET_DIGITS);
  if (collected.length > 0) {
    const positions = await readPositions(folder);
    for (const { series, last } of collected) positions[series] = Math.max(positions[series] ?? 0, Number(last));
    await writeAtomically(join(folder, POSITIONS), Buffer.from(JSON.stringify({ version: 1, positions })));
  }
  for (const { path } of doomed) await rm(path, { force: true });
}

export async function tidy(folder: string, limits: FolderLimits): Promise<void> {
  for (const run of runsToJoin(await storedFiles(folder), limits)) await joinFiles(folder, run);
  await retain(folder, limits);
}

/** Tidies now, every minute, and when it is stopped. A round that fails, as when two runs share the folder, is left for the next. */
export async function startUpkeep(folder: string, limits: FolderLimits): Promise<{ stop(): Promise<void> }> {
  await prepareFolder(folder);
  for (const own of [folder, ...[...TABLES.keys()].map((table) => join(folder, table))]) await removeLeftovers(own);
  let working: Promise<void> = Promise.resolve();
  const round = (): Promise<void> => {
    working = working
      .then(() => tidy(folder, limits))
      .catch((error: unknown) => limits.onWarning(`can't tidy ${folder}: ${causeOf(error)}`));
    return working;
  };
  await round();
  const timer = setInterval(round, INTERVAL_MS).unref();
  return {
    stop(): Promise<void> {
      clearInterval(timer);
      return round();
    },
  };
}
