// What a head sees of descriptors: their principal components, half whitened, with a mean variance of 1.
// Two paired features are projected apart, so that each keeps its own columns and weighs the same.
import { type Matrix, rowOf } from '../../kernels/types.js';
import type { Origins } from '../codebook/codebook.js';
import type { EncoderSettings } from '../encoder/encoder.js';
import { columnMoments, product, rowsOf, sliceRows, stack, zeros } from '../maths/matrix.js';
import { type Pca, trainPca } from '../maths/pca.js';
import { concatenate, sum } from '../maths/vector.js';

/** A variance counts as at least this share of the largest, or whitening would magnify rounding. */
const LEAST_SHARE = 1e-4;

function halfWhitened(sample: Matrix, dims: number): Pca & { readonly leading: number } {
  const { basis, bias } = trainPca(sample, Math.min(dims, sample.columns));
  const { variance } = columnMoments(product(sample, basis));
  const deviations = variance.map((own) => Math.sqrt(Math.max(own, LEAST_SHARE * variance[0]) || 1));
  const mean = sum(deviations) / deviations.length;
  for (const [i, deviation] of deviations.entries()) {
    const scale = 1 / Math.sqrt(deviation * mean);
    rowOf(basis, i).set(rowOf(basis, i).map((value) => value * scale));
    bias[i] *= scale;
  }
  return { basis, bias, leading: deviations[0] / mean };
}

/** `project.dims` is a limit here, since a network's descriptors may have any length. */
export function trainProjection(
  sample: Matrix,
  { dims, positions }: EncoderSettings['project'],
  origins?: Origins,
): { pca: Pca; split: number } {
  const at = origins?.form?.split;
  const part = (begin: number, end?: number): Matrix => stack(rowsOf(sample).map((row) => row.subarray(begin, end)));
  const parts = (at ? [part(0, at), part(at)] : [sample]).map((own) =>
    halfWhitened(own, at ? Math.ceil(dims / 2) : dims),
  );
  const bias = concatenate(parts.map((own) => own.bias));
  const basis = zeros(bias.length, sample.columns);
  const split = at ? parts[0].basis.rows : 0;
  for (const [which, own] of parts.entries()) {
    const block = sliceRows(basis, which * split, basis.rows);
    for (const [i, row] of rowsOf(own.basis).entries()) rowOf(block, i).set(row, which * (at ?? 0));
  }
  // Places then vary about as much as the leading component does: an even spread from 0 to 1 has a variance of 1/12.
  const positionScale = positions && origins?.positions ? Math.sqrt(12 * parts[0].leading) : undefined;
  return { pca: { basis, bias, positionScale }, split };
}
