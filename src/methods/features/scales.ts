// What the features on a regular grid share: a working size, and several scales.
import type { z } from 'zod';
import type { Descriptors } from '../descriptors.js';
import { concatenate } from '../maths/vector.js';
import { flag, whole } from '../options.js';
import { mirrored, type Picture } from '../picture/frame.js';
import { fitSize, type Size } from '../picture/resize.js';
import { reusedArrays, type Workspace } from '../workspace.js';
import type { Features } from './features.js';

export const maxPixelsOption = (byDefault: number): z.ZodDefault<z.ZodNumber> =>
  whole(1, 2 ** 24)
    .default(byDefault)
    .describe('Larger frames are shrunk to about this many pixels.');

export const stepOption = (byDefault: number): z.ZodDefault<z.ZodNumber> =>
  whole(1, 256).default(byDefault).describe('Pixels between descriptors.');

export const cellOption = (byDefault: number): z.ZodDefault<z.ZodNumber> =>
  whole(1, 64).default(byDefault).describe("A cell's width, in steps.");

export const gridOptions = {
  maxPixels: maxPixelsOption(102_400),
  scales: whole(1, 12).default(1).describe('Sizes of the frame to describe, each with half the pixels of the last.'),
  mirror: flag().default(false).describe('Describes the mirror image too, so that left and right count the same.'),
  step: stepOption(4),
};

export type AtSize = (picture: Picture, size: Size, workspace: Workspace) => Descriptors;

/** The centres of a grid's descriptors, as fractions of the frame. `first` is the first one's, in pixels. */
export function gridPositions(
  { rows, columns }: Size,
  across: number,
  down: number,
  first: number,
  step: number,
): Float32Array {
  const positions = new Float32Array(2 * across * down);
  for (let i = 0; i < across * down; i++) {
    positions[2 * i] = (first + (i % across) * step) / columns;
    positions[2 * i + 1] = (first + Math.floor(i / across) * step) / rows;
  }
  return positions;
}

/** The scales follow one another, finest first, and `gridWidth` is the finest one's. */
export function overScales(
  dims: number,
  { maxPixels, scales, mirror }: { maxPixels: number; scales: number; mirror: boolean },
  atSize: AtSize,
): Features {
  return {
    dims,
    describe(picture, workspace): Descriptors {
      const pixels = Math.min(maxPixels, picture.width * picture.height);
      if (scales === 1 && !mirror) return atSize(picture, fitSize(picture, pixels), workspace);
      const views = mirror ? [picture, mirrored(picture)] : [picture];
      const parts = Array.from({ length: scales * views.length }, (_, part) =>
        atSize(
          views[part % views.length],
          fitSize(picture, pixels / 2 ** Math.floor(part / views.length)),
          (purpose, Kind, length) => reusedArrays(`${purpose} ${part}`, Kind, length),
        ),
      );
      const positions = concatenate(parts.map((part) => part.positions));
      const values = workspace('all scales', Float32Array, (positions.length / 2) * dims);
      let filled = 0;
      for (const part of parts) {
        values.set(part.values, filled);
        filled += part.values.length;
      }
      return { values, count: positions.length / 2, dims, positions, gridWidth: parts[0].gridWidth };
    },
  };
}
