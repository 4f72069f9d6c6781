// How a run on files can be killed at any moment and go on: its files are first written aside, then named in
// a line of its journal together with how far each input has come, and only then moved into place. A run that
// finds a line whose files are still aside moves them.
import { existsSync } from 'node:fs';
import { mkdir, open, readdir, readFile, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import * as z from 'zod';
import { causeOf, UsageError } from '../../errors.js';
import { OWN_PREFIX, syncFolder, writeAside } from '../atomic-file.js';

const VERSION = 1;

const entry = z.object({
  from: z.number(),
  outputs: z.number(),
  whole: z.boolean(),
  problems: z.array(z.tuple([z.string(), z.string()])),
});
/** `files` are each the name aside, the table and the final name. */
const line = z.object({
  files: z.array(z.tuple([z.string(), z.string(), z.string()])),
  inputs: z.record(z.string(), entry),
});

export type Entry = z.output<typeof entry>;
type Line = z.output<typeof line>;

export interface NewFile {
  readonly table: string;
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** One table that can't be written must not cost the others their rows. */
async function moveIntoPlace(folder: string, files: Line['files']): Promise<void> {
  let failure: Error | undefined;
  for (const [aside, table, name] of files.map((file) => file.map((part) => basename(part)))) {
    const path = join(folder, table, name);
    if (!existsSync(join(folder, aside))) continue;
    try {
      await mkdir(dirname(path), { recursive: true });
      await rename(join(folder, aside), path);
      await syncFolder(dirname(path));
    } catch (error) {
      failure ??= new Error(`can't write ${path}: ${causeOf(error)}`);
    }
  }
  if (failure) throw failure;
}

function parseLine(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined; // The run was killed while it wrote this.
  }
}

/** Finishes what killed runs left, and gives each input's progress in the runs whose settings are `wanted`. */
export async function readJournals(
  folder: string,
  wanted: (settings: unknown) => boolean,
): Promise<Map<string, Entry>> {
  const entries = new Map<string, Entry>();
  const names = await readdir(folder).catch((): string[] => []);
  for (const name of names.filter((own) => own.startsWith(OWN_PREFIX) && own.endsWith('.journal')).sort()) {
    const [head, ...rest] = (await readFile(join(folder, name), 'utf8')).split('\n').map(parseLine);
    const { version = VERSION, settings } = (head ?? {}) as { version?: number; settings?: unknown };
    if (version > VERSION)
      throw new UsageError(`${folder} was written by a later release (journal version ${version}); upgrade framesift`);
    const lines = rest.flatMap((own) => line.safeParse(own).data ?? []);
    const files = lines.flatMap((own) => own.files);
    await moveIntoPlace(folder, files);
    // Whoever has deleted the tables wants them made again.
    const deleted = files.length > 0 && files.every(([, table]) => !existsSync(join(folder, table)));
    if (deleted) await rm(join(folder, name), { force: true });
    else if (wanted(settings))
      for (const { inputs } of lines) for (const [key, own] of Object.entries(inputs)) entries.set(key, own);
  }
  return entries;
}

/** Returns a function that puts files into `folder`, and with them the progress, if there is any. */
export function startJournal(
  folder: string,
  run: string,
  settings: unknown,
): (files: readonly NewFile[], inputs: Line['inputs']) => Promise<void> {
  let head = `${JSON.stringify({ version: VERSION, settings })}\n`;
  const path = join(folder, `${OWN_PREFIX}${run}.journal`);
  return async (files, inputs) => {
    const aside: Line['files'] = [];
    try {
      for (const { table, name, bytes } of files)
        aside.push([basename(await writeAside(join(folder, name), bytes)), table, name]);
    } catch (error) {
      // No line names them, and on a full disk their room is wanted.
      for (const [name] of aside) await rm(join(folder, name), { force: true });
      throw error;
    }
    if (Object.keys(inputs).length > 0) {
      try {
        const journal = await open(path, 'a');
        await journal
          .appendFile(`${head}${JSON.stringify({ files: aside, inputs })}\n`)
          .then(() => journal.sync())
          .finally(() => journal.close());
        await syncFolder(folder);
      } catch (error) {
        throw new Error(`can't write ${path}: ${causeOf(error)}`);
      }
      head = '';
    }
    await moveIntoPlace(folder, aside);
  };
}
