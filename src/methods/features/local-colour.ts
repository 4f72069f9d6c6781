// Local colour statistics (Clinchant, Csurka, Perronnin and Renders 2007), which HO-LP fuses with SIFT: in 4x4
// cells, the mean and deviation of each colour component. Departure: those are luma and two colour differences.
import type { Descriptors } from '../descriptors.js';
import type { Picture } from '../picture/frame.js';
import { planeOf, type Size } from '../picture/resize.js';
import { defineMethod, type Method } from '../slot.js';
import type { Workspace } from '../workspace.js';
import { emptyLattice, type Lattice, sumWindows } from './cells.js';
import type { Features } from './features.js';
import { cellOption, gridOptions, gridPositions, overScales } from './scales.js';

const COMPONENTS = ['luma', 'blue', 'red'] as const;
const SIDE = 4;
const BINS = 2 * COMPONENTS.length;
const DIMS = SIDE * SIDE * BINS;
/** Grey levels in one unit. A descriptor is then about as long as RootSIFT's. */
const UNIT = 512;

/** For the cell of `span` boxes that starts at each box, each component's mean and deviation. */
function cellsOf(picture: Picture, size: Size, step: number, span: number): Lattice {
  const lattice = emptyLattice(size, step, BINS);
  const { across, down, values } = lattice;
  for (const [band, component] of COMPONENTS.entries()) {
    const levels = planeOf(picture, size, component).values;
    for (let y = 0; y < down * step; y++) {
      for (let x = 0; x < across * step; x++) {
        const level = levels[y * size.columns + x] / UNIT;
        const at = (((y / step) | 0) * across + ((x / step) | 0)) * BINS + 2 * band;
        values[at] += level;
        values[at + 1] += level * level;
      }
    }
  }
  sumWindows(lattice, span);
  const pixels = (span * step) ** 2;
  for (let at = 0; at < values.length; at += 2) {
    values[at] /= pixels;
    values[at + 1] = Math.sqrt(Math.max(values[at + 1] / pixels - values[at] ** 2, 0));
  }
  return lattice;
}

function patchesOf(lattice: Lattice, span: number, workspace: Workspace): Descriptors {
  const [across, down] = [lattice.across, lattice.down].map((boxes) => Math.max(0, boxes - SIDE * span + 1));
  const values = workspace('colours', Float32Array, across * down * DIMS);
  for (let patch = 0, to = 0; patch < across * down; patch++) {
    const first = Math.floor(patch / across) * lattice.across + (patch % across);
    for (let cell = 0; cell < SIDE * SIDE; cell++) {
      const at = (first + span * (((cell / SIDE) | 0) * lattice.across + (cell % SIDE))) * BINS;
      for (let i = at; i < at + BINS; i++) values[to++] = lattice.values[i];
    }
  }
  const positions = gridPositions(lattice.size, across, down, (SIDE * span * lattice.step) / 2, lattice.step);
  return { values, count: across * down, dims: DIMS, positions, gridWidth: across };
}

export const localColour: Method<Features> = defineMethod({
  name: 'local-colour',
  summary: 'means and deviations of colour on a regular grid',
  options: { ...gridOptions, cell: cellOption(1) },
  suits: { project: { dims: 32 } },
  create: (options): Features =>
    overScales(DIMS, options, (picture, size, workspace) =>
      patchesOf(cellsOf(picture, size, options.step, options.cell), options.cell, workspace),
    ),
});
