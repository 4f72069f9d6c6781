import { ByteWriter, type KeyValue, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import type { ColumnType } from '../../pipelines/table.js';
import { type Exported, isList, type Value } from './batch.js';

/** Values in a row group, those of lists included. They bound the memory. */
const GROUP_VALUES = 2 ** 20;

type Leaf = Omit<SchemaElement, 'name'>;
const STRING: Leaf = { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } };
const FLOATS = { type: 'FLOAT', list: true } as const;

const TYPES: Readonly<Record<ColumnType, Leaf & { readonly list?: boolean }>> = {
  string: STRING,
  optionalString: STRING,
  bytes: { type: 'BYTE_ARRAY' },
  boolean: { type: 'BOOLEAN' },
  int32: { type: 'INT32' },
  int64: { type: 'INT64' },
  optionalInt64: { type: 'INT64' },
  float32: { type: 'FLOAT' },
  extraFloat32: { type: 'FLOAT' },
  float64: { type: 'DOUBLE' },
  optionalFloat64: { type: 'DOUBLE' },
  timestamp: {
    type: 'INT64',
    converted_type: 'TIMESTAMP_MILLIS',
    logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' },
  },
  floats: FLOATS,
  vector: FLOATS,
  optionalVector: FLOATS,
  int32s: { type: 'INT32', list: true },
  int64s: { type: 'INT64', list: true },
};

function elementsOf(name: string, type: ColumnType): SchemaElement[] {
  const { list, ...leaf } = TYPES[type];
  if (!list) return [{ name, repetition_type: 'OPTIONAL', ...leaf }];
  return [
    { name, repetition_type: 'OPTIONAL', converted_type: 'LIST', logical_type: { type: 'LIST' }, num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    { name: 'element', repetition_type: 'REQUIRED', ...leaf },
  ];
}

function cellOf(value: Value, type: ColumnType): unknown {
  if (type === 'timestamp' && value !== null) return BigInt(Number(value));
  return TYPES[type].list && isList(value) ? Array.from(value) : value;
}

/** A Parquet file, a row group at a time. */
export async function* encodeParquet({ table, batches, metadata }: Exported): AsyncGenerator<Uint8Array> {
  const columns = Object.entries(table.columns);
  const bytes = new ByteWriter();
  const kvMetadata: KeyValue[] = [];
  const schema = [
    { name: 'root', num_children: columns.length },
    ...columns.flatMap(([name, type]) => elementsOf(name, type)),
  ];
  const writer = new ParquetWriter({ writer: bytes, schema, kvMetadata });
  let group = columns.map((): unknown[] => []);
  let values = 0;

  function taken(): Uint8Array {
    const piece = bytes.getBytes().slice();
    bytes.index = 0;
    return piece;
  }

  async function writeGroup(): Promise<Uint8Array> {
    // Seeking a dictionary among a vector's floats takes long, and finds none.
    const columnData = columns.map(([name, type], i) => ({
      name,
      data: group[i],
      encoding: TYPES[type] === FLOATS ? ('PLAIN' as const) : undefined,
    }));
    if (values > 0) await writer.write({ columnData, rowGroupSize: group[0].length });
    [group, values] = [columns.map(() => []), 0];
    return taken();
  }

  for await (const batch of batches) {
    for (let row = 0; row < batch[0].length; row++) {
      for (const [i, [, type]] of columns.entries()) {
        const value = batch[i][row];
        group[i].push(cellOf(value, type));
        values += isList(value) ? 1 + value.length : 1;
      }
      if (values >= GROUP_VALUES) yield await writeGroup();
    }
  }
  yield await writeGroup();
  for (const [key, value] of metadata()) kvMetadata.push({ key, value });
  await writer.finish();
  yield taken();
}
