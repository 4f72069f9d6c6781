// Multi-scale low-rank grouping (Liu, Lin and Yuille 2013): ../low-rank/ refines the affinities of superpixels, and
// the config's partitioner cuts them.
//
// Departures: the scales are levels of one hierarchy, so each superpixel has exactly one parent. And Eq. 14 is replaced:
// its third kernel hardly varies, so the refined affinity multiplies that of neighbouring superpixels instead.
import * as z from 'zod';
import type { Matrix } from '../../kernels/types.js';
import { groupsAfter } from '../graph/agglomerate.js';
import { labelsOfParts } from '../graph/components.js';
import { withLoops } from '../graph/edges.js';
import { graphOf } from '../graph/graph.js';
import { type Grouping, lookUp } from '../graph/grouping.js';
import { describeSuperpixels, patchesOf, recurrences, replicationCosts } from '../low-rank/descriptors.js';
import { lowRankMixes } from '../low-rank/solver.js';
import { product, rowsOf } from '../maths/matrix.js';
import { normalise } from '../maths/vector.js';
import { between, whole } from '../options.js';
import { partitionSlot } from '../partition/slot.js';
import { choose, defineMethod, type Method } from '../slot.js';
import { regroup } from '../superpixels/superpixels.js';
import { mergeAcrossContours } from './global-contours.js';
import type { Divider, Division } from './still.js';

/** Each step of the solver takes the cube of this. */
const MOST_SUPERPIXELS = 500;
/** The sigma at the finest scale, and what each coarser one adds. */
const BLUR = 0.5;
/** A border of strength s links its sides by exp(-EDGES s) for each pixel of its length. */
const EDGES = 6;
const LEAST_AFFINITY = 1e-6;
/** What a pixel adds to its superpixel's volume, so that the cut is weighed against area. */
const LOOP = 0.01;

/** Z is signed and not symmetric. Two superpixels are alike if (|Z| + |Z'|) / 2 ties them to the same others. */
function likenessOf({ values, rows }: Matrix): Matrix {
  const ties = values.map(
    (value, i) => (Math.abs(value) + Math.abs(values[(i % rows) * rows + Math.floor(i / rows)])) / 2,
  );
  const matrix = { values: ties, rows, columns: rows };
  for (const row of rowsOf(matrix)) normalise(row);
  return product(matrix, matrix);
}

export const lowRank: Method<Divider> = defineMethod({
  name: 'low-rank',
  summary: "superpixels' affinities refined by a low-rank fit over several scales, then cut by `partition`",
  options: {
    regions: whole(1, 256).default(8).describe('How many to make. It stands for `partition.regions`.'),
    superpixels: z
      .array(whole(1, MOST_SUPERPIXELS), 'expected a list of numbers')
      .min(1)
      .max(8)
      .default([150, 120, 80])
      .describe('How many at each scale. Time grows with the cube.'),
    lambda: between(0, 1000).default(0.2).describe("What a descriptor's error costs, against rank."),
    beta: between(0, 1000).default(0.01).describe('The weight of patches that recur.'),
    gamma: between(0, 1000).default(0.1).describe('The weight of agreement between scales.'),
    power: between(0, 100)
      .default(3)
      .describe('Neighbours are linked by this power of their refined likeness. At 0 it is not used.'),
  },
  create:
    (options): Divider =>
    (still): Division => {
      const { image, settings } = still;
      const fine = still.superpixels();
      const merges = mergeAcrossContours(fine);
      const counts = [...options.superpixels].sort((a, b) => b - a);
      const levels = counts.map((count) => groupsAfter(fine.count, merges.slice(0, Math.max(0, fine.count - count))));
      const finest = regroup(fine, levels[0]);
      const within = (finer: Grouping, { labels, count }: Grouping): Grouping => ({
        labels: labelsOfParts(finer, labels),
        count,
      });
      const patches = patchesOf(image, finest);
      const totals = recurrences(patches);
      const scales = levels.map((level, scale) => ({
        descriptors: describeSuperpixels(
          image,
          { labels: lookUp(fine.labels, level.labels), count: level.count },
          BLUR * (1 + scale),
        ),
        replication: replicationCosts(totals, patches, within(levels[0], level)),
      }));
      const [mixes] = lowRankMixes(
        scales,
        levels.slice(1).map((level, scale) => within(levels[scale], level)),
        options,
      );
      const likeness = likenessOf(mixes).values;
      const { from, to, weights: lengths, strengths } = finest.borders;
      const weights = lengths.map((length, e) => {
        const refined = likeness[from[e] * finest.count + to[e]] ** options.power;
        return length * Math.max(LEAST_AFFINITY, refined * Math.exp((-EDGES * strengths[e]) / length));
      });
      const edges = withLoops({ from, to, weights }, finest.count, (node) => LOOP * finest.areas[node]);
      const partition = choose(partitionSlot, { ...settings.partition, regions: options.regions });
      const { labels, count } = partition(graphOf(finest.count, edges));
      return { labels: lookUp(finest.labels, labels), count };
    },
});
