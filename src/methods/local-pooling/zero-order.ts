// Local pooling (Boureau, Le Roux, Bach, Ponce and LeCun 2011), the baseline of HO-LP: each descriptor is coded
// over the dictionary's means, and each bin keeps the largest share that each atom got.
// Departure: the coder is LLC, not the lasso, which would take seconds a frame.
import { rowOf } from '../../kernels/types.js';
import { hardAssigner } from '../assignment/hard.js';
import { asMatrix } from '../descriptors.js';
import type { Encoder, EncoderKind } from '../encoder/encoder.js';
import { mixtureOf, projectorOf } from '../encoder/mixture-encoder.js';
import { cellsOf, countsWithin } from '../encoder/pyramid.js';
import { product } from '../maths/matrix.js';
import { dot, normalise } from '../maths/vector.js';
import { assignTo } from '../mixture/assign.js';
import { whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { reusedArrays } from '../workspace.js';
import { atomsOption, binLearner, binOptions, binsOf, dictionaryOf } from './bins.js';
import { localCoder } from './coders.js';

const RIDGE = 1e-3;

export const zeroOrder: Method<EncoderKind> = defineMethod({
  name: 'zero-order',
  summary: "local pooling: in each cell and cluster, the most that each atom is used; `high-order`'s baseline",
  options: {
    atoms: atomsOption(128),
    ...binOptions,
    neighbours: whole(1, 256).default(5).describe('Atoms that each descriptor is mixed from.'),
  },
  suits: binsOf(128),
  create: ({ atoms, pyramid, neighbours }): EncoderKind => ({
    ...binLearner(atoms),
    load(parameters): Encoder<Float32Array> {
      const [project, bins, { means }] = [projectorOf(parameters), mixtureOf({ parameters }), dictionaryOf(parameters)];
      const assign = assignTo(bins, hardAssigner, reusedArrays);
      const coder = localCoder(product(means, means), neighbours, RIDGE);
      const cells = cellsOf(pyramid);
      const cellLength = bins.weights.length * atoms;
      return {
        length: cells.length * cellLength,
        start: () => new Float32Array(cells.length * cellLength),
        add(largest, descriptors): void {
          const projected = project(descriptors);
          const points = asMatrix(projected);
          const { counts, components } = assign(null, projected).posteriors;
          const within = cells.map((cell) => countsWithin(cell, descriptors.positions, counts));
          const products = product(points, means);
          let i = 0;
          const keep = (atom: number, share: number): void => {
            for (let cell = 0, at = components[i] * atoms + atom; cell < cells.length; cell++, at += cellLength) {
              if (within[cell][i] && share > largest[at]) largest[at] = share;
            }
          };
          for (; i < points.rows; i++) {
            const point = rowOf(points, i);
            coder(rowOf(products, i), dot(point, point), keep);
          }
        },
        finish(largest): Float32Array {
          const code = normalise(largest.slice());
          largest.fill(0);
          return code;
        },
      };
    },
  }),
});
