// A shot's descriptors in fixed memory: their first two moments, which add, and a uniform sample
// (Vitter 1985, Algorithm R). As one row, a summary is the count, the mean, the covariance and the sample.
import { asMatrix } from '../descriptors.js';
import type { Encoder } from '../encoder/encoder.js';
import { applyPca, type Pca } from '../maths/pca.js';
import { addToSample, emptySample, type RunningSample } from '../maths/reservoir.js';
import { centred, columnMeans, columnSums, LEFT_TRANSPOSED, secondMoment, times } from '../tensors/algebra.js';
import { type Tensor, withTape } from '../tensors/tape.js';
import { reusedArrays } from '../workspace.js';
import type { Summary } from './head.js';

interface State {
  readonly first: Float64Array;
  readonly second: Float64Array;
  readonly sample: RunningSample;
}

/** The same from the descriptors themselves, so that gradients reach them. */
export function summaryOf(descriptors: Tensor): Summary {
  return { mean: columnMeans(descriptors), covariance: secondMoment(centred(descriptors)), sample: descriptors };
}

/** Views of a row that `summariser` made. */
export function summaryIn(row: Float32Array, dims: number): Summary {
  const sampleAt = 1 + dims + dims * dims;
  const rows = Math.min(row[0], (row.length - sampleAt) / dims);
  return {
    mean: { values: row.subarray(1, 1 + dims), rows: 1, columns: dims },
    covariance: { values: row.subarray(1 + dims, sampleAt), rows: dims, columns: dims },
    sample: { values: row.subarray(sampleAt, sampleAt + rows * dims), rows, columns: dims },
  };
}

function addUp(sums: Float64Array, { values }: Tensor): void {
  for (let i = 0; i < sums.length; i++) sums[i] += values[i];
}

/** A shot with fewer than `leastCount` descriptors gives zeros. */
export function summariser(pca: Pca, capacity: number, leastCount: number): Encoder<State> {
  const dims = pca.basis.rows;
  const length = 1 + dims * (1 + dims + capacity);
  return {
    length,
    start: () => ({
      first: new Float64Array(dims),
      second: new Float64Array(dims * dims),
      sample: emptySample(capacity, dims),
    }),
    add({ first, second, sample }, descriptors): void {
      if (descriptors.count === 0) return;
      const points = asMatrix(applyPca(pca, descriptors, reusedArrays));
      withTape(() => {
        addUp(first, columnSums(points));
        addUp(second, times(points, points, LEFT_TRANSPOSED));
      });
      addToSample(sample, points);
    },
    finish({ first, second, sample }): Float32Array {
      const row = new Float32Array(length);
      const count = sample.seen;
      if (count >= leastCount) {
        row[0] = count;
        const summary = summaryIn(row, dims);
        const mean = first.map((total) => total / count);
        const covariance = summary.covariance.values;
        summary.mean.values.set(mean);
        for (let i = 0, at = 0; i < dims; i++) {
          for (let j = 0; j < dims; j++, at++) covariance[at] = second[at] / count - mean[i] * mean[j];
        }
        summary.sample.values.set(sample.kept.values.subarray(0, summary.sample.values.length));
      }
      first.fill(0);
      second.fill(0);
      sample.seen = 0;
      return row;
    },
  };
}
