// Most of a fixed camera's picture does not change, and neither does what it adds to a shot's sums. So each grid cell
// holds a descriptor back, and counts the frames that stay near it. When one does not, or the shot ends, the descriptor
// is projected, assigned and added once, with that count as its weight. It is ours.
//
// The distance is always to the descriptor that is held, so error can't creep from frame to frame. And none is held
// for more than MOST_REPEATS frames, or one frame's noise would stand for a whole shot, where it should average out.
import { kernels } from '../../kernels/load.js';
import { type Held, type Matrix, roundedWords, type SiftImage } from '../../kernels/types.js';
import { asMatrix, type Descriptors, unmadeSift } from '../descriptors.js';
import { asProjected, checkDims, type Pca } from '../maths/pca.js';
import { sum } from '../maths/vector.js';
import type { Mixture } from '../mixture/mixture.js';
import { alignedArray, reusedArrays } from '../workspace.js';

export interface Holding {
  held?: Held & Omit<Descriptors, 'values' | 'dims'>;
}

export interface Holder<State> {
  add(state: State, descriptors: Descriptors): void;
  /** Releases all that is held. */
  empty(state: State): void;
}

const bytesOf = (values: Float32Array): Buffer => Buffer.from(values.buffer, values.byteOffset, values.byteLength);

/** The mean squared distance of a point from its Gaussian. */
function spreadOf({ weights, variances: { values, columns } }: Mixture): number {
  return sum(weights.map((weight, k) => weight * sum(values.subarray(k * columns, (k + 1) * columns))));
}

/** `radius` is in sigmas of the mixture's mean Gaussian. `release` gets projected descriptors, valid where `repeats` is not 0. */
export function holder<State extends Holding>(
  pca: Pca,
  mixture: Mixture,
  radius: number,
  release: (state: State, descriptors: Descriptors, repeats: Uint8Array) => void,
): Holder<State> {
  const limit = radius * radius * spreadOf(mixture);
  const none: Matrix = { values: new Float32Array(0), rows: 0, columns: pca.basis.columns };

  function pass(state: State, points: Matrix | SiftImage): void {
    const { held } = state;
    if (!held) return;
    const { count, positions, gridWidth } = held;
    const values = reusedArrays('projected', Float32Array, count * pca.basis.rows);
    const repeats = reusedArrays('repeats', Uint8Array, count);
    const rest = [pca, held, limit, { values, repeats }] as const;
    const released = 'image' in points ? kernels().holdSift(points, ...rest) : kernels().holdStill(points, ...rest);
    if (released > 0) release(state, asProjected(pca, { count, positions, gridWidth }, values), repeats);
  }

  return {
    empty: (state) => pass(state, none),
    add(state, descriptors): void {
      checkDims(pca, descriptors);
      const { count, dims, positions, gridWidth } = descriptors;
      if (!state.held || state.held.count !== count || !bytesOf(state.held.positions).equals(bytesOf(positions))) {
        pass(state, none);
        state.held = {
          count,
          gridWidth,
          positions: positions.slice(),
          words: alignedArray(Int32Array, count * roundedWords(dims)),
          steps: new Float32Array(count),
          repeats: new Uint8Array(count),
        };
      }
      pass(state, unmadeSift(descriptors) ?? asMatrix(descriptors));
    },
  };
}
