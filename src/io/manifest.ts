import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { causeOf, UsageError } from '../errors.js';
import { isUrl } from './media/names.js';
import { readText } from './text-file.js';
import { secondsIn } from './time-text.js';

export interface ManifestRow {
  /** Joined to the manifest's folder. */
  readonly path: string;
  /** Empty where the row has none. */
  readonly label: string;
  readonly start?: number;
  readonly end?: number;
  /** `clips.csv, line 12`, for messages. */
  readonly place: string;
  /** Any column's text, or empty. */
  cell(name: string): string;
}

const DELIMITERS = [',', ';', '\t', '|'];
const LINE_END = /\r\n|\r|\n/;

const columnName = (cell: string): string => cell.replaceAll('"', '').trim().toLowerCase();

/** The header is the first line with a `path` cell: a title may stand above it. */
function findHeader(lines: readonly string[]): { line: number; delimiter: string } | undefined {
  for (const [line, text] of lines.entries()) {
    const delimiter = DELIMITERS.find((mark) => text.split(mark).map(columnName).includes('path'));
    if (delimiter) return { line, delimiter };
  }
  return undefined;
}

function parseTime(text: string, what: string): number | undefined {
  const seconds = secondsIn(text);
  if (seconds === undefined && text !== '')
    throw new UsageError(`${what} "${text}" is not a time; give seconds or h:mm:ss`);
  return seconds;
}

function resolvePath(manifest: string, cell: string): string {
  if (isUrl(cell)) return cell;
  const located = (path: string): string => (isAbsolute(path) ? path : join(dirname(manifest), path));
  return cell.includes('\\') && !existsSync(located(cell)) ? located(cell.replaceAll('\\', '/')) : located(cell);
}

export function parseManifest(text: string, manifest: string): ManifestRow[] {
  const lines = text.split(LINE_END);
  const header = findHeader(lines);
  if (!header) throw new UsageError(`${manifest}: no header with a "path" column; start it with "path,label"`);
  let records: { record: string[]; info: { lines: number } }[];
  try {
    const body = lines.map((line, i) => (i < header.line ? '' : line)).join('\n');
    const leniently = { relax_column_count: true, relax_quotes: true, skip_empty_lines: true, trim: true };
    records = parse(body, { delimiter: header.delimiter, info: true, ...leniently }) as unknown as typeof records;
  } catch (error) {
    throw new UsageError(`${manifest}: ${causeOf(error)}`);
  }
  const names = records[0].record.map(columnName);
  const filled = records.slice(1).filter(({ record }) => record.some((cell) => cell.trim() !== ''));
  return filled.map(({ record, info }) => {
    const place = `${manifest}, line ${info.lines}`;
    const cell = (name: string): string => record[names.indexOf(name)]?.trim() ?? '';
    if (record.slice(names.length).some((extra) => extra !== '')) {
      throw new UsageError(`${place}: more cells than the header has; quote a cell that holds "${header.delimiter}"`);
    }
    if (cell('path') === '') throw new UsageError(`${place}: the path is empty`);
    const start = parseTime(cell('start'), `${place}: start`);
    const end = parseTime(cell('end'), `${place}: end`);
    if (end !== undefined && end <= (start ?? 0)) throw new UsageError(`${place}: the end is not after the start`);
    return { path: resolvePath(manifest, cell('path')), label: cell('label').normalize(), start, end, place, cell };
  });
}

export async function readManifest(manifest: string): Promise<ManifestRow[]> {
  const text = await readText(manifest).catch((error: unknown) => {
    throw new UsageError(`${manifest}: ${causeOf(error)}`);
  });
  const rows = parseManifest(text, manifest);
  if (rows.length === 0) throw new UsageError(`${manifest}: there are no rows under the header`);
  return rows;
}
