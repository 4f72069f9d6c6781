// Dense RootSIFT: on a regular grid, 4x4 cells of 8 gradient orientations (Lowe 2004), with the flat
// window of Inoue 2014, Sec. 6.4.1. With h the histogram after SIFT's clamp at 0.2 |h|,
//
//   descriptor = sqrt(h / (sum h + 16 noiseFloor))        (Arandjelovic and Zisserman 2012)
//
// The floor is ours. Without it the compression noise of a flat wall is scaled up to a full-strength
// descriptor that changes with every frame. At noiseFloor 0 and smoothing 0 this is VLFeat's vl_dsift.
import { kernels } from '../../kernels/load.js';
import { SIFT_CELLS, SIFT_DIMS, type SiftGrid, siftCount } from '../../kernels/types.js';
import { type Descriptors, deferredSift } from '../descriptors.js';
import { between, whole } from '../options.js';
import { planeOf, resizeInto } from '../picture/resize.js';
import { defineMethod, type Method } from '../slot.js';
import { reusedArrays } from '../workspace.js';
import type { Features } from './features.js';
import { type AtSize, gridOptions, gridPositions, overScales } from './scales.js';

export const noiseFloorOption = between(0, 255)
  .default(0.5)
  .describe('Gradients below this, in grey levels a pixel, count for less.');

export const siftOptions = {
  ...gridOptions,
  bin: whole(1, 256).default(6).describe("Pixels between a descriptor's cells."),
  smoothing: between(0, 16).default(0).describe('Sigma of a blur before the gradients, in pixels.'),
  noiseFloor: noiseFloorOption,
};

export function siftAtSize({ smoothing, ...grid }: SiftGrid & { readonly smoothing: number }): AtSize {
  let layout: { rows: number; columns: number; positions: Float32Array } | undefined;
  return (picture, size, workspace): Descriptors => {
    const [across, down] = [siftCount(size.columns, grid), siftCount(size.rows, grid)];
    if (layout?.rows !== size.rows || layout.columns !== size.columns) {
      layout = {
        ...size,
        positions: gridPositions(size, across, down, ((SIFT_CELLS - 1) * grid.bin + 1) / 2, grid.step),
      };
    }
    const placed = { count: across * down, positions: layout.positions, gridWidth: across };
    if (workspace === reusedArrays) {
      const image = { values: workspace('sift image', Float32Array, size.rows * size.columns), ...size };
      return deferredSift({ image: resizeInto(image, picture, 'luma', smoothing), grid }, placed);
    }
    const values = workspace('descriptors', Float32Array, placed.count * SIFT_DIMS);
    kernels().denseSift(planeOf(picture, size, 'luma', smoothing), grid, values);
    return { values, dims: SIFT_DIMS, ...placed };
  };
}

export const denseSift: Method<Features> = defineMethod({
  name: 'dense-sift',
  summary: 'RootSIFT on a regular grid',
  options: siftOptions,
  create: (options): Features => overScales(SIFT_DIMS, options, siftAtSize(options)),
});
