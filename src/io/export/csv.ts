import { stringify } from 'csv-stringify/sync';
import type { ColumnType } from '../../pipelines/table.js';
import { dateText } from '../time-text.js';
import { type Exported, isList, type Value } from './batch.js';

/** A spreadsheet would run text that starts with =, +, - or @, so that gets an apostrophe before it. */
const OPTIONS = { escape_formulas: true, quoted_string: true, cast: { boolean: String } } as const;
/** Nine digits tell any two float32 apart, and most need fewer. */
const FLOAT32_DIGITS = { usual: 7, most: 9 };

function float32(value: number): number {
  const short = Number(value.toPrecision(FLOAT32_DIGITS.usual));
  return Math.fround(short) === value ? short : Number(value.toPrecision(FLOAT32_DIGITS.most));
}

function cellOf(value: Value, type: ColumnType): Value {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (value instanceof Float32Array) return JSON.stringify(Array.from(value, float32));
  if (isList(value)) return `[${Array.from(value).join(',')}]`;
  if (typeof value !== 'number') return value;
  if (type === 'timestamp') return dateText(value);
  return type === 'float32' ? float32(value) : value;
}

/** UTF-8, with a header. A list is JSON, binary is base64, and null is empty. */
export async function* encodeCsv({ table, batches }: Exported): AsyncGenerator<Uint8Array> {
  const types = Object.values(table.columns);
  yield Buffer.from(stringify([Object.keys(table.columns)]));
  for await (const batch of batches) {
    const rows = batch[0].map((_, row) => types.map((type, i) => cellOf(batch[i][row], type)));
    yield Buffer.from(stringify(rows, OPTIONS));
  }
}
