// Cross-scale consistency (Liu, Lin and Yuille 2013, Eqs. 7-10): two coarse superpixels should have the mean affinity
// of their children, taken in both orders. C is applied by the parents' numbers, and never stored.
import type { Matrix } from '../../kernels/types.js';
import { type Grouping, sizesOf } from '../graph/grouping.js';
import { zeros } from '../maths/matrix.js';
import { dot, sum } from '../maths/vector.js';

/** For each scale but the coarsest, the parent of each superpixel in the next. Every parent has a child. */
export type Parents = readonly Grouping[];

/** One scale's rows of C Z. Those of the diagonal are dropped, and come out as 0. */
export function disagreement({ values, rows }: Matrix, coarse: Matrix, parents: Grouping): Matrix {
  const { labels, count } = parents;
  const sizes = sizesOf(parents);
  const totals = new Float32Array(count * count);
  for (let a = 0; a < rows; a++)
    for (let b = 0; b < rows; b++) totals[labels[a] * count + labels[b]] += values[a * rows + b];
  const out = zeros(count, count);
  for (let c = 0; c < count; c++) {
    for (let d = 0; d < count; d++) {
      const mean = (totals[c * count + d] + totals[d * count + c]) / (2 * sizes[c] * sizes[d]);
      if (c !== d) out.values[c * count + d] = mean - coarse.values[c * count + d];
    }
  }
  return out;
}

/** Z + weight C'C Z. */
function penalised(affinities: readonly Matrix[], family: Parents, weight: number): Matrix[] {
  const out = affinities.map((own) => ({ ...own, values: own.values.slice() }));
  for (const [scale, parents] of family.entries()) {
    const { labels, count } = parents;
    const sizes = sizesOf(parents);
    const gaps = disagreement(affinities[scale], affinities[scale + 1], parents).values;
    const [fine, coarse] = [out[scale].values, out[scale + 1].values];
    for (let i = 0; i < gaps.length; i++) coarse[i] -= weight * gaps[i];
    for (let a = 0, i = 0; a < labels.length; a++) {
      for (let b = 0; b < labels.length; b++, i++) {
        const both = gaps[labels[a] * count + labels[b]] + gaps[labels[b] * count + labels[a]];
        fine[i] += (weight * both) / (2 * sizes[labels[a]] * sizes[labels[b]]);
      }
    }
  }
  return out;
}

/** a + factor b. */
export function plus(a: Matrix, factor: number, b: Matrix): Matrix {
  const values = new Float32Array(a.values.length);
  for (let i = 0; i < values.length; i++) values[i] = a.values[i] + factor * b.values[i];
  return { ...a, values };
}

const MOST_STEPS = 20;
const SETTLED = 1e-9;

/** The Z with Z + weight C'C Z = `targets`, by conjugate gradients (Algorithm 1, step 3). */
export function consistent(targets: readonly Matrix[], family: Parents, weight: number): readonly Matrix[] {
  if (weight === 0) return targets;
  const inner = (a: readonly Matrix[], b: readonly Matrix[]): number =>
    sum(a.map((own, s) => dot(own.values, b[s].values)));
  const along = (a: readonly Matrix[], factor: number, b: readonly Matrix[]): Matrix[] =>
    a.map((own, s) => plus(own, factor, b[s]));
  let solution = targets;
  let residual = along(targets, -1, penalised(targets, family, weight));
  let direction = residual;
  const enough = SETTLED * inner(targets, targets);
  for (let step = 0, left = inner(residual, residual); step < MOST_STEPS && left > enough; step++) {
    const image = penalised(direction, family, weight);
    const length = left / inner(direction, image);
    solution = along(solution, length, direction);
    residual = along(residual, -length, image);
    const before = left;
    left = inner(residual, residual);
    direction = along(residual, left / before, direction);
  }
  return solution;
}
