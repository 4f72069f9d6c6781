// The kVLAD inner product (Harandi, Salzmann and Porikli 2016, Eq. 4). A word lies in the span of its members,
// so with pi the projection onto that span, and sums over the word's descriptors, its term is
//
//   <delta X, delta Y> = <pi delta X, pi delta Y> + sum sum k(x, y) - <sum pi x, sum pi y>
//
// Departure: the first part is sVLAD's, over all of a shot's descriptors, and the rest runs over a bounded
// sample of them. That is Eq. 4 itself while the sample holds them all, and always an inner product.
import { type Matrix, rowOf } from '../../kernels/types.js';
import { tableOf } from '../manifolds/distances.js';
import { mixRows, pickRows, product, rowsOf, stack } from '../maths/matrix.js';
import { concatenate, dot, sum } from '../maths/vector.js';
import { reusedArrays } from '../workspace.js';
import type { WordSpaces } from './kernel-words.js';

/** A shot's residuals in the kernel's space. All have a row or an entry for each word. */
export interface Residuals {
  /** pi delta. */
  readonly blocks: Matrix;
  /** The sampled descriptors, lifted, and the sum of their projections. */
  readonly points: readonly Matrix[];
  readonly projections: Matrix;
  /** What each block is multiplied by. */
  readonly scales: Float32Array;
}

export function residualsOf(words: WordSpaces, blocks: Matrix, sample: Matrix): Residuals {
  const { lifted, rows, totals } = words.place(sample);
  const scales = new Float32Array(blocks.rows).fill(1);
  return { blocks, points: rows.map((own) => pickRows(lifted, own)), projections: words.coordinates(totals), scales };
}

/** Each block at the same length, and the whole at 1 (Sec. 2.4). Empty blocks stay empty. */
export function withUnitBlocks({ kernel }: WordSpaces, residuals: Residuals): Residuals {
  const squares = residuals.points.map((points, word) => {
    const [block, projection] = [rowOf(residuals.blocks, word), rowOf(residuals.projections, word)];
    const outside = points.rows > 0 ? sum(tableOf(kernel, points, points).values) - dot(projection, projection) : 0;
    return dot(block, block) + Math.max(outside, 0);
  });
  const filled = squares.filter((square) => square > 0).length;
  return {
    ...residuals,
    scales: Float32Array.from(squares, (square) => (square > 0 ? 1 / Math.sqrt(filled * square) : 0)),
  };
}

function scaledRows(shots: readonly Residuals[], part: 'blocks' | 'projections'): Matrix {
  const rows = stack(shots.map((shot) => shot[part].values.slice()));
  const rank = shots[0][part].columns;
  for (const [i, row] of rowsOf(rows).entries()) {
    for (let at = 0; at < row.length; at++) row[at] *= shots[i].scales[(at / rank) | 0];
  }
  return rows;
}

/** Gives a row for each of the `shots`, with a column for each query. */
export function productsWith(
  { kernel }: WordSpaces,
  shots: readonly Residuals[],
): (queries: readonly Residuals[]) => Matrix {
  const [blocks, projections] = [scaledRows(shots, 'blocks'), scaledRows(shots, 'projections')];
  const byWord = shots[0].points.map(({ columns }, word) => {
    const sizes = Int32Array.from(shots, ({ points }) => points[word].rows);
    const all = { values: concatenate(shots.map(({ points }) => points[word].values)), rows: sum(sizes), columns };
    return {
      sizes,
      scales: Float32Array.from(shots, ({ scales }) => scales[word]),
      count: all.rows,
      compare: kernel.against(all),
    };
  });
  return (queries) => {
    const products = product(blocks, scaledRows(queries, 'blocks'));
    const within = product(projections, scaledRows(queries, 'projections')).values;
    // A query's sums lie side by side here.
    const pairs = new Float64Array(products.values.length);
    for (const [word, { sizes, scales, count, compare }] of byWord.entries()) {
      for (const [q, query] of queries.entries()) {
        const { rows } = query.points[word];
        if (rows === 0 || count === 0) continue;
        const table = { values: reusedArrays('pairs', Float32Array, rows * count), rows, columns: count };
        compare(query.points[word], table.values);
        const totals = mixRows(table, new Float32Array(rows).fill(query.scales[word]));
        for (let i = 0, at = 0; i < sizes.length; i++) {
          let total = 0;
          for (const end = at + sizes[i]; at < end; at++) total += totals[at];
          pairs[q * sizes.length + i] += scales[i] * total;
        }
      }
    }
    for (let i = 0, at = 0; i < shots.length; i++) {
      for (let q = 0; q < queries.length; q++, at++) products.values[at] += pairs[q * shots.length + i] - within[at];
    }
    return products;
  };
}
