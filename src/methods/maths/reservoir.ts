import type { Matrix } from '../../kernels/types.js';
import { sliceRows, zeros } from './matrix.js';
import type { Random } from './random.js';

/** A uniform sample of a stream of rows, in fixed memory (Vitter 1985, Algorithm R). */
export interface Reservoir {
  offer(rows: Matrix): void;
  sample(): Matrix;
}

export function createReservoir(capacity: number, random: Random): Reservoir {
  let kept = zeros(0, 1);
  let seen = 0;
  return {
    offer({ values, rows, columns }): void {
      if (seen === 0) kept = zeros(capacity, columns);
      for (let i = 0; i < rows; i++, seen++) {
        const place = seen < capacity ? seen : Math.floor(random() * (seen + 1));
        if (place < capacity) kept.values.set(values.subarray(i * columns, (i + 1) * columns), place * columns);
      }
    },
    sample(): Matrix {
      const filled = sliceRows(kept, 0, seen);
      return { ...filled, values: filled.values.slice() };
    },
  };
}
