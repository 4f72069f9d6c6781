import { existsSync } from 'node:fs';
import { UsageError } from '../errors.js';
import type { Box } from '../methods/detection/blobs.js';
import { readManifest } from './manifest.js';
import { numberIn } from './sheet.js';

export interface BoxedScene {
  readonly path: string;
  readonly boxes: Box[];
}

const CORNERS = ['x0', 'y0', 'x1', 'y1'];

/** A manifest with a row for each target. A row with no box names a scene that has none. */
export async function readBoxManifest(manifest: string): Promise<BoxedScene[]> {
  const scenes = new Map<string, Box[]>();
  for (const { path, place, cell, figure } of await readManifest(manifest)) {
    if (!existsSync(path)) throw new UsageError(`${place}: no file "${path}" (paths are relative to the manifest)`);
    const boxes = scenes.get(path) ?? [];
    scenes.set(path, boxes);
    if (CORNERS.every((name) => cell(name) === '')) continue;
    const [x0, y0, x1, y1] = CORNERS.map((name) => {
      const value = numberIn(figure(name));
      if (Number.isNaN(value)) throw new UsageError(`${place}: ${name} "${cell(name)}" is not a number of pixels`);
      return value;
    });
    if (!(x0 < x1 && y0 < y1))
      throw new UsageError(`${place}: x0, y0, x1 and y1 must be pixels, with x0 below x1 and y0 below y1`);
    boxes.push({ x0, y0, x1, y1 });
  }
  if ([...scenes.values()].every(({ length }) => length === 0)) {
    throw new UsageError(`${manifest}: there are no boxes; start it with "path,x0,y0,x1,y1"`);
  }
  return [...scenes].map(([path, boxes]) => ({ path, boxes }));
}
