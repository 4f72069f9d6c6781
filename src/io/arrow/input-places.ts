// A stream is named by its path as given, which says little once the command has ended. So a run on files leaves a
// note in its folder of where it was started, and of whatever else it takes to find its inputs and clips again.
import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import * as z from 'zod';
import { fingerprintOf } from '../../pipelines/fingerprint.js';
import { OWN_PREFIX, writeAtomically } from '../atomic-file.js';
import type { Input } from '../media/inputs.js';
import { isUrl } from '../media/names.js';

const VERSION = 1;
const SUFFIX = '.places';

const placesSchema = z.object({
  version: z.literal(VERSION),
  /** What the streams' names are relative to. Absent if no input was a file. */
  directory: z.string().optional(),
  /** Of the folders that were read as frames. */
  fps: z.number().positive().optional(),
  /** The name and path of each file whose stream is not named by its path. */
  renamed: z.array(z.tuple([z.string(), z.string()])),
  clips: z.string().optional(),
});
export type Places = z.output<typeof placesSchema>;

export async function keepPlaces(folder: string, inputs: readonly Input[], clips: string | undefined): Promise<void> {
  const files = inputs.flatMap(({ stream, source }): [string, string][] =>
    source.kind === 'media' && !isUrl(source.path) ? [[stream, source.path]] : [],
  );
  const [fps] = inputs.flatMap(({ source }) => (source.kind === 'sequence' ? [source.fps] : []));
  const directory = files.length > 0 || fps ? process.cwd() : undefined;
  if (!directory && !clips) return;
  const renamed = files.filter(([stream, path]) => stream !== path);
  const places: Places = { version: VERSION, directory, fps, renamed, clips: clips && resolve(clips) };
  const text = `${JSON.stringify(places)}\n`;
  const path = join(folder, `${OWN_PREFIX}${fingerprintOf(text)}${SUFFIX}`);
  if (!existsSync(path)) await writeAtomically(path, Buffer.from(text));
}

/** `fromFiles` also holds for a folder that has only a journal, as those of the first release have. */
export async function readPlaces(folder: string): Promise<{ places: Places[]; fromFiles: boolean }> {
  const names = (await readdir(folder).catch((): string[] => [])).filter((name) => name.startsWith(OWN_PREFIX));
  const places: Places[] = [];
  for (const name of names.filter((own) => own.endsWith(SUFFIX))) {
    const note: unknown = await readFile(join(folder, name), 'utf8')
      .then(JSON.parse)
      .catch(() => undefined);
    const { data } = placesSchema.safeParse(note);
    if (data) places.push(data);
  }
  return {
    places,
    fromFiles: places.some(({ directory }) => directory) || names.some((name) => name.endsWith('.journal')),
  };
}

/** Where each run that left a note would have found a stream's file. */
export function recordedPaths(places: readonly Places[], stream: string): string[] {
  return places.flatMap(({ directory, renamed }) =>
    directory ? [resolve(directory, new Map(renamed).get(stream) ?? stream)] : [],
  );
}
