import { InputError } from '../errors.js';
import { decodeMessage, openCollectedFiles } from '../io/arrow/collected-files.js';
import type { FolderLimits } from '../io/arrow/upkeep.js';
import { type Incoming, readTopics } from '../io/kafka/consumer.js';
import { originOf } from '../io/kafka/dead-letters.js';
import { TABLES } from '../pipelines/tables.js';
import type { Monitor } from './monitor.js';
import { pullLoop } from './pull-loop.js';

export interface Collecting {
  readonly brokers: string;
  readonly prefix: string;
  readonly folder: string;
  readonly untilIdle: number | undefined;
  readonly maxBytes: number;
  readonly files: FolderLimits;
  readonly monitor: Monitor;
}

/** Copies the topics `<prefix>.<table>` to a folder, from where it left off. Returns the new rows by table. */
export async function collectTopics(collecting: Collecting): Promise<Map<string, number>> {
  const { prefix, monitor } = collecting;
  const tables = [...TABLES.keys()];
  const topics = tables.map((table) => `${prefix}.${table}`);
  const files = await openCollectedFiles(collecting.folder, collecting.files);
  const consumer = await readTopics({ ...collecting, topics, startOf: files.nextOffset });
  const counts = new Map<string, number>();

  async function onMessage(message: Incoming): Promise<void> {
    const table = message.topic.slice(prefix.length + 1);
    try {
      const decoded = decodeMessage(message.value);
      await files.add(table, message, decoded, message.value?.length ?? 0);
      counts.set(table, (counts.get(table) ?? 0) + decoded.numRows);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      monitor.problem(originOf(message), error.message);
    }
  }

  function onPull(): void {
    monitor.progress(`collect: ${[...counts.values()].reduce((sum, rows) => sum + rows, 0)} rows`, undefined);
  }

  try {
    await pullLoop(consumer, { signal: monitor.signal, untilIdle: collecting.untilIdle, onMessage, onPull });
    if (!consumer.found())
      monitor.warning(`there is no topic ${topics[0]}, nor any other of its tables; check --prefix`);
    return counts;
  } finally {
    await files.close().finally(consumer.close);
  }
}
