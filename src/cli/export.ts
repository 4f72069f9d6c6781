import { dirname, join, parse } from 'node:path';
import { causeOf, UsageError } from '../errors.js';
import { readPlaces, recordedPaths } from '../io/arrow/input-places.js';
import { readScenes, type StoredScene } from '../io/arrow/read-scenes.js';
import { matchStream, streamsIn } from '../io/arrow/read-tables.js';
import { removeLeftovers, spareInputs } from '../io/atomic-file.js';
import { suggestion } from '../methods/options.js';
import type { Table } from '../pipelines/table.js';
import { exportDetections, exportLabels } from '../runtime/export-scenes.js';
import { exportTable, type TableFormat, tablesIn } from '../runtime/export-tables.js';
import { say } from './log.js';
import { count, exitStatus, tableLines, withTerminal } from './terminal.js';

interface Flags {
  readonly to?: string;
  readonly format?: TableFormat;
  readonly table: readonly string[];
  readonly stream?: string;
  readonly lambda?: number;
  readonly minScore?: number;
}

const TABLE_FORMATS = ['parquet', 'csv'] as const;
const formatOf = (path: string): TableFormat | undefined =>
  TABLE_FORMATS.find((format) => path.toLowerCase().endsWith(`.${format}`));
const isGeoJson = (path: string): boolean => /\.(geo)?json$/i.test(path);
const isTiff = (path: string): boolean => /\.tiff?$/i.test(path);

/** Stream names come from Kafka keys too, so only their plain characters reach a file's name. */
function labelFiles(scenes: readonly StoredScene[], folder: string): [string, StoredScene][] {
  const taken = new Set<string>();
  return scenes.map((scene) => {
    const stem =
      parse(scene.stream)
        .name.replace(/[^\p{L}\p{N}_-]+/gu, '_')
        .slice(0, 60) || 'scene';
    let name = stem;
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${stem}-${copy}`;
    taken.add(name.toLowerCase());
    return [join(folder, `${name}.labels.tif`), scene];
  });
}

/** Where the files that the folder was made from may be. */
async function inputPaths(streams: readonly string[], folder: string): Promise<string[]> {
  const { places } = await readPlaces(folder);
  const renamed = places.flatMap((own) => own.renamed.map(([stream]) => stream));
  return [...streams, ...[...streams, ...renamed].flatMap((stream) => recordedPaths(places, stream))];
}

async function exportScenes(
  folder: string,
  to: string,
  { stream, lambda, minScore = -Infinity }: Flags,
): Promise<number> {
  const streams = await streamsIn(folder, 'scenes');
  if (streams.length === 0) throw new UsageError(`${folder} has no radar scenes; make some with "framesift run sar"`);
  await spareInputs('--to', to, await inputPaths(streams, folder));
  const only = stream === undefined ? undefined : matchStream(streams, stream, folder);
  if (isTiff(to) && !only && streams.length > 1) {
    throw new UsageError(
      `${folder} has ${streams.length} scenes and a GeoTIFF holds one; choose it with --stream, or give --to a folder`,
    );
  }
  const scenes = await readScenes(folder, (name) => name === (only ?? name), lambda);
  const { terminal } = await withTerminal({ drains: false }, async (monitor) => {
    if (!isTiff(to)) {
      const path = isGeoJson(to) ? to : join(to, 'detections.geojson');
      const written = await exportDetections(path, scenes, minScore, monitor.warning);
      say(`Wrote ${count(written, 'detection')} to ${path}.`);
    }
    if (isGeoJson(to)) return;
    const masked = scenes.filter(({ height }) => height > 0);
    const files = isTiff(to)
      ? masked.slice(-1).map((scene): [string, StoredScene] => [to, scene])
      : labelFiles(masked, to);
    for (const [path, scene] of files) await exportLabels(path, scene);
    say(`Wrote the regions of ${count(files.length, 'scene')} to ${files.length === 1 ? files[0][0] : to}.`);
  });
  return exitStatus(terminal);
}

/** One file holds one table: that of --table, or that which the file is named for. */
function chosenTables(present: readonly Table[], folder: string, to: string, named: readonly string[]): Table[] {
  const names = present.map(({ name }) => name);
  const missing = named.find((name) => !names.includes(name));
  if (missing !== undefined) throw new UsageError(`${folder} has no table "${missing}"; ${suggestion(missing, names)}`);
  const oneFile = formatOf(to) !== undefined;
  const wanted = named.length > 0 ? named : oneFile && names.includes(parse(to).name) ? [parse(to).name] : names;
  const chosen = present.filter(({ name }) => wanted.includes(name));
  if (oneFile && chosen.length > 1)
    throw new UsageError(`${to} can hold one table; give one --table of ${names.join(', ')}, or give --to a folder`);
  return chosen;
}

async function streamNamed(name: string, folder: string, tables: readonly Table[]): Promise<string> {
  const streams = new Set<string>();
  for (const table of tables) for (const own of await streamsIn(folder, table.name)) streams.add(own);
  return matchStream([...streams], name, folder);
}

async function exportTables(folder: string, to: string, present: readonly Table[], flags: Flags): Promise<number> {
  const { format = formatOf(to) ?? 'parquet', lambda, minScore = -Infinity } = flags;
  if (isGeoJson(to) || isTiff(to) || format !== (formatOf(to) ?? format))
    throw new UsageError(`${to} is not a name for ${format}; give --to a .${format} file or a folder`);
  if (lambda !== undefined)
    throw new UsageError("--lambda is for a radar scene's GeoTIFF; tables are exported as they are");
  const tables = chosenTables(present, folder, to, flags.table);
  const stream = flags.stream === undefined ? undefined : await streamNamed(flags.stream, folder, tables);
  const placeOf = (table: string): string => (formatOf(to) ? to : join(to, `${table}.${format}`));
  const counts = new Map<string, number>();
  const { terminal } = await withTerminal({ drains: false }, async ({ progress, problem, warning }) => {
    for (const [place, table] of tables.entries()) {
      progress(`export ${table.name}`, place / tables.length);
      await removeLeftovers(dirname(placeOf(table.name)));
      await exportTable(placeOf(table.name), table, { folder, format, stream, minScore, warn: warning }).then(
        (rows) => counts.set(table.name, rows),
        (error: unknown) => problem(table.name, causeOf(error)),
      );
    }
  });
  say(`Wrote ${count(counts.size, 'table')}.`);
  for (const line of tableLines(counts, placeOf)) say(line);
  return exitStatus(terminal);
}

/** Unless the flags say otherwise, radar scenes go to GIS formats, and all other results to Parquet. */
export async function exportResults(folder: string, flags: Flags): Promise<number> {
  const { to = join(folder, 'export') } = flags;
  const present = await tablesIn(folder);
  if (present.length === 0) throw new UsageError(`${folder} has no results; give the --out of "framesift run"`);
  const tabular = flags.format !== undefined || flags.table.length > 0 || formatOf(to) !== undefined;
  const spatial = isGeoJson(to) || isTiff(to) || present.some(({ name }) => name === 'scenes');
  return spatial && !tabular ? exportScenes(folder, to, flags) : exportTables(folder, to, present, flags);
}
