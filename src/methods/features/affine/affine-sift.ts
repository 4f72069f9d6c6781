// RootSIFT at Harris-affine and Hessian-affine points (Inoue 2014, Sec. 3.2.1).
// Departures: a point keeps its place and scale while its shape adapts, and patches stay upright.
import { kernels } from '../../../kernels/load.js';
import { SIFT_CELLS, SIFT_DIMS } from '../../../kernels/types.js';
import { type Descriptors, listOfDescriptors } from '../../descriptors.js';
import { zeros } from '../../maths/matrix.js';
import { between, whole } from '../../options.js';
import { defineMethod, type Method } from '../../slot.js';
import type { Features } from '../features.js';
import { maxPixelsOption } from '../scales.js';
import { type Detector, findPoints, harris, hessian } from './points.js';
import { adaptShape, samplePatch } from './shape.js';

const GRID = { step: 1, bin: 6, noiseFloor: 0 };
const SIDE = (SIFT_CELLS - 1) * GRID.bin + 1;

function affineSift(name: string, found: string, detect: Detector): Method<Features> {
  return defineMethod({
    name,
    summary: `RootSIFT at ${found}, each in its own scale and shape`,
    options: {
      maxPixels: maxPixelsOption(102_400),
      points: whole(1, 100_000).default(500).describe('The most points in a frame, strongest first.'),
      threshold: between(0, 255).default(0.25).describe('The least strength of a point, in grey levels.'),
    },
    suits: { project: { dims: 32 }, codebook: { size: 64 } },
    create: ({ maxPixels, points: most, threshold }): Features => ({
      dims: SIFT_DIMS,
      describe(picture): Descriptors {
        const patch = zeros(SIDE, SIDE);
        const rows: Float32Array[] = [];
        const positions: number[] = [];
        for (const point of findPoints(picture, maxPixels, detect, threshold)) {
          const shape = adaptShape(point);
          if (!shape) continue;
          const row = new Float32Array(SIFT_DIMS);
          kernels().denseSift(samplePatch(patch, point, shape), GRID, row);
          positions.push((point.x + 0.5) / point.level.columns, (point.y + 0.5) / point.level.rows);
          if (rows.push(row) === most) break;
        }
        return listOfDescriptors(SIFT_DIMS, rows, positions);
      },
    }),
  });
}

export const harrisSift = affineSift('harris-sift', 'corners', harris);
export const hessianSift = affineSift('hessian-sift', 'blobs', hessian);
