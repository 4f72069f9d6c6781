// A spatial pyramid (Lazebnik, Schmid and Ponce 2006): a code for each cell of a few grids over the
// frame, end to end. Every grid has the same share of the whole code's energy.
import * as z from 'zod';
import { concatenate } from '../maths/vector.js';

const FORM = 'expected grids as rows x columns, such as 1x1+3x1';

export const pyramidOptions = {
  pyramid: z
    .string(FORM)
    .regex(/^[1-8]x[1-8](\+[1-8]x[1-8]){0,3}$/, FORM)
    .default('1x1')
    .describe('Grids over the frame, as rows x columns, such as `1x1+3x1`. Each cell gets a code of its own.'),
};

export interface Cell {
  readonly rows: number;
  readonly columns: number;
  /** Its place in its grid, row by row. */
  readonly place: number;
}

export function cellsOf(pyramid: string): Cell[] {
  return pyramid.split('+').flatMap((grid) => {
    const [rows, columns] = grid.split('x').map(Number);
    return Array.from({ length: rows * columns }, (_, place) => ({ rows, columns, place }));
  });
}

/** `counts`, with 0 for the descriptors outside the cell. */
export function countsWithin({ rows, columns, place }: Cell, positions: Float32Array, counts: Uint8Array): Uint8Array {
  if (rows * columns === 1) return counts;
  const within = new Uint8Array(counts.length);
  for (let i = 0; i < counts.length; i++) {
    const row = Math.min(rows - 1, Math.floor(positions[2 * i + 1] * rows));
    const column = Math.min(columns - 1, Math.floor(positions[2 * i] * columns));
    if (row * columns + column === place) within[i] = counts[i];
  }
  return within;
}

/** Scales the cells' codes in place. */
export function joinCells(cells: readonly Cell[], codes: readonly Float32Array[]): Float32Array {
  const grids = cells.filter(({ place }) => place === 0).length;
  for (const [i, { rows, columns }] of cells.length > 1 ? cells.entries() : []) {
    const scale = 1 / Math.sqrt(grids * rows * columns);
    for (let d = 0; d < codes[i].length; d++) codes[i][d] *= scale;
  }
  return concatenate(codes);
}
