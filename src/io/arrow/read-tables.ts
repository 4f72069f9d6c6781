// Reads a run's output folder back.
import { readFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { type Table, tableFromIPC } from 'apache-arrow';
import { causeOf, UsageError } from '../../errors.js';
import { tableFiles } from './table-files.js';

/** Oldest first. */
export async function* filesOf(folder: string, table: string): AsyncGenerator<Table> {
  for (const path of await tableFiles(folder, table)) {
    try {
      yield tableFromIPC(await readFile(path));
    } catch (error) {
      throw new Error(`can't read ${path}: ${causeOf(error)}`);
    }
  }
}

export async function streamsIn(folder: string, table: string): Promise<string[]> {
  const streams = new Set<string>();
  for await (const file of filesOf(folder, table)) {
    for (const stream of file.getChild('stream') ?? []) streams.add(stream as string);
  }
  return [...streams];
}

/** The stream that is `input`: by its name, by its full path, or by its file's name. */
export function matchStream(streams: readonly string[], input: string, folder: string): string {
  for (const same of [String, resolve, basename]) {
    const matches = streams.filter((stream) => same(stream) === same(input));
    if (matches.length === 1) return matches[0];
  }
  const some = streams.slice(0, 3).join(', ');
  throw new UsageError(`${folder} has no stream that is clearly ${input}; name one with --stream, such as ${some}`);
}
