import type { Sink } from '../io/sink.js';
import type { Findings, Result } from '../pipelines/pipeline.js';
import type { Rows, Table } from '../pipelines/table.js';
import { errorsTable, TABLES } from '../pipelines/tables.js';
import type { Monitor } from './monitor.js';

/** Whose rows they are. */
export interface StreamName {
  readonly stream: string;
  readonly epoch: number;
}

/** Writes a run's rows to its sink, and keeps the counts for its summary. */
export interface Recorder {
  readonly sink: Sink;
  /** Rows written, by table. */
  readonly counts: ReadonlyMap<string, number>;
  record(name: StreamName, result: Result): Promise<void>;
  problem(name: StreamName, source: string, reason: string): Promise<void>;
}

export function createRecorder(sink: Sink, findings: Findings, monitor: Monitor): Recorder {
  const counts = new Map<string, number>();
  const noted = new Set<string>();

  async function write({ stream, epoch }: StreamName, all: readonly Rows[]): Promise<void> {
    findings.add(all);
    for (const { table, rows } of all.filter((some) => some.rows.length > 0)) {
      counts.set(table, (counts.get(table) ?? 0) + rows.length);
      await sink.write(
        TABLES.get(table) as Table,
        rows.map((row) => ({ stream, epoch, ...row })),
      );
    }
  }

  function problem(name: StreamName, source: string, reason: string): Promise<void> {
    monitor.problem(source, reason);
    return write(name, [errorsTable.of([{ source, reason, timestamp: undefined }])]);
  }

  async function record(name: StreamName, { rows, remark }: Result): Promise<void> {
    await write(name, rows);
    if (remark?.kind === 'problem') await problem(name, name.stream, remark.text);
    if (remark?.kind === 'warning') monitor.warning(`${name.stream}: ${remark.text}`);
    if (remark?.kind !== 'note' || noted.has(remark.text)) return;
    noted.add(remark.text);
    monitor.note(`${name.stream}: ${remark.text}`);
  }

  return { sink, counts, record, problem };
}
