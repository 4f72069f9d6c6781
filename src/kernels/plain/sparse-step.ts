import type { Matrix, Recurrence, SparseMatrix } from '../types.js';

export function sparseStep(sparse: SparseMatrix, block: Matrix, factors: Recurrence, out: Float32Array): void {
  const { starts, targets, values } = sparse;
  const width = block.columns;
  for (let row = 0; row < block.rows; row++) {
    for (let c = 0; c < width; c++) {
      let sum = 0;
      for (let i = starts[row]; i < starts[row + 1]; i++) sum += values[i] * block.values[targets[i] * width + c];
      const at = row * width + c;
      out[at] = factors.product * sum + factors.own * block.values[at] + factors.old * out[at];
    }
  }
}
