import type { Row, Table } from '../pipelines/table.js';

/** Where results go. Once a write has failed, every later call rejects. */
export interface Sink {
  /** How often a Kafka source should flush it and commit, in seconds. */
  readonly flushSeconds: number;
  /** Resolves when there is room for more, which may be before the rows are safe. */
  write(table: Table, rows: readonly Row[]): Promise<void>;
  /** Resolves when all that was written before is on disk, or acknowledged by the broker. */
  flush(): Promise<void>;
  /** Flushes, and lets go of whatever it holds. */
  close(): Promise<void>;
  /** The folder or topic of a table. */
  placeOf(table: string): string;
}
