// A mixture whose size is found by M-ART (Duong 2013, Part I), on the leading dimensions of a small
// sample scaled to the unit cube (Eq. 2.6). Expectation-maximisation then starts from its clusters.
// Not built: ART1, since no descriptor is binary.
import { type Matrix, rowOf } from '../../../kernels/types.js';
import { membersOf } from '../../graph/grouping.js';
import { columnMoments, firstColumns, pickRows, rowsOf, stack } from '../../maths/matrix.js';
import { drawIndices } from '../../maths/random.js';
import type { Mixture } from '../../mixture/mixture.js';
import { between, whole } from '../../options.js';
import { defineMethod, type Method } from '../../slot.js';
import type { CodebookTrainer } from '../codebook.js';
import { mixtureFrom, mixtureOptions } from '../gmm.js';
import { findClusters, shapedAt } from './automatic.js';
import { nearestCluster, runNetwork } from './network.js';

const LEAST_SAMPLE = 50;

function inUnitCube(points: Matrix): Matrix {
  const rows = rowsOf(points);
  const lows = rows.reduce((least, row) => least.map((value, d) => Math.min(value, row[d])));
  const highs = rows.reduce((most, row) => most.map((value, d) => Math.max(value, row[d])));
  return stack(rows.map((row) => row.map((value, d) => (value - lows[d]) / (highs[d] - lows[d] || 1))));
}

export const mArt: Method<CodebookTrainer> = defineMethod({
  name: 'm-art',
  summary: 'finds its own size by adaptive resonance, then expectation-maximisation',
  options: {
    separation: between(0.1, 10).default(0.8).describe('How far apart clusters must be. At 1 they just touch.'),
    vigilance: between(1e-3, 100)
      .optional()
      .describe("A fixed size of cluster, as a share of the data's extent, in place of the search."),
    points: whole(LEAST_SAMPLE, 8192).default(2000).describe('Descriptors that it looks at,'),
    dims: whole(1, 64).default(6).describe('and how many of their first dimensions.'),
    ...mixtureOptions,
  },
  create: ({ separation, vigilance, points: most, dims, ...refining }): CodebookTrainer => ({
    leastSample: LEAST_SAMPLE,
    train(sample, learning): Mixture {
      const drawn = pickRows(sample, drawIndices(sample.rows, most, learning.random));
      const points = inUnitCube(firstColumns(drawn, Math.min(dims, sample.columns)));
      const { clusters, apart } = vigilance
        ? { clusters: runNetwork(rowsOf(points), vigilance, shapedAt(points.columns)), apart: true }
        : findClusters(points, separation, (share) => learning.progress('clusters', share));
      const labels = new Int32Array(points.rows).map((_, i) => nearestCluster(clusters, rowOf(points, i))[0]);
      const groups = membersOf({ labels, count: clusters.length }).filter(({ length }) => length > 0);
      learning.note?.(`M-ART found ${groups.length} clusters${apart ? '' : ', which overlap'}`);
      const centres = groups.map((members) => Float32Array.from(columnMoments(pickRows(drawn, members)).mean));
      return mixtureFrom(sample, stack(centres), refining, learning);
    },
  }),
});
