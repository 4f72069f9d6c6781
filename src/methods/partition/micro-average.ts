// Micro-average association (Ikami, Yamasaki and Aizawa 2018) on a video's graph: ../clustering/ has the search.
//
// Departure: the objective counts every node as one, so each edge is divided by the root of its ends' degrees.
// Otherwise a small superpixel would weigh nothing, and be put wherever it evens out the counts.
import { clusterGraph } from '../clustering/micro-average.js';
import { Clusters, OBJECTIVES } from '../clustering/moves.js';
import { edgesOf, type Graph, graphOf, outerDegrees } from '../graph/graph.js';
import { compact } from '../graph/grouping.js';
import { seededRandom } from '../maths/random.js';
import { indices } from '../maths/vector.js';
import { between, oneOf } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { fixedCount, refuseLarge, startWith } from './counted.js';
import type { Partitioner } from './partitioner.js';

/** Each move looks at every node, and about every node moves. */
const MOST_NODES = 5000;

function evenGraph(graph: Graph): Graph {
  const outer = outerDegrees(graph);
  const { from, to, weights } = edgesOf(graph);
  return graphOf(graph.size, {
    from,
    to,
    weights: weights.map((weight, e) => weight / Math.sqrt(outer[from[e]] * outer[to[e]])),
  });
}

export const microAverage: Method<Partitioner> = defineMethod({
  name: 'micro-average',
  summary: 'single-node moves that raise the affinity within regions, over their sizes',
  options: {
    regions: fixedCount,
    objective: oneOf(...OBJECTIVES)
      .default('micro')
      .describe('`micro`, or the older `macro`, `normalized` or `balanced`.'),
    power: between(1, 4).default(1.2).describe('Higher makes the regions more equal in size.'),
  },
  create:
    ({ regions, objective: kind, power }): Partitioner =>
    (given, start) => {
      refuseLarge(given, MOST_NODES, 'micro-average');
      const graph = evenGraph(given);
      const objective = { kind, power };
      if (start) {
        const { labels, count } = startWith(given, regions, start);
        return compact(new Clusters(graph, count, objective, labels).improve(indices(graph.size)).labels, count);
      }
      const count = Math.min(regions, graph.size);
      const search = { count, objective, start: 'greedy', graduated: false, ensemble: false, runs: 1 } as const;
      return compact(
        clusterGraph(graph, search, { random: seededRandom(graph.size), progress: () => undefined }).labels,
        count,
      );
    },
});
