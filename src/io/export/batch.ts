import { type Table as ArrowTable, Vector } from 'apache-arrow';
import type { Table } from '../../pipelines/table.js';

/** A list is a typed array, as binary is. A timestamp is in milliseconds. */
export type Value = string | number | bigint | boolean | ArrayLike<number | bigint> | null;

/** Some rows of a table: for each of its declared columns, their values. */
export type Batch = readonly (readonly Value[])[];

export interface Exported {
  readonly table: Table;
  readonly batches: AsyncIterable<Batch>;
  /** Asked for after the last batch. */
  metadata(): ReadonlyMap<string, string>;
}

/** A column that the file lacks, since it is optional or was added later, is null. */
export function batchOf(table: Table, file: ArrowTable, rows: readonly number[]): Batch {
  return Object.keys(table.columns).map((name) => {
    const column = file.getChild(name);
    return rows.map((row): Value => {
      const cell = column?.get(row) ?? null;
      return cell instanceof Vector ? cell.toArray() : cell;
    });
  });
}

export const isList = (value: Value): value is ArrayLike<number | bigint> =>
  typeof value === 'object' && value !== null;
