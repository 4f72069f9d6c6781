// The Information Cut with the graph's own affinities for its kernel (Jenssen et al. 2007, Appendix A).
//
// Departure: a sparse kernel has no width to anneal, and random memberships would settle in specks. So it starts
// from the last frame's regions, or from those that most surely belong together.
import { kernels } from '../../kernels/load.js';
import { hardLabels, oneHot, updateMemberships } from '../clustering/information-cut.js';
import { compact } from '../graph/grouping.js';
import { zeros } from '../maths/matrix.js';
import { sum } from '../maths/vector.js';
import { whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { fixedCount, refuseLarge, startWith } from './counted.js';
import type { Partitioner } from './partitioner.js';

/** Every node has a membership of every region. */
const MOST_NODES = 200_000;

export const informationCutPartitioner: Method<Partitioner> = defineMethod({
  name: 'information-cut',
  summary: "soft memberships that lower the cut over the root of the product of the regions' volumes",
  options: { regions: fixedCount, steps: whole(1, 1000).default(8).describe('Of the fixed-point rule.') },
  create:
    ({ regions, steps }): Partitioner =>
    (graph, start) => {
      refuseLarge(graph, MOST_NODES, 'information-cut');
      const { labels, count } = startWith(graph, regions, start);
      const scale = graph.size / sum(graph.degrees);
      const kernel = { ...graph, values: Float32Array.from(graph.weights, (weight) => scale * weight) };
      const memberships = oneHot(labels, count);
      const sums = zeros(graph.size, count);
      for (let step = 0; step < steps; step++) {
        kernels().sparseStep(kernel, memberships, { product: 1, own: 0, old: 0 }, sums.values);
        updateMemberships(memberships, sums);
      }
      // The rule may leave a region with no node.
      return startWith(graph, regions, compact(hardLabels(memberships), count));
    },
});
