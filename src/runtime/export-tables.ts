import type { Table as ArrowTable } from 'apache-arrow';
import { filesOf } from '../io/arrow/read-tables.js';
import { tableFiles } from '../io/arrow/table-files.js';
import { writeAtomically } from '../io/atomic-file.js';
import { type Batch, batchOf } from '../io/export/batch.js';
import { encodeCsv } from '../io/export/csv.js';
import { encodeParquet } from '../io/export/parquet.js';
import type { Table } from '../pipelines/table.js';
import { detectionsTable, TABLES } from '../pipelines/tables.js';

const ENCODERS = { parquet: encodeParquet, csv: encodeCsv };
export type TableFormat = keyof typeof ENCODERS;

export interface TableExport {
  readonly folder: string;
  readonly format: TableFormat;
  readonly stream?: string;
  /** For detections. */
  readonly minScore: number;
  warn(text: string): void;
}

/** Those that have a file. */
export async function tablesIn(folder: string): Promise<Table[]> {
  const found: Table[] = [];
  for (const table of TABLES.values()) {
    if ((await tableFiles(folder, table.name)).length > 0) found.push(table);
  }
  return found;
}

function wantedRows(table: Table, file: ArrowTable, { stream, minScore }: TableExport): number[] {
  const streams = stream === undefined ? null : file.getChild('stream');
  const scores = table.name === detectionsTable.name ? file.getChild('score') : null;
  return Array.from({ length: file.numRows }, (_, row) => row).filter(
    (row) => (!streams || streams.get(row) === stream) && !(scores && scores.get(row) < minScore),
  );
}

/** Writes all of a table's files as one, holding one of them at a time. Returns how many rows it has. */
export async function exportTable(path: string, table: Table, options: TableExport): Promise<number> {
  const seen = new Map<string, Set<string>>();
  let count = 0;

  async function* batches(): AsyncGenerator<Batch> {
    for await (const file of filesOf(options.folder, table.name)) {
      if (Number(file.schema.metadata.get('framesift.format_version')) > table.version)
        throw new Error(`a later release wrote some of ${table.name}; upgrade framesift`);
      const rows = wantedRows(table, file, options);
      if (rows.length === 0) continue;
      for (const [key, value] of file.schema.metadata) seen.set(key, (seen.get(key) ?? new Set<string>()).add(value));
      count += rows.length;
      yield batchOf(table, file, rows);
    }
  }

  // Only what holds for every row.
  const metadata = (): Map<string, string> =>
    new Map([
      ...[...seen].flatMap(([key, [value, other]]): [string, string][] => (other === undefined ? [[key, value]] : [])),
      ['framesift.table', table.name],
      ['framesift.format_version', String(table.version)],
    ]);
  await writeAtomically(path, ENCODERS[options.format]({ table, batches: batches(), metadata }));
  const models = seen.get('framesift.model')?.size ?? 0;
  if (models > 1) options.warn(`${table.name} has rows of ${models} models, whose vectors and scores do not compare`);
  return count;
}
