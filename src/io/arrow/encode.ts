// From a declared table's rows to Arrow. Schemas are always explicit: inference would make strings
// dictionaries, which some readers refuse.
import {
  Table as ArrowTable,
  Binary,
  Bool,
  type Data,
  Field,
  FixedSizeList,
  Float32,
  Float64,
  Int32,
  Int64,
  List,
  makeData,
  RecordBatch,
  Schema,
  Struct,
  TimestampMillisecond,
  tableToIPC,
  Utf8,
} from 'apache-arrow';
import { concatenate } from '../../methods/maths/vector.js';
import type { Cell, ColumnType, Row, Table } from '../../pipelines/table.js';

export type Metadata = Readonly<Record<string, string>>;

const ITEM = new Field('item', new Float32(), true);
const OMISSIBLE: readonly ColumnType[] = ['optionalVector', 'extraFloat32'];
const NULLABLE: readonly ColumnType[] = ['timestamp', 'optionalFloat64', 'optionalInt64', 'optionalString', 'bytes'];

function offsetsOf(items: readonly { length: number }[]): Int32Array {
  const offsets = new Int32Array(items.length + 1);
  for (const [i, { length }] of items.entries()) offsets[i + 1] = offsets[i] + length;
  return offsets;
}

function floatsOf(lists: readonly Float32Array[]): Data<Float32> {
  const data = concatenate(lists);
  return makeData({ type: new Float32(), length: data.length, data });
}

function bitsOf(flags: readonly boolean[]): Uint8Array {
  const bits = new Uint8Array(Math.ceil(flags.length / 8));
  for (const [i, flag] of flags.entries()) if (flag) bits[i >> 3] |= 1 << (i & 7);
  return bits;
}

function wholeLists(type: 'int32s' | 'int64s', lists: readonly (Int32Array | Float64Array)[]): Data {
  const valueOffsets = offsetsOf(lists);
  const length = valueOffsets[lists.length];
  const words = new Int32Array(type === 'int32s' ? length : 2 * length);
  for (const [i, list] of lists.entries()) {
    if (type === 'int32s') words.set(list, valueOffsets[i]);
    // An int64 as its two halves, since making a BigInt for each of so many is slow.
    for (let j = 0; j < list.length && type === 'int64s'; j++) {
      words[2 * (valueOffsets[i] + j)] = list[j];
      words[2 * (valueOffsets[i] + j) + 1] = Math.floor(list[j] / 2 ** 32);
    }
  }
  const child =
    type === 'int32s'
      ? makeData({ type: new Int32(), length, data: words })
      : makeData({ type: new Int64(), length, data: new BigInt64Array(words.buffer) });
  return makeData({ type: new List(new Field('item', child.type, true)), length: lists.length, valueOffsets, child });
}

function nullsOf(cells: readonly Cell[]): { length: number; nullCount: number; nullBitmap: Uint8Array } {
  const present = cells.map((cell) => cell !== undefined);
  return { length: cells.length, nullCount: present.filter((there) => !there).length, nullBitmap: bitsOf(present) };
}

function columnOf(type: ColumnType, cells: readonly Cell[]): Data {
  const { length } = cells;
  const numbers = cells as readonly number[];
  const lists = cells as readonly Float32Array[];
  switch (type) {
    case 'string':
    case 'optionalString': {
      const texts = cells.map((cell) => Buffer.from((cell as string | undefined) ?? ''));
      return makeData({
        type: new Utf8(),
        ...nullsOf(cells),
        valueOffsets: offsetsOf(texts),
        data: Buffer.concat(texts),
      });
    }
    case 'bytes': {
      const blobs = cells.map((cell) => (cell as Uint8Array | undefined) ?? new Uint8Array(0));
      return makeData({
        type: new Binary(),
        ...nullsOf(cells),
        valueOffsets: offsetsOf(blobs),
        data: Buffer.concat(blobs),
      });
    }
    case 'boolean':
      return makeData({ type: new Bool(), length, data: bitsOf(cells as readonly boolean[]) });
    case 'int32s':
    case 'int64s':
      return wholeLists(type, cells as readonly Int32Array[]);
    case 'int32':
      return makeData({ type: new Int32(), length, data: Int32Array.from(numbers) });
    case 'int64':
      return makeData({ type: new Int64(), length, data: BigInt64Array.from(numbers, BigInt) });
    case 'optionalInt64':
      return makeData({
        type: new Int64(),
        ...nullsOf(cells),
        data: BigInt64Array.from(numbers, (cell) => BigInt(cell ?? 0)),
      });
    case 'float32':
    case 'extraFloat32':
      return makeData({ type: new Float32(), length, data: Float32Array.from(numbers) });
    case 'float64':
      return makeData({ type: new Float64(), length, data: Float64Array.from(numbers) });
    case 'optionalFloat64':
      return makeData({ type: new Float64(), ...nullsOf(cells), data: Float64Array.from(numbers) });
    case 'timestamp': {
      const data = BigInt64Array.from(numbers, (cell) => BigInt(Math.round(cell ?? 0)));
      return makeData({ type: new TimestampMillisecond('UTC'), ...nullsOf(cells), data });
    }
    case 'floats':
      return makeData({ type: new List(ITEM), length, valueOffsets: offsetsOf(lists), child: floatsOf(lists) });
    case 'vector':
    case 'optionalVector':
      return makeData({ type: new FixedSizeList(lists[0].length, ITEM), length, child: floatsOf(lists) });
  }
}

/** One or more rows, as a whole Arrow IPC file or stream. Each key of `metadata` gets the prefix `framesift.`. */
export function encodeRows(
  table: Table,
  rows: readonly Row[],
  metadata: Metadata,
  format: 'file' | 'stream',
): Uint8Array {
  const columns = Object.entries(table.columns).filter(
    ([name, type]) => !OMISSIBLE.includes(type) || rows[0]?.[name] !== undefined,
  );
  const children = columns.map(([name, type]) =>
    columnOf(
      type,
      rows.map((row) => row[name]),
    ),
  );
  const fields = columns.map(([name, type], i) => new Field(name, children[i].type, NULLABLE.includes(type)));
  const entries = Object.entries({ table: table.name, format_version: String(table.version), ...metadata });
  const schema = new Schema(fields, new Map(entries.map(([key, value]) => [`framesift.${key}`, value])));
  const data = makeData({ type: new Struct(fields), length: rows.length, children });
  return tableToIPC(new ArrowTable([new RecordBatch(schema, data)]), format);
}
