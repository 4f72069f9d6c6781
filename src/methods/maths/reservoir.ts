import { type Matrix, rowOf } from '../../kernels/types.js';
import { sliceRows, zeros } from './matrix.js';
import type { Random } from './random.js';

/** A uniform sample of a stream of rows, in fixed memory (Vitter 1985, Algorithm R). */
export interface Reservoir {
  /** With `tails`, a row is kept with its row of those after it. */
  offer(rows: Matrix, tails?: Matrix): void;
  sample(): Matrix;
}

export function createReservoir(capacity: number, random: Random): Reservoir {
  let kept = zeros(0, 1);
  let seen = 0;
  return {
    offer(offered, tails): void {
      if (seen === 0) kept = zeros(capacity, offered.columns + (tails?.columns ?? 0));
      for (let i = 0; i < offered.rows; i++, seen++) {
        const place = seen < capacity ? seen : Math.floor(random() * (seen + 1));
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
