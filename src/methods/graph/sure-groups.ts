import { agglomerate, groupsAfter } from './agglomerate.js';
import { edgesOf, type Graph } from './graph.js';
import type { Grouping } from './grouping.js';

/** To the power 3/4. At 1, nodes of all sizes are treated alike; lower, large old ones merge before small new ones. */
const softened = (volume: number): number => Math.sqrt(volume * Math.sqrt(volume));

/**
 * Groups nodes until `budget` are left, those that most surely belong together first: the ones that
 * hold the largest share of each other's volume. Nodes of different regions are joined only if
 * nothing else is left, so a doubtful one stays free to change sides.
 */
export function sureGroups(graph: Graph, regions: Int32Array, budget: number): Grouping {
  const ACROSS_REGIONS = 1e6;
  const edges = edgesOf(graph);
  const volumes = graph.degrees.slice();
  const merges = agglomerate(
    graph.size,
    edges,
    {
      cost: (a, b, edge) =>
        (regions[a] === regions[b] ? 1 : ACROSS_REGIONS) *
        (softened((volumes[a] * volumes[b]) / (volumes[a] + volumes[b])) / edges.weights[edge]),
      joinNodes(into, from): void {
        volumes[into] += volumes[from];
      },
      joinEdges(into, from): void {
        edges.weights[into] += edges.weights[from];
      },
    },
    (_cost, groups) => groups > budget,
  );
  return groupsAfter(graph.size, merges);
}
