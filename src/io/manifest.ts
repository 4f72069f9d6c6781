import { UsageError } from '../errors.js';
import { isUrl } from './media/names.js';
import { pathNamedIn } from './named-path.js';
import { numberIn, parseSheet, readSheetText, type SheetRow } from './sheet.js';
import { secondsIn } from './time-text.js';

export interface ManifestRow extends SheetRow {
  /** Joined to the manifest's folder. */
  readonly path: string;
  /** Empty where the row has none. */
  readonly label: string;
  readonly start?: number;
  readonly end?: number;
}

function timeIn({ place, figure }: SheetRow, column: string): number | undefined {
  const text = figure(column);
  const seconds = numberIn(text) >= 0 ? numberIn(text) : secondsIn(text);
  if (seconds === undefined && text !== '')
    throw new UsageError(`${place}: ${column} "${text}" is not a time; give seconds or h:mm:ss`);
  return seconds;
}

function pathIn({ place, cell }: SheetRow, manifest: string): string {
  const written = cell('path');
  if (written === '') throw new UsageError(`${place}: the path is empty`);
  return isUrl(written) ? written : pathNamedIn(manifest, written);
}

/** Lines end in "\n". */
export function parseManifest(text: string, manifest: string): ManifestRow[] {
  const sheet = parseSheet(text, 'path', manifest);
  if (!sheet) throw new UsageError(`${manifest}: no header with a "path" column; start it with "path,label"`);
  return sheet.rows.map((row) => {
    const path = pathIn(row, manifest);
    const [start, end] = [timeIn(row, 'start'), timeIn(row, 'end')];
    if (end !== undefined && end <= (start ?? 0)) throw new UsageError(`${row.place}: the end is not after the start`);
    return { ...row, path, label: row.cell('label').normalize(), start, end };
  });
}

export async function readManifest(manifest: string): Promise<ManifestRow[]> {
  const rows = parseManifest(await readSheetText(manifest), manifest);
  if (rows.length === 0) throw new UsageError(`${manifest}: there are no rows under the header`);
  return rows;
}
