// Cells of a record batch, straight from its buffers. Arrow's own row objects are too slow for millions of rows.
import type { Data, RecordBatch } from 'apache-arrow';
import type { StreamName } from '../../pipelines/pipeline.js';
import type { Cell, ColumnType, RowOf, Table } from '../../pipelines/table.js';

export type StoredRow<Own extends Table['columns']> = RowOf<Own> & StreamName;

/** V8 keeps such numbers unboxed. */
const SMALL_INTEGER = 2 ** 30 - 1;

interface Decoded {
  readonly text: string;
  readonly from: number;
  readonly to: number;
}

const dataOf = (batch: RecordBatch, column: string): Data | undefined => batch.getChild(column)?.data[0];

/** NaN for a null, and where the file has no such column. */
export function numbersIn(batch: RecordBatch, column: string): (row: number) => number {
  const data = dataOf(batch, column);
  if (!data || data.nullCount === data.length) return () => NaN;
  const { values, nullCount } = data;
  return nullCount > 0 ? (row) => (data.getValid(row) ? Number(values[row]) : NaN) : (row) => Number(values[row]);
}

/** Rows mostly repeat a few names, and each is decoded only once. */
export function textsIn(batch: RecordBatch, column: string): (row: number) => string {
  const data = dataOf(batch, column);
  if (!data) return () => '';
  const { values, valueOffsets } = data;
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
  const byHash = new Map<number, Decoded>();
  let last: Decoded = { text: '', from: 0, to: 0 };

  function holds(known: Decoded, from: number, to: number): boolean {
    let left = to - from;
    if (left !== known.to - known.from) return false;
    while (left > 0 && bytes[from + left - 1] === bytes[known.from + left - 1]) left--;
    return left === 0;
  }

  return (row) => {
    const from = valueOffsets[row];
    const to = valueOffsets[row + 1];
    if (holds(last, from, to)) return last.text;
    let hash = 0;
    for (let at = from; at < to; at++) hash = (Math.imul(hash, 31) + bytes[at]) & SMALL_INTEGER;
    const known = byHash.get(hash);
    last = known && holds(known, from, to) ? known : { text: bytes.toString('utf8', from, to), from, to };
    if (!known) byHash.set(hash, last);
    return last.text;
  };
}

/** By their halves, since a BigInt for each is slow. */
function wholeNumbers({ buffer, byteOffset, length }: BigInt64Array): Float64Array {
  const halves = new Int32Array(buffer, byteOffset, 2 * length);
  const numbers = new Float64Array(length);
  for (let i = 0; i < length; i++) numbers[i] = (halves[2 * i] >>> 0) + halves[2 * i + 1] * 2 ** 32;
  return numbers;
}

function cellsIn(batch: RecordBatch, column: string, type: ColumnType): (row: number) => Cell {
  const vector = batch.getChild(column);
  if (!vector) return () => undefined;
  if (type === 'string') return textsIn(batch, column);
  // Lists and bytes are copied, so that a row that is kept does not keep its whole file.
  return (row) => {
    const cell = vector.get(row) ?? undefined;
    if (typeof cell !== 'object') return typeof cell === 'bigint' ? Number(cell) : cell;
    if (type === 'bytes') return new Uint8Array(cell);
    return type === 'int64s' ? wholeNumbers(cell.toArray()) : cell.toArray().slice();
  };
}

/** Some rows as a pipeline made them, without the columns in `except`. */
export function rowsIn<Own extends Table['columns']>(
  table: Table<Own>,
  batch: RecordBatch,
  rows: readonly number[],
  except: readonly string[] = [],
): StoredRow<Own>[] {
  const columns = Object.entries(table.columns)
    .filter(([name]) => !except.includes(name))
    .map(([name, type]) => ({ name, cellAt: cellsIn(batch, name, type) }));
  return rows.map((row) => {
    const cells: Record<string, Cell> = {};
    for (const { name, cellAt } of columns) cells[name] = cellAt(row);
    return cells as StoredRow<Own>;
  });
}
