import { type Matrix, rowOf } from '../../kernels/types.js';
import { sliceRows, zeros } from './matrix.js';
import { type Random, seededRandom } from './random.js';

/** A uniform sample of a stream of rows, in fixed memory (Vitter 1985, Algorithm R). */
export interface Reservoir {
  /** With `tails`, a row is kept with its row of those after it. */
  offer(rows: Matrix, tails?: Matrix): void;
  sample(): Matrix;
}

/** A row is dropped if this lies beyond the capacity. */
const placeFor = (seen: number, capacity: number, random: Random): number =>
  seen < capacity ? seen : Math.floor(random() * (seen + 1));

export function createReservoir(capacity: number, random: Random): Reservoir {
  let kept = zeros(0, 1);
  let seen = 0;
  return {
    offer(offered, tails): void {
      if (seen === 0) kept = zeros(capacity, offered.columns + (tails?.columns ?? 0));
      for (let i = 0; i < offered.rows; i++, seen++) {
        const place = placeFor(seen, capacity, random);
        if (place >= capacity) continue;
        kept.values.set(rowOf(offered, i), place * kept.columns);
        if (tails) kept.values.set(rowOf(tails, i), place * kept.columns + offered.columns);
      }
    },
    sample(): Matrix {
      const filled = sliceRows(kept, 0, seen);
      return { ...filled, values: filled.values.slice() };
    },
  };
}

/** The same as plain data, which a checkpoint can hold. Setting `seen` to 0 empties it. */
export interface RunningSample {
  readonly kept: Matrix;
  seen: number;
}

export const emptySample = (capacity: number, columns: number): RunningSample => ({
  kept: zeros(capacity, columns),
  seen: 0,
});

/** The count so far is the seed, so the same rows give the same sample. */
export function addToSample(sample: RunningSample, offered: Matrix): void {
  const { kept, seen } = sample;
  const random = seededRandom(seen);
  for (let i = 0; kept.rows > 0 && i < offered.rows; i++) {
    const place = placeFor(seen + i, kept.rows, random);
    if (place < kept.rows) kept.values.set(rowOf(offered, i), place * kept.columns);
  }
  sample.seen += offered.rows;
}
