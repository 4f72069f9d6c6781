// A point as a sparse mix of a dictionary's atoms. Both coders need only inner products, so they serve
// every embedding and kernel.
import { pivotsOf } from '../../kernels/plain/stein.js';
import { type Matrix, triangleOf } from '../../kernels/types.js';

const LASSO = { mostSteps: 2000, tolerance: 1e-3 };
/** For a point that is all of its neighbours at once. */
const LEAST_RIDGE = 1e-12;

/** `products` are the point's with each atom, and `own` that with itself. It calls `use` for each atom in the mix. */
export type Coder = (products: Float32Array, own: number, use: (atom: number, share: number) => void) => void;

/** Solves C w = 1 for a positive definite C, from its lower triangle, which is overwritten. */
function solveForOnes(lower: Float64Array, solution: Float64Array): void {
  const size = solution.length;
  const pivots = pivotsOf(lower, size);
  for (let i = 0; i < size; i++) {
    solution[i] = 1;
    for (let j = 0, row = triangleOf(i); j < i; j++) solution[i] -= lower[row + j] * solution[j];
  }
  for (let i = 0; i < size; i++) solution[i] /= pivots[i];
  for (let i = size - 1; i > 0; i--) {
    for (let j = 0, row = triangleOf(i); j < i; j++) solution[j] -= lower[row + j] * solution[i];
  }
}

/** Locality-constrained linear coding (Li et al. 2017, Eq. 16): least squares on the nearest atoms, with shares that add up to 1. */
export function localCoder({ values: among, rows: atoms }: Matrix, neighbours: number, ridge: number): Coder {
  const count = Math.min(neighbours, atoms);
  const lengths = Float32Array.from({ length: atoms }, (_, j) => among[j * (atoms + 1)]);
  const [nearest, gaps] = [new Int32Array(count), new Float64Array(count)];
  const [lower, shares] = [new Float64Array(triangleOf(count)), new Float64Array(count)];
  return (products, own, use) => {
    gaps.fill(Infinity);
    for (let atom = 0; atom < atoms; atom++) {
      const gap = own + lengths[atom] - 2 * products[atom];
      let at = count - 1;
      if (!(gap < gaps[at])) continue;
      for (; at > 0 && gaps[at - 1] > gap; at--) {
        gaps[at] = gaps[at - 1];
        nearest[at] = nearest[at - 1];
      }
      gaps[at] = gap;
      nearest[at] = atom;
    }
    let trace = 0;
    for (let i = 0; i < count; i++) trace += Math.abs(gaps[i]);
    for (let i = 0, at = 0; i < count; i++) {
      const row = nearest[i] * atoms;
      for (let j = 0; j <= i; j++)
        lower[at++] = among[row + nearest[j]] - products[nearest[i]] - products[nearest[j]] + own;
      lower[at - 1] += ridge * trace + LEAST_RIDGE;
    }
    solveForOnes(lower, shares);
    let total = 0;
    for (let i = 0; i < count; i++) total += shares[i];
    for (let i = 0; i < count; i++) use(nearest[i], shares[i] / total);
  };
}

/** Minimises |q - D x|^2 + lambda |x|_1 (Eq. 4), always moving the share that is furthest from its best. */
export function lassoCoder({ values: among, rows: atoms }: Matrix, lambda: number): Coder {
  return (products, _own, use) => {
    const shares = new Float64Array(atoms);
    // Each atom's product with what is not yet explained.
    const left = new Float64Array(products);
    for (let step = 0; step < LASSO.mostSteps; step++) {
      let [atom, change, pull] = [0, 0, 0];
      for (let j = 0; j < atoms; j++) {
        const length = among[j * (atoms + 1)];
        const free = left[j] + length * shares[j];
        const wanted = Math.sign(free) * Math.max(Math.abs(free) - lambda / 2, 0) - length * shares[j];
        if (length > 0 && Math.abs(wanted) > pull) [atom, change, pull] = [j, wanted / length, Math.abs(wanted)];
      }
      if (pull <= LASSO.tolerance * lambda) break;
      shares[atom] += change;
      for (let j = 0; j < atoms; j++) left[j] -= change * among[atom * atoms + j];
    }
    for (let j = 0; j < atoms; j++) if (shares[j] !== 0) use(j, shares[j]);
  };
}
