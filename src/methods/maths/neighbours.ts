import { type Matrix, rowOf } from '../../kernels/types.js';
import { product, sliceRows, squaredLengths } from './matrix.js';

const QUERIES_AT_ONCE = 384;

/** `count` for each query, nearest first. */
export interface Neighbours {
  readonly count: number;
  readonly indices: Int32Array;
  readonly squaredGaps: Float32Array;
}

/** Calls `use` with each query's squared distances to all the points. The row is valid during the call. */
export function eachGapRow(queries: Matrix, points: Matrix, use: (gaps: Float32Array, query: number) => void): void {
  const halves = squaredLengths(points).map((length) => -length / 2);
  const own = squaredLengths(queries);
  for (let first = 0; first < queries.rows; first += QUERIES_AT_ONCE) {
    const block = product(sliceRows(queries, first, first + QUERIES_AT_ONCE), points, halves);
    for (let i = 0; i < block.rows; i++) {
      const gaps = rowOf(block, i);
      const length = own[first + i];
      for (let j = 0; j < gaps.length; j++) gaps[j] = Math.max(0, length - 2 * gaps[j]);
      use(gaps, first + i);
    }
  }
}

/** By brute force. With no `queries`, each point's neighbours among the others. */
export function nearestNeighbours(points: Matrix, wanted: number, queries?: Matrix): Neighbours {
  const count = Math.min(wanted, points.rows - (queries ? 0 : 1));
  const indices = new Int32Array((queries ?? points).rows * count);
  const squaredGaps = new Float32Array(indices.length).fill(Infinity);
  eachGapRow(queries ?? points, points, (gaps, query) => {
    const first = query * count;
    const last = first + count - 1;
    if (!queries) gaps[query] = Infinity;
    for (let j = 0; j < gaps.length; j++) {
      if (!(gaps[j] < squaredGaps[last])) continue;
      let at = last;
      for (; at > first && squaredGaps[at - 1] > gaps[j]; at--) {
        squaredGaps[at] = squaredGaps[at - 1];
        indices[at] = indices[at - 1];
      }
      squaredGaps[at] = gaps[j];
      indices[at] = j;
    }
  });
  return { count, indices, squaredGaps };
}
