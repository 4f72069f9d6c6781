import { join } from 'node:path';
import type { Row, Table } from '../../pipelines/table.js';
import { writeAtomically } from '../atomic-file.js';
import { encodeRows, type Metadata } from './encode.js';

/** For rows that are made from a folder's own, and replace those made before under the same `name`. */
export async function replaceRows(
  folder: string,
  table: Table,
  name: string,
  rows: readonly Row[],
  metadata: Metadata,
): Promise<void> {
  await writeAtomically(join(folder, table.name, `${name}.arrow`), encodeRows(table, rows, metadata, 'file'));
}
