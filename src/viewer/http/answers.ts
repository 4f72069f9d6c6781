// What a route is given and gives back, and how that is sent.
import type { ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { encodeRows, type Metadata } from '../../io/arrow/encode.js';
import type { Cell, ColumnType, Row, Table } from '../../pipelines/table.js';
import type { Page } from '../shapes.js';

export const ARROW = 'application/vnd.apache.arrow.stream';
/** Pictures are asked for again at each scroll, but the same address may show another folder later. */
const PICTURE_SECONDS = 60;

export interface Question {
  readonly query: Readonly<Record<string, string>>;
  /** Aborted when the asker has gone. */
  readonly signal: AbortSignal;
  body(): Promise<Buffer>;
}

export type Answer =
  | { readonly json: unknown }
  | ({ readonly table: Table; readonly metadata?: Metadata } & Page<object>)
  | { readonly type: string; readonly content: Uint8Array | string | Readable };

/** By method and path, such as `GET /api/shots`. */
export type Routes = Readonly<Record<string, (question: Question) => Promise<Answer>>>;

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

function jsonCell(cell: Cell, type: ColumnType): unknown {
  if (cell === undefined) return null;
  if (type === 'timestamp') return new Date(cell as number).toJSON();
  if (cell instanceof Uint8Array) return Buffer.from(cell).toString('base64');
  return typeof cell === 'object' ? Array.from(cell) : cell;
}

/** Only the table's columns. */
export function jsonRows({ columns }: Table, rows: readonly object[]): object[] {
  const named = Object.entries(columns);
  return rows.map((row) => Object.fromEntries(named.map(([name, type]) => [name, jsonCell((row as Row)[name], type)])));
}

/** A vector's length is part of its type, so a page with no rows can't have that column. */
function arrowBytes(table: Table, rows: readonly object[], metadata: Metadata = {}): Uint8Array {
  const columns = Object.entries(table.columns).filter(([, type]) => rows.length > 0 || !/vector$/i.test(type));
  return encodeRows({ ...table, columns: Object.fromEntries(columns) }, rows as Row[], metadata, 'stream');
}

export async function send(response: ServerResponse, answer: Answer, inArrow: boolean): Promise<void> {
  if ('json' in answer)
    return send(response, { type: 'application/json', content: JSON.stringify(answer.json) }, inArrow);
  if ('table' in answer) {
    const { table, total, offset, rows, metadata } = answer;
    response.setHeader('x-total-count', total);
    return inArrow
      ? send(response, { type: ARROW, content: arrowBytes(table, rows, metadata) }, inArrow)
      : send(response, { json: { total, offset, rows: jsonRows(table, rows) } }, inArrow);
  }
  const { type, content } = answer;
  response.setHeader('content-type', type);
  if (/^(image|video)\//.test(type)) response.setHeader('cache-control', `private, max-age=${PICTURE_SECONDS}`);
  if (typeof content === 'string' || content instanceof Uint8Array) response.end(content);
  else await pipeline(content, response);
}
