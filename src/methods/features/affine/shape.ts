// Affine adaptation (Lindeberg and Garding 1997): a point's patch is stretched until its gradients spread
// equally in all directions. Of the shapes that do so, the one that keeps the vertical upright is taken.
import type { Matrix } from '../../../kernels/types.js';
import { zeros } from '../../maths/matrix.js';
import { valueAt } from '../../picture/resize.js';
import type { Point } from './points.js';

const SIDE = 15;
const WINDOW_SIGMA = 3;
const MOST_ROUNDS = 8;
/** The ratio of the second-moment matrix's eigenvalues at which a patch counts as round. */
const ROUND = 0.85;
const LONGEST = 6;

/** A patch's (u, v) lies at (a u, b u + v / a) from the point. */
export interface Shape {
  readonly a: number;
  readonly b: number;
}

const WINDOW = new Float32Array(SIDE * SIDE).map((_, i) =>
  Math.exp(
    -(((i % SIDE) - (SIDE - 1) / 2) ** 2 + (Math.floor(i / SIDE) - (SIDE - 1) / 2) ** 2) / (2 * WINDOW_SIGMA ** 2),
  ),
);
const probe = zeros(SIDE, SIDE);

export function samplePatch(patch: Matrix, { level, x, y }: Point, { a, b }: Shape): Matrix {
  const half = (patch.rows - 1) / 2;
  for (let v = -half, at = 0; v <= half; v++) {
    for (let u = -half; u <= half; u++) patch.values[at++] = valueAt(level, x + a * u, y + b * u + v / a);
  }
  return patch;
}

/** xx, xy and yy, scaled to a determinant of 1. */
function secondMoments({ values }: Matrix): number[] {
  let xx = 0;
  let xy = 0;
  let yy = 0;
  for (let v = 1; v < SIDE - 1; v++) {
    for (let at = v * SIDE + 1; at < (v + 1) * SIDE - 1; at++) {
      const dx = values[at + 1] - values[at - 1];
      const dy = values[at + SIDE] - values[at - SIDE];
      xx += WINDOW[at] * dx * dx;
      xy += WINDOW[at] * dx * dy;
      yy += WINDOW[at] * dy * dy;
    }
  }
  return [xx, xy, yy].map((moment) => moment / Math.sqrt(xx * yy - xy * xy));
}

/** Undefined for a point on an edge, whose patch would stretch without end. */
export function adaptShape(point: Point): Shape | undefined {
  let shape: Shape = { a: 1, b: 0 };
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const [xx, xy, yy] = secondMoments(samplePatch(probe, point, shape));
    if (xx + yy <= Math.sqrt(ROUND) + 1 / Math.sqrt(ROUND)) return shape;
    // Times the Cholesky factor of the moments' inverse.
    const root = Math.sqrt(yy);
    shape = { a: shape.a * root, b: shape.b * root - xy / root / shape.a };
    if (!(shape.a ** 2 + shape.b ** 2 + shape.a ** -2 <= LONGEST + 1 / LONGEST)) return undefined;
  }
  return undefined;
}
