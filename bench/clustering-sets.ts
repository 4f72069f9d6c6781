// The synthetic sets of the cross-entropy paper, and its rivals (Kroese et al. 2007, Sec. 4.1 and appendix).
import { type Matrix, rowOf } from '../src/kernels/types.js';
import { columnMoments, rowsOf, stack } from '../src/methods/maths/matrix.js';
import { normal, type Random } from '../src/methods/maths/random.js';
import { argMax, indices, squaredGap, sum } from '../src/methods/maths/vector.js';

export function banana(random: Random): Matrix {
  return stack(
    indices(200).map(() => {
      const angle = Math.PI * (9 / 8 + (5 / 4) * random());
      return Float32Array.of(5 * Math.cos(angle) + normal(random), 5 * Math.sin(angle) + normal(random));
    }),
  );
}

/** Mean, variance and covariance of each, listed once for each tenth of the weight. */
const FIVE = [
  [0.6, 6, 1, 0.3, 1],
  [10, -10, 1, -0.2, 2],
  [3, -1, 2, 0, 1],
  [0, 10, 3, 0, 3],
  [10, -30, 1, 0.7, 3],
].flatMap((own) => indices(own[4]).map(() => own));

export function fiveGaussians(random: Random): Matrix {
  return stack(
    indices(300).map(() => {
      const [x, y, variance, covariance] = FIVE[Math.floor(10 * random())];
      const [a, b] = [normal(random), normal(random)];
      const shared = covariance / Math.sqrt(variance);
      return Float32Array.of(x + Math.sqrt(variance) * a, y + shared * a + Math.sqrt(variance - shared ** 2) * b);
    }),
  );
}

/** As the paper starts its rivals: from a Gaussian like the data (Remark 3). */
export function gaussianStart(points: Matrix, size: number, random: Random): Matrix {
  const { mean, variance } = columnMoments(points);
  return stack(
    indices(size).map(() => Float32Array.from(mean, (own, d) => own + Math.sqrt(variance[d]) * normal(random))),
  );
}

/** How much of a point each centre takes, from its squared distances. */
type Membership = (gaps: number[]) => number[];

export const nearestOnly: Membership = (gaps) => gaps.map((_, k) => Number(k === argMax(gaps.map((gap) => -gap))));
export const fuzzy: Membership = (gaps) =>
  gaps.map((gap) => 1 / sum(gaps.map((other) => (gap + 1e-30) / (other + 1e-30))));

/** k-means; with `fuzzy`, fuzzy k-means of exponent 2; with a `rate` below 1, LVQ. */
export function localSearch(points: Matrix, start: Matrix, membership: Membership, rate: number, rounds = 60): Matrix {
  let centres = rowsOf(start);
  for (let round = 0; round < rounds; round++) {
    const shares = rowsOf(points).map((point) => membership(centres.map((centre) => squaredGap(point, centre))));
    centres = centres.map((centre, k) => {
      const weights = shares.map((own) => own[k] ** 2);
      const pull = (d: number): number => sum(weights.map((weight, i) => weight * (rowOf(points, i)[d] - centre[d])));
      return centre.map((value, d) => value + (rate * pull(d)) / (sum(weights) || 1));
    });
  }
  return stack(centres);
}
