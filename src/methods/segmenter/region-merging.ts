// Each frame on its own, by merging its pixels in CIELAB (Robinson, Redding and Crisp 2002). The merge
// list is replayed to a lambda or to a number of regions, and the rest of it is the hierarchy.
import { lookUp } from '../graph/grouping.js';
import { mergeByFullSchedule } from '../merging/full-lambda.js';
import { hierarchyOver } from '../merging/hierarchy.js';
import { koepfler } from '../merging/koepfler.js';
import {
  type Cells,
  contract,
  graphOfCells,
  type MergeList,
  type RegionGraph,
  replay,
} from '../merging/region-graph.js';
import { between, whole } from '../options.js';
import type { Bands } from '../picture/bands.js';
import { defineMethod, type Method } from '../slot.js';
import type { Segmentation, Segmenter, SegmenterKind } from './segmenter.js';

const lambda = between(0, 1e12)
  .default(4000)
  .describe('What a pixel of border costs, against squared error in CIELAB.');

function pixelsOf({ values, width, height, count }: Bands): Cells {
  const area = width * height;
  const interleaved = values.map((_, i) => values[(i % count) * area + Math.floor(i / count)]);
  return { columns: width, bands: count, side: 1, areas: new Float32Array(area).fill(1), values: interleaved };
}

/** `choice` gives a merge list, and how many of its merges to make. */
function segmenterBy(choice: (graph: RegionGraph) => [MergeList, number?]): SegmenterKind {
  return (): Segmenter<{ nextId: number }> => ({
    start: (nextId) => ({ nextId }),
    step(state, image): Segmentation[] {
      const { graph, labels } = graphOfCells(pixelsOf(image));
      const [merges, made = merges.costs.length] = choice(graph);
      const regions = replay(graph.areas.length, merges, made);
      const ids = new Float64Array(regions.count).map(() => state.nextId++);
      const level = merges.costs.subarray(0, made).reduce((most, cost) => Math.max(most, cost), 0);
      return [
        { labels: lookUp(labels, regions.labels), ids, hierarchy: hierarchyOver(contract(graph, regions), ids, level) },
      ];
    },
    flush: () => [],
  });
}

export const fullLambdaSegmenter: Method<SegmenterKind> = defineMethod({
  name: 'full-lambda',
  summary: 'each frame on its own, with a hierarchy, by always merging the cheapest pair of regions',
  options: {
    lambda,
    regions: whole(1, 60_000).optional().describe('How many regions to leave. Without it `lambda` decides.'),
  },
  create: (options): SegmenterKind =>
    segmenterBy((graph) =>
      options.regions
        ? [mergeByFullSchedule(graph, Infinity), Math.max(0, graph.areas.length - options.regions)]
        : [mergeByFullSchedule(graph, options.lambda)],
    ),
});

export const koepflerSegmenter: Method<SegmenterKind> = defineMethod({
  name: 'koepfler',
  summary: 'the same energy, by sweeps at a fixed schedule of lambdas; a slow baseline',
  options: { lambda, ...koepfler.options },
  create({ lambda: last, ...schedule }): SegmenterKind {
    const merge = koepfler.create({ ...schedule, method: koepfler.name });
    return segmenterBy((graph) => [merge(graph, last)]);
  },
});
