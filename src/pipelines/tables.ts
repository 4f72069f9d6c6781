import { declareTable, type Table } from './table.js';

export const shotsTable = declareTable('shots', 1, {
  start_frame: 'int64',
  end_frame: 'int64',
  start_time: 'float64',
  end_time: 'float64',
  vector: 'vector',
  ended_by: 'string',
});

export const codesTable = declareTable('codes', 1, {
  start_frame: 'int64',
  channel: 'string',
  part: 'int32',
  values: 'floats',
});

export const conceptsTable = declareTable('concepts', 1, { start_frame: 'int64', concept: 'string', score: 'float32' });

export const errorsTable = declareTable('errors', 1, { source: 'string', reason: 'string' });

export const TABLES: ReadonlyMap<string, Table> = new Map(
  [shotsTable, codesTable, conceptsTable, errorsTable].map((table) => [table.name, table as Table]),
);
