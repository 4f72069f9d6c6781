// Dense RootSIFT: on a regular grid, 4x4 cells of 8 gradient orientations (Lowe 2004), with the flat
// window of Inoue 2014, Sec. 6.4.1. With h the histogram after SIFT's clamp at 0.2 |h|,
//
//   descriptor = sqrt(h / (sum h + 16 noiseFloor))        (Arandjelovic and Zisserman 2012)
//
// The floor is ours. Without it the compression noise of a flat wall is scaled up to a full-strength
// descriptor that changes with every frame. At noiseFloor 0 and smoothing 0 this is VLFeat's vl_dsift.
import { kernels } from '../../kernels/load.js';
import { type Matrix, SIFT_CELLS, SIFT_DIMS, type SiftGrid, siftCount } from '../../kernels/types.js';
import type { Descriptors } from '../descriptors.js';
import { between, whole } from '../options.js';
import { fitSize, resizeInto } from '../picture/resize.js';
import { defineMethod, type Method } from '../slot.js';
import { reusedArrays } from '../workspace.js';
import type { Features } from './features.js';

function gridPositions({ rows, columns }: Matrix, grid: SiftGrid): Float32Array {
  const across = siftCount(columns, grid);
  const positions = new Float32Array(2 * across * siftCount(rows, grid));
  const centre = ((SIFT_CELLS - 1) * grid.bin + 1) / 2;
  for (let i = 0; i < positions.length / 2; i++) {
    positions[2 * i] = (centre + (i % across) * grid.step) / columns;
    positions[2 * i + 1] = (centre + Math.floor(i / across) * grid.step) / rows;
  }
  return positions;
}

export const denseSift: Method<Features> = defineMethod({
  name: 'dense-sift',
  summary: 'RootSIFT on a regular grid',
  options: {
    maxPixels: whole(1, 2 ** 24)
      .default(102_400)
      .describe('Larger frames are shrunk to about this many pixels.'),
    step: whole(1, 256).default(4).describe('Pixels between descriptors.'),
    bin: whole(1, 256).default(6).describe("Pixels between a descriptor's cells."),
    smoothing: between(0, 16).default(0).describe('Sigma of a blur before the gradients, in pixels.'),
    noiseFloor: between(0, 255).default(0.5).describe('Gradients below this, in grey levels a pixel, count for less.'),
  },
  create({ maxPixels, smoothing, ...grid }): Features {
    let layout: { rows: number; columns: number; positions: Float32Array } | undefined;
    return {
      dims: SIFT_DIMS,
      describe(picture, workspace): Descriptors {
        const { rows, columns } = fitSize(picture, maxPixels);
        const image: Matrix = { values: reusedArrays('luma', Float32Array, rows * columns), rows, columns };
        resizeInto(image, picture, 'luma', smoothing);
        if (layout?.rows !== rows || layout.columns !== columns) {
          layout = { rows, columns, positions: gridPositions(image, grid) };
        }
        const count = layout.positions.length / 2;
        const values = workspace('descriptors', Float32Array, count * SIFT_DIMS);
        kernels().denseSift(image, grid, values);
        return { values, count, dims: SIFT_DIMS, positions: layout.positions, gridWidth: siftCount(columns, grid) };
      },
    };
  },
});
