import { readdir, readFile } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { type Table, tableFromIPC } from 'apache-arrow';
import { causeOf, UsageError } from '../../errors.js';
import type { LabelMap } from '../../methods/regions/overlay.js';

interface Strip {
  readonly top: number;
  readonly width: number;
  readonly height: number;
  readonly ids: Float64Array;
  readonly lengths: Int32Array;
}

/** One stream's label maps, kept as run-length codes. */
export interface Masks {
  /** In order. */
  readonly frames: readonly number[];
  mapOf(frame: number): LabelMap | undefined;
}

/** Oldest first, as the names of a run's files sort. */
async function* maskTables(folder: string): AsyncGenerator<Table> {
  const names = (await readdir(join(folder, 'masks')).catch((): string[] => [])).filter((name) =>
    name.endsWith('.arrow'),
  );
  if (names.length === 0) throw new UsageError(`${folder} has no masks; make some with "framesift run segment"`);
  for (const name of names.sort()) {
    const path = join(folder, 'masks', name);
    try {
      yield tableFromIPC(await readFile(path));
    } catch (error) {
      throw new Error(`can't read ${path}: ${causeOf(error)}`);
    }
  }
}

/** The stream that is `input`: by its name, by its full path, or by its file's name. */
async function streamOf(folder: string, input: string): Promise<string> {
  const streams = new Set<string>();
  for await (const table of maskTables(folder))
    for (const stream of table.getChild('stream') ?? []) streams.add(stream as string);
  for (const same of [
    (name: string): string => name,
    (name: string): string => resolve(name),
    (name: string): string => basename(name),
  ]) {
    const matches = [...streams].filter((stream) => same(stream) === same(input));
    if (matches.length === 1) return matches[0];
  }
  const some = [...streams].slice(0, 3).join(', ');
  throw new UsageError(`${folder} has no stream that is clearly ${input}; name one with --stream, such as ${some}`);
}

function decode(strips: readonly Strip[]): LabelMap {
  const { width } = strips[0];
  const height = Math.max(...strips.map((strip) => strip.top + strip.height));
  const ids = new Float64Array(width * height);
  for (const strip of strips) {
    for (let run = 0, at = strip.top * width; run < strip.ids.length; at += strip.lengths[run++]) {
      ids.fill(strip.ids[run], at, at + strip.lengths[run]);
    }
  }
  return { ids, width, height };
}

/** Where a frame was segmented more than once, the latest wins. */
export async function readMasks(folder: string, input: string): Promise<Masks> {
  const stream = await streamOf(folder, input);
  const frames = new Map<number, Strip[]>();
  for await (const table of maskTables(folder)) {
    for (const row of table) {
      if (row.stream !== stream) continue;
      const { y0: top, width, height } = row;
      const strip = {
        top,
        width,
        height,
        ids: Float64Array.from(row.run_ids.toArray(), Number),
        lengths: Int32Array.from<number>(row.run_lengths.toArray(), Number),
      };
      frames.set(Number(row.frame), [...(top > 0 ? (frames.get(Number(row.frame)) ?? []) : []), strip]);
    }
  }
  return {
    frames: [...frames.keys()].sort((a, b) => a - b),
    mapOf(frame): LabelMap | undefined {
      const strips = frames.get(frame);
      return strips && decode(strips);
    },
  };
}
