import { join } from 'node:path';
import { parseSettings } from '../io/config-file.js';
import { parseOptions, section } from '../methods/options.js';
import { collectTopics } from '../runtime/collect.js';
import { runtimeOptions } from '../runtime/config.js';
import { exitStatus, tableLines, withTerminal } from './terminal.js';

interface Flags {
  readonly brokers: string;
  readonly prefix: string;
  readonly out: string;
  readonly untilIdle?: number;
  readonly set: readonly string[];
}

export async function collect({ brokers, prefix, out, untilIdle, set }: Flags): Promise<number> {
  const schema = section({ buffer: runtimeOptions.buffer, files: runtimeOptions.files });
  const { buffer, files } = parseOptions(schema, parseSettings(set));
  const { outcome: counts, terminal } = await withTerminal({ drains: true }, (monitor) =>
    collectTopics({ brokers, prefix, folder: out, untilIdle, maxBytes: buffer.bytes, files, monitor }),
  );
  console.log(counts.size > 0 ? `Collected from ${prefix}.*:` : `There were no new rows in ${prefix}.*.`);
  for (const line of tableLines(counts, (table) => join(out, table))) console.log(line);
  return exitStatus(terminal, true);
}
