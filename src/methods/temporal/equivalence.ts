// The multi-scale equivalence test of HiSET (Liu et al., Sec. 2.2). Two regions' mean curves, under noise of unit
// variance, differ by D = (mean_X - mean_Y) / sqrt(1/|X| + 1/|Y|). Each level's energy in D's orthonormal Haar
// coefficients is held against a noncentral chi-squared with n delta^2. A small p says that the curves are alike.
// The paper's appendix scales the coefficients wrongly.
import { logGamma } from '../maths/gamma.js';

/** The paper's K0. */
export const depthFor = (length: number): number => Math.max(0, Math.floor(Math.log2(length)) - 1);

/** 2^depth of them: the mean's, and then level K's from place 2^(K-1) on. */
export function haarOf(curve: ArrayLike<number>, depth: number): Float64Array {
  const { length } = curve;
  const totals = new Float64Array(length + 1);
  for (let t = 0; t < length; t++) totals[t + 1] = totals[t] + curve[t];
  return new Float64Array(2 ** depth).map((_, place) => {
    if (place === 0) return totals[length] / Math.sqrt(length);
    const first = 1 << (31 - Math.clz32(place));
    const [start, middle, end] = [0, 0.5, 1].map((share) => Math.floor((length * (place - first + share)) / first));
    const [a, b] = [middle - start, end - middle];
    return Math.sqrt((a * b) / (a + b)) * ((totals[middle] - totals[start]) / a - (totals[end] - totals[middle]) / b);
  });
}

const logSum = (a: number, b: number): number => Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));

/** An energy of 0 has no logarithm. */
const LEAST_ENERGY = 1e-12;
/** The series ends at a falling term that is so many nats below the sum. */
const NEGLIGIBLE = 30;

/** The logarithm of the lower tail, as the sum over k of y^(a+k) e^-y / (a+k)! times the Poisson chance of at most k. */
export function logNoncentralTail(energy: number, freedom: number, noncentrality: number): number {
  const [y, a, mean] = [Math.max(energy, LEAST_ENERGY) / 2, freedom / 2, noncentrality / 2];
  let term = a * Math.log(y) - y - logGamma(a + 1);
  let poisson = -mean;
  let below = poisson;
  let total = term + below;
  for (let k = 1, last = total; ; k++) {
    term += Math.log(y / (a + k));
    poisson += Math.log(mean / k);
    below = logSum(below, poisson);
    total = logSum(total, term + below);
    if (term + below < Math.min(last, total - NEGLIGIBLE)) return Math.min(0, total);
    last = term + below;
  }
}

const TABLE_STEPS = 2048;
/** So many standard deviations above the margin, p is 1. */
const CERTAIN = 7;

/** The same, from a table that is filled as it is used. */
function tabulated(freedom: number, noncentrality: number): (energy: number) => number {
  const step = (Math.sqrt(noncentrality + freedom) + CERTAIN) / TABLE_STEPS;
  const table = new Float64Array(TABLE_STEPS + 1).fill(NaN);
  function at(i: number): number {
    if (Number.isNaN(table[i])) table[i] = logNoncentralTail((i * step) ** 2, freedom, noncentrality);
    return table[i];
  }
  return (energy) => {
    const place = Math.sqrt(energy) / step;
    const i = Math.floor(place);
    return i >= TABLE_STEPS ? 0 : at(i) + (place - i) * (at(i + 1) - at(i));
  };
}

export interface Region {
  readonly size: number;
  /** The sums of its sites' coefficients, a band after another. */
  readonly sums: Float64Array;
}

/** log p, the largest over the levels and the bands. */
export function equivalenceTest(length: number, depth: number, delta: number): (x: Region, y: Region) => number {
  const tails = Array.from({ length: depth + 1 }, (_, level) =>
    tabulated(2 ** Math.max(0, level - 1), length * delta ** 2),
  );
  return (x, y) => {
    const [ofX, ofY] = [1 / x.size, 1 / y.size];
    let largest = -Infinity;
    for (let first = 0; first < x.sums.length; first += 1 << depth) {
      for (let level = 0, at = first; level <= depth; level++) {
        let energy = 0;
        for (; at < first + (1 << level); at++) energy += (x.sums[at] * ofX - y.sums[at] * ofY) ** 2;
        largest = Math.max(largest, tails[level](energy / (ofX + ofY)));
      }
    }
    return largest;
  };
}

/** The logarithm of Eq. 13: among so many regions, a pair with a larger p stays apart. */
export const logBound = (regions: number, depth: number, alpha: number): number =>
  Math.log((2 * alpha) / (regions * (regions - 1))) / (depth + 1);
