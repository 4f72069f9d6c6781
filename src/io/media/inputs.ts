// From the words on a command line to the streams that they name.
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { causeOf } from '../../errors.js';
import { type ManifestRow, readManifest } from '../manifest.js';
import { hasImageName, hasManifestName, hasSceneName, hasVideoName, isUrl, withoutCredentials } from './names.js';

export interface Patience {
  readonly stallSeconds: number;
  readonly maxDelaySeconds: number;
}

export type Source =
  /** A video, an image or a URL; from `start` to `end` seconds, where they are given. */
  | {
      readonly kind: 'media';
      readonly path: string;
      readonly start?: number;
      readonly end?: number;
      /** Its frames' numbers don't matter, so it may be reached by a seek. */
      readonly unnumbered?: boolean;
      /** It is no fault if it has no frame. */
      readonly optional?: boolean;
    }
  /** A camera, which is read for as long as the run lasts. */
  | ({ readonly kind: 'live'; readonly path: string } & Patience)
  /** Images that are the frames of one stream. */
  | { readonly kind: 'sequence'; readonly paths: readonly string[]; readonly fps: number }
  /** A folder or manifest that gave nothing to read. It fails in its turn, like any other input. */
  | { readonly kind: 'unreadable'; readonly reason: string };

export interface Input {
  readonly stream: string;
  /** Above 0 when an earlier input is another part of the same file, and for a live source. */
  readonly epoch: number;
  readonly source: Source;
}

export interface InputOptions {
  /** Reads each folder as the frames of one stream, at `fps` frames a second. */
  readonly sequence?: boolean;
  readonly fps: number;
  /** Takes radar scenes from folders, and not videos. */
  readonly sar?: boolean;
}

/** A camera's frames are numbered afresh by each run, so its epoch is the run's start, in seconds since 2020. */
export const liveEpoch = (): number => Math.floor((Date.now() - Date.UTC(2020, 0)) / 1000);

type Named = Omit<Input, 'epoch'>;

/** Made at its first use, which most runs never come to. */
let collator: Intl.Collator | undefined;

/** Puts 2.jpg before 10.jpg. */
export function naturalOrder(a: string, b: string): number {
  collator ??= new Intl.Collator('en', { numeric: true });
  return collator.compare(a, b);
}

const isFolder = async (path: string): Promise<boolean> =>
  (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
const unreadable = (stream: string, reason: string): Named => ({ stream, source: { kind: 'unreadable', reason } });

export function mediaInput({ path, start, end }: Pick<ManifestRow, 'path' | 'start' | 'end'>): Named {
  return { stream: withoutCredentials(path), source: { kind: 'media', path, start, end } };
}

async function visibleEntries(folder: string): Promise<string[]> {
  const names = (await readdir(folder)).filter((name) => !name.startsWith('.'));
  return names.sort(naturalOrder).map((name) => join(folder, name));
}

/** `visited` holds real paths, so that a link back to a folder above is not followed for ever. */
async function walk(
  folder: string,
  wanted: (path: string) => boolean,
  visited: Set<string>,
  found: Named[],
): Promise<Named[]> {
  try {
    const real = await realpath(folder);
    if (visited.has(real)) return found;
    visited.add(real);
    for (const path of await visibleEntries(folder)) {
      if (await isFolder(path)) await walk(path, wanted, visited, found);
      else if (wanted(path)) found.push(mediaInput({ path }));
    }
  } catch (error) {
    found.push(unreadable(folder, causeOf(error)));
  }
  return found;
}

async function expandFolder(folder: string, { sequence, fps, sar }: InputOptions): Promise<Named[]> {
  if (!sequence) {
    const found = await walk(
      folder,
      sar ? hasSceneName : (path) => hasImageName(path) || hasVideoName(path),
      new Set(),
      [],
    );
    return found.length > 0
      ? found
      : [unreadable(folder, `the folder holds no ${sar ? 'radar scene' : 'video or image'}`)];
  }
  const paths = (await visibleEntries(folder)).filter(sar ? hasSceneName : hasImageName);
  if (paths.length === 0) return [unreadable(folder, 'the folder holds no image to read as a frame')];
  return [{ stream: folder, source: { kind: 'sequence', paths, fps } }];
}

async function expand(word: string, options: InputOptions): Promise<Named[]> {
  try {
    if (isUrl(word)) return [mediaInput({ path: word })];
    if (await isFolder(word)) return await expandFolder(word, options);
    return hasManifestName(word) ? (await readManifest(word)).map(mediaInput) : [mediaInput({ path: word })];
  } catch (error) {
    const reason = causeOf(error);
    return [unreadable(word, reason.startsWith(word) ? reason.slice(word.length + 2) : reason)];
  }
}

/** Drops repeats, and numbers the parts of each file. `places` has, for each of `named`, its index in `inputs`. */
export function distinctInputs(named: readonly Named[]): { inputs: Input[]; places: number[] } {
  const inputs: Input[] = [];
  const placeByKey = new Map<string, number>();
  const parts = new Map<string, number>();
  const places = named.map((input) => {
    const key = JSON.stringify(input);
    if (!placeByKey.has(key)) {
      const epoch = parts.get(input.stream) ?? 0;
      parts.set(input.stream, epoch + 1);
      placeByKey.set(key, inputs.push({ ...input, epoch }) - 1);
    }
    return placeByKey.get(key) as number;
  });
  return { inputs, places };
}

/** Each word is a video, an image, a folder, a manifest or a URL. */
export async function listInputs(words: readonly string[], options: InputOptions): Promise<Input[]> {
  const named: Named[][] = [];
  for (const word of words) named.push(await expand(word, options));
  return distinctInputs(named.flat()).inputs;
}
