// The tables of a results folder, each read only when it is first asked for.
import { type IndexedTable, indexTable } from '../../io/arrow/find-rows.js';
import { createFileCache, openGrowingTable } from '../../io/arrow/growing-table.js';
import type { Table } from '../../pipelines/table.js';

const CACHED_BYTES = 2 ** 28;

export interface Folder {
  /** None for a run that writes to Kafka. */
  readonly path: string | undefined;
  table<Own extends Table['columns']>(table: Table<Own>): IndexedTable<Own>;
  /** Changes when one of them does. */
  stampOf(...tables: Table[]): Promise<string>;
  problem(source: string, reason: string): void;
}

export function openFolder(path: string | undefined, problem: Folder['problem']): Folder {
  const cache = createFileCache(CACHED_BYTES);
  const opened = new Map<string, unknown>();
  function table<Own extends Table['columns']>(own: Table<Own>): IndexedTable<Own> {
    if (!opened.has(own.name)) opened.set(own.name, indexTable(own, openGrowingTable(path, own, cache, problem)));
    return opened.get(own.name) as IndexedTable<Own>;
  }
  return {
    path,
    table,
    stampOf: async (...tables) =>
      (await Promise.all(tables.map(async (own) => (await table(own).list()).stamp))).join(),
    problem,
  };
}
