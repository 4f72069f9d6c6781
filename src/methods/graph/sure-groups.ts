import { kernels } from '../../kernels/load.js';
import { groupsAfter, mergesBy } from './agglomerate.js';
import { edgesOf, type Graph } from './graph.js';
import type { Grouping } from './grouping.js';

/**
 * Groups nodes until `budget` are left, those that most surely belong together first: the ones that
 * hold the largest share of each other's volume. Nodes of different regions are joined only if
 * nothing else is left, so a doubtful one stays free to change sides.
 *
 * Volumes count to the power 3/4. At 1, nodes of all sizes would be treated alike; this way large old ones merge before small new ones.
 */
export function sureGroups(graph: Graph, regions: Int32Array, budget: number): Grouping {
  const merges = mergesBy(graph.size, edgesOf(graph), (borders, out) =>
    kernels().mergeSure(graph.degrees, regions, borders, budget, out),
  );
  return groupsAfter(graph.size, merges);
}
