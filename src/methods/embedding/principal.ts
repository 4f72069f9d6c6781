// A random projection spends most of its values on what makes each shot unlike all others. This one keeps
// the training shots' leading principal components in full, and fills the vector with a weaker random
// projection of what is left, which still tells apart things that training never saw. The components are
// those of a long sketch of the code, so that they take little room in a model.
import { type Matrix, rowOf } from '../../kernels/types.js';
import { symmetricEigen } from '../maths/eigen.js';
import {
  asRow,
  columnMoments,
  dotRows,
  firstColumns,
  gram,
  product,
  rowsOf,
  sliceRows,
  stack,
  transpose,
  zeros,
} from '../maths/matrix.js';
import { normal, type Random } from '../maths/random.js';
import { indices, isZero, normalise } from '../maths/vector.js';
import { between, whole } from '../options.js';
import { type Parameters, parameter } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import type { Embedder, EmbedderKind } from './embedder.js';
import { embedOptions, sketchOf } from './hadamard.js';

const SKETCH = 8192;
/** A component needs so many shots to be more than one of them. */
const SHOTS_EACH = 4;
const SUBSPACE = { spare: 16, rounds: 4, leastShare: 1e-6 };

/** Unit rows at right angles that span the same space, the one that the rows lean to most first. */
function orthonormal(rows: Matrix): Matrix {
  const { values, vectors } = symmetricEigen(rowsOf(gram(rows)).map((row) => Float64Array.from(row)));
  const turned = product(vectors, transpose(rows));
  for (const [i, row] of rowsOf(turned).entries()) {
    if (values[i] > SUBSPACE.leastShare * values[0]) normalise(row);
    else row.fill(0);
  }
  return turned;
}

/** By subspace iteration (Halko, Martinsson and Tropp 2011). The rows are centred. */
function leadingComponents(rows: Matrix, count: number, random: Random): Matrix {
  const columns = transpose(rows);
  const start = zeros(count + SUBSPACE.spare, rows.rows);
  let basis = orthonormal(product({ ...start, values: start.values.map(() => normal(random)) }, columns));
  for (let round = 0; round < SUBSPACE.rounds; round++) basis = orthonormal(product(product(basis, rows), columns));
  return stack(rowsOf(sliceRows(basis, 0, count)));
}

export const principal: Method<EmbedderKind> = defineMethod({
  name: 'principal',
  summary: "the training shots' principal components, and a random projection of the rest",
  options: {
    dims: embedOptions.dims,
    seed: embedOptions.seed,
    components: whole(1, 1024).default(64).describe('The most principal components; 32 kB each in the model.'),
    rest: between(0, 1)
      .default(0.5)
      .describe('The weight of all else. Higher favours near copies over shots of a kind.'),
  },
  create: ({ dims, seed, components, rest }): EmbedderKind => ({
    train(codes, { random, progress }): Parameters {
      progress('embedding', 0);
      const sketches = stack(
        indices(codes[0].rows).map((i) =>
          sketchOf(
            codes.map((own) => rowOf(own, i)),
            SKETCH,
            seed,
          ),
        ),
      );
      // Of few shots, the mean is mostly those shots themselves, so it is drawn toward zero.
      const mean = Float32Array.from(
        columnMoments(sketches).mean,
        (own) => (own * sketches.rows) / (sketches.rows + SHOTS_EACH),
      );
      for (const row of rowsOf(sketches)) for (let d = 0; d < SKETCH; d++) row[d] -= mean[d];
      const count = Math.min(components, Math.ceil(sketches.rows / SHOTS_EACH));
      return { mean: asRow(mean), basis: leadingComponents(sketches, count, random) };
    },
    load(parameters = {}): Embedder {
      const mean = parameter(parameters, 'mean').values;
      const basis = sliceRows(parameter(parameters, 'basis'), 0, dims);
      const others = dims - basis.rows;
      const back = others > 0 ? transpose(firstColumns(basis, others)) : zeros(0, basis.rows);
      const scale = rest * Math.sqrt(SKETCH / others);
      return (codes) => {
        const vector = new Float32Array(dims);
        if (codes.every(isZero)) return vector;
        const sketch = sketchOf(codes, SKETCH, seed).map((value, d) => value - mean[d]);
        const leading = dotRows(basis, sketch);
        vector.set(leading);
        vector.set(
          dotRows(back, leading).map((explained, d) => scale * (sketch[d] - explained)),
          leading.length,
        );
        return normalise(vector);
      };
    },
  }),
});
