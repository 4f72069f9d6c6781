// Koepfler, Lopez and Morel 1994, as Algorithm 1 of Robinson et al.: for each lambda of a fixed
// schedule, sweep the regions in order, and merge each with the neighbour that lowers the energy most.
// It is the baseline that the full schedule improves on, and has no vector kernel.
import { join, type LiveGraph, liveCopyOf, mergeCost } from '../../kernels/plain/region-merging.js';
import { between, whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import type { Merger } from './merger.js';

/** Makes at most one merge for each region, and adds them to the list. */
function sweep(graph: LiveGraph, lambda: number, regions: number[], costs: number[]): void {
  for (const [region, neighbours] of graph.neighbours.entries()) {
    let best = { change: Number.MIN_VALUE, cost: 0, neighbour: -1 };
    for (const [neighbour, pair] of neighbours) {
      const cost = mergeCost(graph, pair);
      const change = (cost - lambda) * graph.lengths[pair];
      if (change < best.change) best = { change, cost, neighbour };
    }
    if (best.neighbour < 0) continue;
    const [kept, gone] = [Math.min(region, best.neighbour), Math.max(region, best.neighbour)];
    join(graph, kept, gone);
    regions.push(kept, gone);
    costs.push(best.cost);
  }
}

export const koepfler: Method<Merger> = defineMethod({
  name: 'koepfler',
  summary: 'sweeps at a fixed schedule of lambdas; a slow baseline',
  options: {
    levels: whole(1, 100).default(8).describe('How many lambdas the schedule has, the last one included.'),
    ratio: between(1.01, 100).default(2).describe('Each is this many times the one before.'),
  },
  create:
    ({ levels, ratio }): Merger =>
    (given, lambda) => {
      const graph = liveCopyOf(given);
      const regions: number[] = [];
      const costs: number[] = [];
      for (let level = levels - 1; level >= 0; level--) {
        for (let made = -1; made < costs.length; ) {
          made = costs.length;
          sweep(graph, lambda / ratio ** level, regions, costs);
        }
      }
      return { regions: Int32Array.from(regions), costs: Float64Array.from(costs) };
    },
});
