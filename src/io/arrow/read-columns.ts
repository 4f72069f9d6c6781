// Cells of a record batch, straight from its buffers. Arrow's own row objects are too slow for millions of rows.
import type { Data, RecordBatch } from 'apache-arrow';
import type { StreamName } from '../../pipelines/pipeline.js';
import type { Cell, ColumnType, RowOf, Table } from '../../pipelines/table.js';

export type StoredRow<Own extends Table['columns']> = RowOf<Own> & StreamName;

const dataOf = (batch: RecordBatch, column: string): Data | undefined => batch.getChild(column)?.data[0];

/** NaN for a null, and where the file has no such column. */
export function numbersIn(batch: RecordBatch, column: string): (row: number) => number {
  const data = dataOf(batch, column);
  if (!data) return () => NaN;
  const { values, nullCount } = data;
  return nullCount > 0 ? (row) => (data.getValid(row) ? Number(values[row]) : NaN) : (row) => Number(values[row]);
}

/** Neighbouring rows mostly repeat a name, which is then not decoded again. */
export function textsIn(batch: RecordBatch, column: string): (row: number) => string {
  const data = dataOf(batch, column);
  if (!data) return () => '';
  const { values, valueOffsets } = data;
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
  let [text, start, length] = ['', 0, 0];
  return (row) => {
    const [from, to] = [valueOffsets[row], valueOffsets[row + 1]];
    let left = to - from === length ? length : -1;
    while (left > 0 && bytes[from + left - 1] === bytes[start + left - 1]) left--;
    if (left !== 0) [text, start, length] = [bytes.toString('utf8', from, to), from, to - from];
    return text;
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
