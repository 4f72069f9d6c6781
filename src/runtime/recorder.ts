import { redacted } from '../io/secrets.js';
import type { Part } from '../io/sink.js';
import type { Findings, Result, StreamName } from '../pipelines/pipeline.js';
import type { Rows, Table } from '../pipelines/table.js';
import { errorsTable, TABLES } from '../pipelines/tables.js';
import type { Monitor } from './monitor.js';

/** Where results go besides the sink, with no promise that they arrive. */
export interface Outlet {
  take(name: StreamName, result: Result): void;
  /** Resolves when it has caught up enough to take more. */
  room?(): Promise<void>;
  close(): Promise<void>;
}

/** Turns results and problems to rows for a sink, tells the user of them, and keeps the counts for the summary. */
export interface Recorder {
  /** Rows by table. */
  readonly counts: ReadonlyMap<string, number>;
  record(name: StreamName, result: Result): Part[];
  problem(name: StreamName, source: string, reason: string): Part[];
  room(): Promise<unknown>;
}

export function createRecorder(findings: Findings, monitor: Monitor, outlets: readonly Outlet[] = []): Recorder {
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

  function record(name: StreamName, result: Result): Part[] {
    const { rows, remark } = result;
    for (const outlet of outlets) outlet.take(name, result);
    if (remark?.kind === 'warning') monitor.warning(`${name.stream}: ${remark.text}`);
    if (remark?.kind === 'note' && !noted.has(remark.text)) {
      noted.add(remark.text);
      monitor.note(`${name.stream}: ${remark.text}`);
    }
    return [...partsOf(name, rows), ...(remark?.kind === 'problem' ? problem(name, name.stream, remark.text) : [])];
  }

  return { counts, record, problem, room: () => Promise.all(outlets.map((outlet) => outlet.room?.())) };
}
