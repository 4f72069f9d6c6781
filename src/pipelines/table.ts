// The one way to declare a table. The Arrow schema and the type of a row both follow from it.

interface CellTypes {
  string: string;
  /** Binary, or null. */
  bytes: Uint8Array | undefined;
  boolean: boolean;
  int32: number;
  int64: number;
  float32: number;
  float64: number;
  /** These three may be null. */
  optionalString: string | undefined;
  optionalInt64: number | undefined;
  optionalFloat64: number | undefined;
  /** Milliseconds since 1970 UTC, or null. */
  timestamp: number | undefined;
  /** A list of float32 of any length. */
  floats: Float32Array;
  /** A list of float32 whose length is the same in every row of a run. */
  vector: Float32Array;
  /** The same, but a run may leave it out of every row, and the column is then not written. */
  optionalVector: Float32Array | undefined;
  /** A float32 that may be left out in the same way. */
  extraFloat32: number | undefined;
  int32s: Int32Array;
  /** Whole numbers, stored as a list of int64. */
  int64s: Float64Array;
}

export type ColumnType = keyof CellTypes;
export type Cell = CellTypes[ColumnType];
export type Row = Readonly<Record<string, Cell>>;
type Columns = Readonly<Record<string, ColumnType>>;

/** Some rows of one table, as plain data. */
export interface Rows {
  readonly table: string;
  readonly rows: readonly Row[];
}

type Nullable<Own extends Columns> = {
  [Name in keyof Own]: undefined extends CellTypes[Own[Name]] ? Name : never;
}[keyof Own];

/** A row as a pipeline makes it: the runtime adds `stream` and `epoch`. */
export type RowOf<Own extends Columns> = {
  readonly [Name in Exclude<keyof Own, Nullable<Own>>]: CellTypes[Own[Name]];
} & {
  readonly [Name in Nullable<Own>]?: CellTypes[Own[Name]];
} & { readonly timestamp?: number };

export interface Table<Own extends Columns = Columns> {
  readonly name: string;
  /** Goes up when a column changes or goes, but not when one is added. */
  readonly version: number;
  readonly columns: Columns;
  of(rows: readonly RowOf<Own>[]): Rows;
  /** The rows of this table among `all`. */
  in(all: readonly Rows[]): RowOf<Own>[];
}

export function declareTable<const Own extends Columns>(name: string, version: number, own: Own): Table<Own> {
  return {
    name,
    version,
    columns: { stream: 'string', epoch: 'int32', ...own, timestamp: 'timestamp' },
    of: (rows) => ({ table: name, rows: rows as unknown as Row[] }),
    in: (all) => all.flatMap(({ table, rows }) => (table === name ? (rows as unknown as RowOf<Own>[]) : [])),
  };
}
