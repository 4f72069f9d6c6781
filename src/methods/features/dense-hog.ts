// Histograms of oriented gradients (Dalal and Triggs 2005) on a regular grid: 2x2 cells of 8 orientations
// (Inoue 2014, Sec. 3.2.1). Departure: blocks are normalised as RootSIFT is, with the same noise floor.
import { gradientsOf } from '../picture/bands.js';
import { planeOf } from '../picture/resize.js';
import { defineMethod, type Method } from '../slot.js';
import { BLOCK_CELLS, blocksOf, emptyLattice, voteDirections } from './cells.js';
import { noiseFloorOption } from './dense-sift.js';
import type { Features } from './features.js';
import { cellOption, gridOptions, overScales } from './scales.js';

const ORIENTATIONS = 8;

export const denseHog: Method<Features> = defineMethod({
  name: 'dense-hog',
  summary: 'blocks of gradient histograms on a regular grid',
  options: {
    ...gridOptions,
    cell: cellOption(2),
    noiseFloor: noiseFloorOption,
  },
  suits: { project: { dims: BLOCK_CELLS * ORIENTATIONS } },
  create: (options): Features =>
    overScales(BLOCK_CELLS * ORIENTATIONS, options, (picture, size, workspace) => {
      const lattice = emptyLattice(size, options.step, ORIENTATIONS);
      voteDirections(lattice, ...gradientsOf(planeOf(picture, size)), 0, ORIENTATIONS);
      return blocksOf(lattice, options.cell, options.noiseFloor, workspace);
    }),
});
