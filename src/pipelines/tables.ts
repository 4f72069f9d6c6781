import { declareTable, type Table } from './table.js';

export const shotsTable = declareTable('shots', 1, {
  start_frame: 'int64',
  end_frame: 'int64',
  start_time: 'float64',
  end_time: 'float64',
  vector: 'vector',
  ended_by: 'string',
  thumbnail: 'bytes',
});

export const codesTable = declareTable('codes', 1, {
  start_frame: 'int64',
  channel: 'string',
  part: 'int32',
  values: 'floats',
});

export const conceptsTable = declareTable('concepts', 1, {
  start_frame: 'int64',
  concept: 'string',
  score: 'float32',
  margin: 'float32',
  track: 'optionalInt64',
});

export const clustersTable = declareTable('clusters', 1, { start_frame: 'int64', cluster: 'int32' });

export const masksTable = declareTable('masks', 1, {
  frame: 'int64',
  time: 'float64',
  y0: 'int32',
  width: 'int32',
  height: 'int32',
  run_ids: 'int64s',
  run_lengths: 'int32s',
  quality_d: 'extraFloat32',
  quality_e: 'extraFloat32',
  quality_q: 'extraFloat32',
  quality_h: 'extraFloat32',
  quality_c: 'extraFloat32',
  quality_dd: 'extraFloat32',
});

export const regionsTable = declareTable('regions', 1, {
  frame: 'int64',
  time: 'float64',
  region: 'int64',
  area: 'int64',
  x0: 'int32',
  y0: 'int32',
  x1: 'int32',
  y1: 'int32',
  mean: 'floats',
  vector: 'optionalVector',
  distinctiveness: 'extraFloat32',
});

export const mergesTable = declareTable('merges', 1, {
  frame: 'int64',
  region: 'int64',
  into: 'int64',
  cost: 'float64',
  hierarchy: 'boolean',
});

export const edgesTable = declareTable('edges', 1, {
  frame: 'int64',
  time: 'float64',
  x0: 'float32',
  y0: 'float32',
  x1: 'float32',
  y1: 'float32',
  contrast: 'float32',
  maximum: 'boolean',
});

export const scenesTable = declareTable('scenes', 1, {
  frame: 'int64',
  time: 'float64',
  width: 'int32',
  bands: 'int32s',
  scale: 'string',
  scale_from: 'string',
  looks: 'floats',
  lambda: 'float64',
  georeference: 'string',
});

export const detectionsTable = declareTable('detections', 1, {
  frame: 'int64',
  time: 'float64',
  track: 'int64',
  x0: 'int32',
  y0: 'int32',
  x1: 'int32',
  y1: 'int32',
  score: 'float32',
  lon: 'optionalFloat64',
  lat: 'optionalFloat64',
  area: 'int64',
  contrast: 'float32',
  novelty: 'optionalFloat64',
});

export const eventsTable = declareTable('events', 1, {
  event_id: 'string',
  phase: 'string',
  rule: 'string',
  track: 'optionalInt64',
  kind: 'string',
  start_frame: 'int64',
  end_frame: 'int64',
  start_time: 'float64',
  end_time: 'float64',
  score: 'float32',
  thumbnail: 'bytes',
  signal: 'floats',
  label: 'optionalString',
  label_score: 'optionalFloat64',
  clip: 'optionalString',
});

export const errorsTable = declareTable('errors', 1, { source: 'string', reason: 'string' });

export const TABLES: ReadonlyMap<string, Table> = new Map(
  [
    shotsTable,
    codesTable,
    conceptsTable,
    clustersTable,
    masksTable,
    regionsTable,
    mergesTable,
    edgesTable,
    scenesTable,
    detectionsTable,
    eventsTable,
    errorsTable,
  ].map((table) => [table.name, table as Table]),
);
