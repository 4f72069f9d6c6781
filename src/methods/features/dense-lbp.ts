// Local binary patterns (Ojala, Pietikainen and Maenpaa 2002): which of a pixel's eight neighbours are
// brighter than it. Each of the 58 patterns with at most two changes around the ring has a bin, and the
// rest share one. 2x2 cells make a descriptor (Inoue 2014, Sec. 3.2.1, which has 57 bins a cell).
import type { Matrix } from '../../kernels/types.js';
import { indices } from '../maths/vector.js';
import { between } from '../options.js';
import { planeOf } from '../picture/resize.js';
import { defineMethod, type Method } from '../slot.js';
import { BLOCK_CELLS, blocksOf, emptyLattice, type Lattice } from './cells.js';
import type { Features } from './features.js';
import { cellOption, gridOptions, overScales } from './scales.js';

const changesIn = (pattern: number): number =>
  indices(8).filter((bit) => ((pattern >> bit) ^ (pattern >> ((bit + 1) % 8))) & 1).length;
const UNIFORM = indices(256).filter((pattern) => changesIn(pattern) <= 2);
export const PATTERN_BINS = UNIFORM.length + 1;
const BIN_OF = Uint8Array.from(indices(256), (pattern) => UNIFORM.indexOf(pattern) + 1);

export function votePatterns({ step, across, down, values: boxes }: Lattice, image: Matrix, noiseFloor: number): void {
  const { values, rows, columns } = image;
  for (let y = 1; y < Math.min(down * step, rows - 1); y++) {
    for (let x = 1; x < Math.min(across * step, columns - 1); x++) {
      const at = y * columns + x;
      const level = values[at] + noiseFloor;
      const pattern =
        Number(values[at - columns - 1] > level) |
        (Number(values[at - columns] > level) << 1) |
        (Number(values[at - columns + 1] > level) << 2) |
        (Number(values[at + 1] > level) << 3) |
        (Number(values[at + columns + 1] > level) << 4) |
        (Number(values[at + columns] > level) << 5) |
        (Number(values[at + columns - 1] > level) << 6) |
        (Number(values[at - 1] > level) << 7);
      boxes[(((y / step) | 0) * across + ((x / step) | 0)) * PATTERN_BINS + BIN_OF[pattern]]++;
    }
  }
}

export const denseLbp: Method<Features> = defineMethod({
  name: 'dense-lbp',
  summary: 'blocks of local binary patterns on a regular grid',
  options: {
    ...gridOptions,
    cell: cellOption(3),
    noiseFloor: between(0, 255)
      .default(0.5)
      .describe('A neighbour must be brighter by more than this many grey levels.'),
  },
  create: (options): Features =>
    overScales(BLOCK_CELLS * PATTERN_BINS, options, (picture, size, workspace) => {
      const lattice = emptyLattice(size, options.step, PATTERN_BINS);
      votePatterns(lattice, planeOf(picture, size), options.noiseFloor);
      return blocksOf(lattice, options.cell, 0, workspace);
    }),
});
