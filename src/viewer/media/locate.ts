// From a stream's name to its input. Anyone who can write to a topic chooses the names of its streams, so a name is
// taken for a path only where a run on files gave it. Any other is looked for only below the folders of --inputs.
import { stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { readPlaces, recordedPaths } from '../../io/arrow/input-places.js';
import { listInputs, type Source } from '../../io/media/inputs.js';
import { isCamera, isUrl } from '../../io/media/names.js';
import type { StoredStream } from '../results/streams.js';

export type FileSource = Extract<Source, { kind: 'media' | 'sequence' }>;

export interface Whereabouts {
  readonly folder: string | undefined;
  readonly inputs: readonly string[];
}

/** `a/b/c.mp4` below a folder is `a/b/c.mp4`, `b/c.mp4` or `c.mp4` there. None leads out of it. */
function below(roots: readonly string[], name: string): string[] {
  const parts = name.split(/[\\/]/).filter((part) => !/^\.{0,2}$/.test(part));
  return parts.flatMap((_, i) => roots.map((root) => join(root, ...parts.slice(i))));
}

async function firstThere(paths: readonly string[]): Promise<{ path: string; isFolder: boolean } | undefined> {
  for (const path of paths) {
    const info = await stat(path).catch(() => undefined);
    // A pipe or a device would never end.
    if (info?.isFile() || info?.isDirectory()) return { path, isFolder: info.isDirectory() };
  }
  return undefined;
}

function whyMissing({ stream }: StoredStream, isPath: boolean): string {
  if (isCamera(stream)) return 'it is a camera, whose frames are not kept';
  if (isUrl(stream)) return 'it is a URL, which the viewer does not fetch; name a folder that has a copy with --inputs';
  return isPath
    ? 'its file has moved or gone; name the folder that has it with --inputs'
    : 'it came from Kafka or a camera; if a file of its name is at hand, name its folder with --inputs';
}

/** Throws an InputError that says why there is none. */
export async function locate(named: StoredStream, { folder, inputs }: Whereabouts): Promise<FileSource> {
  const { stream, kind, timestamp, start_time: start, end_time: end } = named;
  const { places, fromFiles } = folder === undefined ? { places: [], fromFiles: false } : await readPlaces(folder);
  const isPath = fromFiles && timestamp === undefined && !isUrl(stream);
  const recorded = recordedPaths(places, stream);
  const asGiven = isPath ? [...recorded, resolve(stream), resolve(dirname(resolve(folder ?? '')), stream)] : [];
  const found = await firstThere([...below(inputs, stream), ...asGiven]);
  if (!found) throw new InputError(whyMissing(named, isPath));
  if (!found.isFolder) return { kind: 'media', path: resolve(found.path) };
  const fps =
    places.find((own) => own.fps)?.fps ?? (kind === 'frames' && end > start ? (named.count - 1) / (end - start) : 25);
  const [{ source }] = await listInputs([found.path], { sequence: true, fps, sar: kind === 'scene' });
  if (source.kind !== 'sequence') throw new InputError('it names a folder that holds no frames');
  return source;
}

/** The file of an event's `clip`. */
export async function locateClip(clip: string, { folder, inputs }: Whereabouts): Promise<string | undefined> {
  const recorded = folder === undefined ? [] : (await readPlaces(folder)).places.flatMap(({ clips }) => clips ?? []);
  const found = await firstThere(clip.endsWith('.mp4') ? below([...inputs, ...recorded], basename(clip)) : []);
  return found?.isFolder ? undefined : found?.path;
}
