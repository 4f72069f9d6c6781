import { join } from 'node:path';
import { useProperties } from '../io/kafka/properties.js';
import { collectTopics } from '../runtime/collect.js';
import { loadRuntimeConfig } from '../runtime/config.js';
import { say } from './log.js';
import { exitStatus, tableLines, withTerminal } from './terminal.js';

interface Flags {
  readonly brokers: string;
  readonly prefix: string;
  readonly out: string;
  readonly untilIdle?: number;
  readonly config?: string;
  readonly set: readonly string[];
}

export async function collect({ brokers, prefix, out, untilIdle, ...flags }: Flags): Promise<number> {
  const { buffer, files, kafka } = await loadRuntimeConfig(flags);
  useProperties(kafka.properties);
  const { outcome: counts, terminal } = await withTerminal({ drains: true }, (monitor) =>
    collectTopics({
      brokers,
      prefix,
      folder: out,
      untilIdle,
      maxBytes: buffer.bytes,
      files: { ...files, onWarning: monitor.warning },
      monitor,
    }),
  );
  say(counts.size > 0 ? `Collected from ${prefix}.*:` : `There were no new rows in ${prefix}.*.`);
  for (const line of tableLines(counts, (table) => join(out, table))) say(line);
  return exitStatus(terminal, true);
}
