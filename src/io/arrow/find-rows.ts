// Finds a stream's rows in a table, and reads only the files that hold some.
import type { RecordBatch } from 'apache-arrow';
import type { StreamName } from '../../pipelines/pipeline.js';
import type { Table } from '../../pipelines/table.js';
import type { GrowingTable, TableFile } from './growing-table.js';
import { numbersIn, rowsIn, type StoredRow, textsIn } from './read-columns.js';

const AXES = ['frame', 'time'] as const;
type Axis = (typeof AXES)[number];
/** With both its ends. */
type Range = [number, number];

/** A row's `frame` and `time` are its `start_frame` and `start_time` where it has those. */
export type Where = Partial<StreamName & Record<Axis, Readonly<Range>>>;

/** What one batch holds of one stream. Other streams' rows may lie between `first` and `last`. */
export interface Span extends StreamName, Record<Axis, Range> {
  readonly first: number;
  last: number;
  rows: number;
  /** The first row's. */
  readonly timestamp: number | undefined;
}

export interface Block {
  readonly file: TableFile;
  readonly place: number;
  readonly metadata: ReadonlyMap<string, string>;
  /** By stream, one for each epoch. */
  readonly spans: ReadonlyMap<string, readonly Span[]>;
}

export interface IndexedTable<Own extends Table['columns']> extends GrowingTable {
  blocks(): Promise<readonly Block[]>;
  /** The numbers of a block's rows that match. */
  match(block: Block, where: Where): Promise<{ batch: RecordBatch; rows: number[] } | undefined>;
  /** Oldest first. */
  find(where: Where, except?: readonly string[]): Promise<StoredRow<Own>[]>;
  spansOf(where: Where): Promise<Span[]>;
}

function axisIn(batch: RecordBatch, axis: Axis): (row: number) => number {
  return numbersIn(batch, batch.getChild(axis) ? axis : `start_${axis}`);
}

function widen(range: Range, value: number): void {
  if (value < range[0]) range[0] = value;
  if (value > range[1]) range[1] = value;
}

function blockOf(batch: RecordBatch, file: TableFile, place: number): Block {
  const [streamAt, epochAt] = [textsIn(batch, 'stream'), numbersIn(batch, 'epoch')];
  const [frameAt, timeAt, timestampAt] = [axisIn(batch, 'frame'), axisIn(batch, 'time'), numbersIn(batch, 'timestamp')];
  const spans = new Map<string, Span[]>();
  for (let row = 0; row < batch.numRows; row++) {
    const [stream, epoch] = [streamAt(row), epochAt(row)];
    let span = spans.get(stream)?.find((own) => own.epoch === epoch);
    if (!span) {
      const timestamp = Number.isNaN(timestampAt(row)) ? undefined : timestampAt(row);
      const empty = (): Range => [Infinity, -Infinity];
      span = { stream, epoch, first: row, last: row, rows: 0, frame: empty(), time: empty(), timestamp };
      spans.set(stream, [...(spans.get(stream) ?? []), span]);
    }
    span.last = row;
    span.rows++;
    widen(span.frame, frameAt(row));
    widen(span.time, timeAt(row));
  }
  return { file, place, metadata: batch.schema.metadata, spans };
}

/** Those that may hold a row that matches. */
export function spansIn({ spans }: Block, where: Where): Span[] {
  const named = where.stream === undefined ? [...spans.values()].flat() : (spans.get(where.stream) ?? []);
  const overlaps = (span: Span, axis: Axis, wanted = where[axis]): boolean =>
    !wanted || (span[axis][0] <= wanted[1] && span[axis][1] >= wanted[0]);
  return named.filter(
    (span) => (where.epoch ?? span.epoch) === span.epoch && AXES.every((axis) => overlaps(span, axis)),
  );
}

function rowsMatching(batch: RecordBatch, spans: readonly Span[], where: Where): number[] {
  const [streamAt, epochAt] = [textsIn(batch, 'stream'), numbersIn(batch, 'epoch')];
  const bounds = AXES.flatMap((axis) => (where[axis] ? [{ valueAt: axisIn(batch, axis), range: where[axis] }] : []));
  const last = spans.reduce((most, span) => Math.max(most, span.last), 0);
  const rows: number[] = [];
  for (let row = spans.reduce((least, { first }) => Math.min(least, first), last); row <= last; row++) {
    if (!bounds.every(({ valueAt, range }) => valueAt(row) >= range[0] && valueAt(row) <= range[1])) continue;
    if (where.epoch !== undefined && epochAt(row) !== where.epoch) continue;
    if (where.stream === undefined || streamAt(row) === where.stream) rows.push(row);
  }
  return rows;
}

export function indexTable<Own extends Table['columns']>(table: Table<Own>, files: GrowingTable): IndexedTable<Own> {
  const blocks = files.digests(blockOf);
  const match: IndexedTable<Own>['match'] = async (block, where) => {
    const spans = spansIn(block, where);
    const batch = spans.length > 0 ? (await files.batchesOf(block.file))[block.place] : undefined;
    return batch && { batch, rows: rowsMatching(batch, spans, where) };
  };

  async function find(
    where: Where,
    except: readonly string[] | undefined,
    mayRetry: boolean,
  ): Promise<StoredRow<Own>[]> {
    const found: StoredRow<Own>[][] = [];
    for (const block of (await blocks()).filter((own) => spansIn(own, where).length > 0)) {
      const own = await match(block, where);
      // A file that has just gone was most likely joined into a new one.
      if (!own && mayRetry) return find(where, except, false);
      if (own) found.push(rowsIn(table, own.batch, own.rows, except));
    }
    return found.flat(1) as StoredRow<Own>[];
  }

  return {
    ...files,
    blocks,
    match,
    find: (where, except) => find(where, except, true),
    spansOf: async (where) => (await blocks()).flatMap((block) => spansIn(block, where)),
  };
}
