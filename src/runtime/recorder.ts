import { redacted } from '../io/secrets.js';
import type { Part } from '../io/sink.js';
import type { Findings, Result } from '../pipelines/pipeline.js';
import type { Rows, Table } from '../pipelines/table.js';
import { errorsTable, TABLES } from '../pipelines/tables.js';
import type { Monitor } from './monitor.js';

/** Whose rows they are. */
export interface StreamName {
  readonly stream: string;
  readonly epoch: number;
}

/** Turns results and problems to rows for a sink, tells the user of them, and keeps the counts for the summary. */
export interface Recorder {
  /** Rows by table. */
  readonly counts: ReadonlyMap<string, number>;
  record(name: StreamName, result: Result): Part[];
  problem(name: StreamName, source: string, reason: string): Part[];
}

export function createRecorder(findings: Findings, monitor: Monitor): Recorder {
  const counts = new Map<string, number>();
  const noted = new Set<string>();

  function partsOf({ stream, epoch }: StreamName, all: readonly Rows[]): Part[] {
    findings.add(all);
    return all
      .filter(({ rows }) => rows.length > 0)
      .map(({ table, rows }) => {
        counts.set(table, (counts.get(table) ?? 0) + rows.length);
        return { table: TABLES.get(table) as Table, rows: rows.map((row) => ({ stream, epoch, ...row })) };
      });
  }

  function problem(name: StreamName, source: string, reason: string): Part[] {
    monitor.problem(source, reason);
    return partsOf(name, [
      errorsTable.of([{ source: redacted(source), reason: redacted(reason), timestamp: undefined }]),
    ]);
  }

  function record(name: StreamName, { rows, remark }: Result): Part[] {
    if (remark?.kind === 'warning') monitor.warning(`${name.stream}: ${remark.text}`);
    if (remark?.kind === 'note' && !noted.has(remark.text)) {
      noted.add(remark.text);
      monitor.note(`${name.stream}: ${remark.text}`);
    }
    return [...partsOf(name, rows), ...(remark?.kind === 'problem' ? problem(name, name.stream, remark.text) : [])];
  }

  return { counts, record, problem };
}
