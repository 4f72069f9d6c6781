import type { Row, Table } from '../pipelines/table.js';
import type { Entry } from './arrow/journal.js';

/** Some rows of one table and one stream. */
export interface Part {
  readonly table: Table;
  readonly rows: readonly Row[];
}

/** Where results go. Once a write has failed, every later call rejects. */
export interface Sink {
  /** How long it lets rows wait, in seconds. */
  readonly flushSeconds: number;
  /**
   * Resolves when there is room for more, which may be before the rows are safe. `progress` is an input's key
   * and how far these rows take it: a folder keeps both or neither.
   */
  write(parts: readonly Part[], progress?: readonly [string, Entry]): Promise<void>;
  /** Resolves when all that was written before is on disk, or acknowledged by the broker. */
  flush(): Promise<void>;
  /** Flushes, and lets go of whatever it holds. */
  close(): Promise<void>;
}
