// A shot's descriptors in fixed memory: their first two moments, which add, and a uniform sample
// (Vitter 1985, Algorithm R). As one row, a summary is the count, the mean, the covariance and the sample.
import type { Reals } from '../../kernels/types.js';
import { asMatrix } from '../descriptors.js';
import type { Encoder } from '../encoder/encoder.js';
import { applyPca, type Pca } from '../maths/pca.js';
import { addToSample, emptySample, type RunningSample } from '../maths/reservoir.js';
import { centred, columnMeans, columnSums, LEFT_TRANSPOSED, secondMoment, times } from '../tensors/algebra.js';
import { type Tensor, withTape } from '../tensors/tape.js';
import { reusedArrays, type Workspace } from '../workspace.js';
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

export interface Kept {
  /** The most descriptors in the sample. */
  readonly sample: number;
  readonly covariance: boolean;
  /** A shot with fewer descriptors gives zeros. */
  readonly leastCount: number;
}

function addUp(sums: Float64Array, { values }: Tensor): void {
  for (let i = 0; i < sums.length; i++) sums[i] += values[i];
}

function writeCovariance(out: Reals, second: Float64Array, mean: Float64Array, count: number): void {
  const dims = mean.length;
  const share = 1 / count;
  for (let i = 0, at = 0; at < second.length; i++) {
    const own = mean[i];
    for (let j = 0; j < dims; j++, at++) out[at] = second[at] * share - own * mean[j];
  }
}

/** Its codes come from `workspace`. */
export function summariser(pca: Pca, kept: Kept, workspace: Workspace): Encoder<State> {
  const dims = pca.basis.rows;
  const length = 1 + dims * (1 + dims + kept.sample);
  return {
    length,
    start: () => ({
      first: new Float64Array(dims),
      second: new Float64Array(kept.covariance ? dims * dims : 0),
      sample: emptySample(kept.sample, dims),
    }),
    add({ first, second, sample }, descriptors): void {
      if (descriptors.count === 0) return;
      const points = asMatrix(applyPca(pca, descriptors, reusedArrays));
      withTape(() => {
        addUp(first, columnSums(points));
        if (kept.covariance) addUp(second, times(points, points, LEFT_TRANSPOSED));
      });
      addToSample(sample, points);
    },
    finish({ first, second, sample }): Float32Array {
      const row = workspace('summary', Float32Array, length).fill(0);
      const count = sample.seen;
      if (count >= kept.leastCount) {
        row[0] = count;
        const summary = summaryIn(row, dims);
        for (let d = 0; d < dims; d++) first[d] /= count;
        summary.mean.values.set(first);
        writeCovariance(summary.covariance.values, second, first, count);
        summary.sample.values.set(sample.kept.values.subarray(0, summary.sample.values.length));
      }
      first.fill(0);
      second.fill(0);
      sample.seen = 0;
      return row;
    },
  };
}
