// The two smooth terms of total-variation Cut Pursuit: denoising, and deblurring (Landrieu and Obozinski 2017, Eq. 7).
//
// Departure: K'H'HK is applied through two blurs at each step, and never formed. Forming it takes a blur for each region.
import { type Grouping, totalsOf } from '../graph/grouping.js';
import type { Network } from '../graph/min-cut.js';
import { blurred } from '../picture/bands.js';
import { levelSets, type Steps } from './level-sets.js';

export interface Loss {
  readonly areas: Float64Array;
  /** The loss at `x`. It also fills `gradient`. */
  at(x: Float64Array, gradient: Float64Array): number;
  /** The best values for `regions`, whose graph is `reduced`, as steps over those regions. `x` is a first guess. */
  fit(regions: Grouping, reduced: Network, lambda: number, x: Float64Array): Steps;
}

export function spread({ labels }: Grouping, values: Float64Array): Float64Array {
  const x = new Float64Array(labels.length);
  for (let node = 0; node < x.length; node++) x[node] = values[labels[node]];
  return x;
}

/** sum a_i (x_i - y_i)^2 / 2 */
export function denoising(y: Float64Array, areas: Float64Array): Loss {
  const totals = y.map((value, node) => areas[node] * value);
  return {
    areas,
    at(x, gradient): number {
      let loss = 0;
      for (let node = 0; node < x.length; node++) {
        gradient[node] = areas[node] * (x[node] - y[node]);
        loss += (gradient[node] * (x[node] - y[node])) / 2;
      }
      return loss;
    },
    fit: (regions, reduced, lambda) => levelSets(reduced, totalsOf(regions, areas), totalsOf(regions, totals), lambda),
  };
}

/** A Gaussian blur that mirrors the picture at its edges, and so is its own transpose. */
export function mirroredBlur(width: number, height: number, sigma: number): (x: Float64Array) => Float64Array {
  const margin = Math.ceil(3 * sigma);
  const mirror = (length: number): Int32Array =>
    new Int32Array(length + 2 * margin).map((_, i) => {
      const folded = (i - margin + 2 * length * margin) % (2 * length);
      return Math.min(folded, 2 * length - 1 - folded);
    });
  const [xs, ys] = [mirror(width), mirror(height)];
  const padded = { values: new Float32Array(xs.length * ys.length), rows: ys.length, columns: xs.length };
  return (x) => {
    for (let row = 0, at = 0; row < ys.length; row++) {
      for (let column = 0; column < xs.length; column++) padded.values[at++] = x[ys[row] * width + xs[column]];
    }
    const { values } = blurred(padded, sigma);
    const out = new Float64Array(x.length);
    for (let row = 0; row < height; row++) {
      const first = (row + margin) * xs.length + margin;
      out.set(values.subarray(first, first + width), row * width);
    }
    return out;
  };
}

/** A fit stops when a step changes the picture by less than this share of its length. */
const SETTLED = 1e-4;
const MOST_STEPS = 100;

/** |Hx - y|^2 / 2, for a symmetric H that lengthens nothing. It is fitted by accelerated proximal steps. */
export function deblurring(y: Float64Array, blur: (x: Float64Array) => Float64Array): Loss {
  const areas = new Float64Array(y.length).fill(1);
  function at(x: Float64Array, gradient: Float64Array): number {
    const residual = blur(x);
    let loss = 0;
    for (let i = 0; i < y.length; i++) {
      residual[i] -= y[i];
      loss += residual[i] ** 2 / 2;
    }
    gradient.set(blur(residual));
    return loss;
  }
  function fit(regions: Grouping, reduced: Network, lambda: number, x: Float64Array): Steps {
    const sizes = totalsOf(regions, areas);
    const gradient = new Float64Array(y.length);
    const lengthOf = (values: Float64Array): number =>
      Math.sqrt(values.reduce((total, value, region) => total + sizes[region] * value * value, 0));
    let last: Float64Array = totalsOf(regions, x).map((total, region) => total / sizes[region]);
    let ahead = last;
    for (let step = 1; ; step++) {
      at(spread(regions, ahead), gradient);
      const totals = totalsOf(regions, gradient).map((slope, region) => sizes[region] * ahead[region] - slope);
      const steps = levelSets(reduced, sizes, totals, lambda);
      const now = spread(steps, steps.values);
      if (step === MOST_STEPS || lengthOf(now.map((value, region) => value - last[region])) <= SETTLED * lengthOf(now))
        return steps;
      ahead = now.map((value, region) => value + ((step - 1) / (step + 2)) * (value - last[region]));
      last = now;
    }
  }
  return { areas, at, fit };
}
