// Motion histograms (Dalal, Triggs and Schmid 2006): in 2x2 cells, 8 directions each of the optical flow
// and of the gradients of its two components. The flow runs from a sampled frame to the very next one,
// less its median, which is the camera's. Blocks where nothing moves are left out.
import { type Matrix, rowOf } from '../../kernels/types.js';
import { asMatrix, type Descriptors, listOfDescriptors } from '../descriptors.js';
import { dot, indices, quantile } from '../maths/vector.js';
import { flowBetween } from '../motion/flow.js';
import { between } from '../options.js';
import { gradientsOf } from '../picture/bands.js';
import { fitSize, planeOf } from '../picture/resize.js';
import { defineMethod, type Method } from '../slot.js';
import { reusedArrays } from '../workspace.js';
import { BLOCK_CELLS, blocksOf, emptyLattice, voteDirections } from './cells.js';
import type { Features, Timeline } from './features.js';
import { cellOption, gridOptions, maxPixelsOption } from './scales.js';

const DIRECTIONS = 8;
const DIMS = BLOCK_CELLS * 3 * DIRECTIONS;
/** Motion is counted in pixels a frame at this rate, whatever the video's own, within the limits. */
const RATE = { usual: 25, leastScale: 0.1, mostScale: 10 };
/** Brings the flow's gradients to about the size of the flow. */
const BOUNDARY_WEIGHT = 6;
const MEDIAN_STRIDE = 7;
/** A block with less of its full energy is still. */
const LEAST_ENERGY = 0.25;

interface State {
  held: { readonly image: Matrix; readonly time: number } | null;
}

function adjusted(plane: Matrix, offset: number, scale: number): Matrix {
  for (let i = 0; i < plane.values.length; i++) plane.values[i] = scale * (plane.values[i] - offset);
  return plane;
}

function describeMotion(
  first: Matrix,
  second: Matrix,
  seconds: number,
  step: number,
  cell: number,
  floor: number,
): Descriptors {
  const scale = seconds > 0 ? Math.min(Math.max(1 / (seconds * RATE.usual), RATE.leastScale), RATE.mostScale) : 1;
  const [u, v] = flowBetween(first, second).map((plane) => {
    const some = plane.values.filter((_, i) => i % MEDIAN_STRIDE === 0);
    return adjusted(plane, quantile(some, 0.5), scale);
  });
  const lattice = emptyLattice(first, step, 3 * DIRECTIONS);
  const boundaries = [u, v].map((plane) => gradientsOf(plane).map((own) => adjusted(own, 0, BOUNDARY_WEIGHT)));
  for (const [i, [xs, ys]] of [[u, v], ...boundaries].entries())
    voteDirections(lattice, xs, ys, i * DIRECTIONS, DIRECTIONS);
  const blocks = blocksOf(lattice, cell, floor, reusedArrays);
  const row = (i: number): Float32Array => rowOf(asMatrix(blocks), i);
  const moving = indices(blocks.count).filter((i) => dot(row(i), row(i)) > LEAST_ENERGY);
  const positions = moving.flatMap((i) => [blocks.positions[2 * i], blocks.positions[2 * i + 1]]);
  return listOfDescriptors(
    DIMS,
    moving.map((i) => row(i).slice()),
    positions,
  );
}

export const motion: Method<Features> = defineMethod({
  name: 'motion',
  summary: 'histograms of optical flow and of its boundaries',
  options: {
    maxPixels: maxPixelsOption(19_200),
    step: gridOptions.step,
    cell: cellOption(2),
    noiseFloor: between(0, 255).default(0.2).describe('Motion below this, in pixels a frame, counts for less.'),
  },
  suits: { project: { dims: 48 }, codebook: { size: 128 } },
  create({ maxPixels, step, cell, noiseFloor }): Features {
    const timeline: Timeline<State> = {
      needs: 'motion',
      start: () => ({ held: null }),
      step(state, frame, sampled): Descriptors | undefined {
        const { held } = state;
        if (!held && !sampled) return undefined;
        const image = planeOf(frame, fitSize(frame, maxPixels));
        state.held = sampled ? { image: { ...image, values: image.values.slice() }, time: frame.time } : null;
        if (held?.image.rows !== image.rows || held.image.columns !== image.columns) return undefined;
        return describeMotion(held.image, image, frame.time - held.time, step, cell, noiseFloor);
      },
      cut(state): void {
        state.held = null;
      },
    };
    return { dims: DIMS, describe: () => listOfDescriptors(DIMS, [], []), timeline };
  },
});
