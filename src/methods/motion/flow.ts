// Dense optical flow (Lucas and Kanade 1981), coarse to fine. Each pixel takes the motion that best
// explains its window, and stays with the coarser level's where the window has no texture.
import type { Matrix } from '../../kernels/types.js';
import { zeros } from '../maths/matrix.js';
import { gradientsOf, localProducts } from '../picture/bands.js';
import { valueAt } from '../picture/resize.js';
import { halve } from './block-matching.js';

const WINDOW_SIGMA = 2;
const ROUNDS = 2;
const LEAST_SIDE = 24;
/** The squared gradient, in grey levels a pixel, that weighs as much as the last estimate. */
const DAMPING = 2;

/** How far each pixel of the first picture has moved in the second, across and down. */
export type Flow = [Matrix, Matrix];

function doubled(coarse: Matrix, { rows, columns }: Matrix): Matrix {
  const fine = zeros(rows, columns);
  for (let y = 0, at = 0; y < rows; y++) {
    for (let x = 0; x < columns; x++) fine.values[at++] = 2 * valueAt(coarse, x / 2 - 0.25, y / 2 - 0.25);
  }
  return fine;
}

export function flowBetween(first: Matrix, second: Matrix): Flow {
  const { rows, columns } = first;
  const coarse = Math.min(rows, columns) >= LEAST_SIDE ? flowBetween(halve(first), halve(second)) : undefined;
  const flow = [0, 1].map((axis) => (coarse ? doubled(coarse[axis], first) : zeros(rows, columns))) as Flow;
  const [u, v] = flow.map(({ values }) => values);
  const [dx, dy] = gradientsOf(first);
  const [xx, xy, yy] = [
    [dx, dx],
    [dx, dy],
    [dy, dy],
  ].map(([a, b]) => localProducts(a, b, WINDOW_SIGMA));
  const change = zeros(rows, columns);
  for (let round = 0; round < ROUNDS; round++) {
    for (let y = 0, i = 0; y < rows; y++) {
      for (let x = 0; x < columns; x++, i++) {
        const left = first.values[i] - valueAt(second, x + u[i], y + v[i]);
        change.values[i] = left + dx.values[i] * u[i] + dy.values[i] * v[i];
      }
    }
    const [across, down] = [dx, dy].map((gradient) => localProducts(gradient, change, WINDOW_SIGMA));
    for (let i = 0; i < u.length; i++) {
      const a = xx[i] + DAMPING;
      const c = yy[i] + DAMPING;
      const p = across[i] + DAMPING * u[i];
      const q = down[i] + DAMPING * v[i];
      u[i] = (c * p - xy[i] * q) / (a * c - xy[i] * xy[i]);
      v[i] = (a * q - xy[i] * p) / (a * c - xy[i] * xy[i]);
    }
  }
  return flow;
}
