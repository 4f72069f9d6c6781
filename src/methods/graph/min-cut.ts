// The one maximum flow. The kernel is in native/min_cut.cc.
import { kernels } from '../../kernels/load.js';
import type { CutProblem, Network } from '../../kernels/types.js';
import type { Graph } from './graph.js';

export type { Network };

/** It shares the graph's arrays, and has no flow yet. */
export function networkOf({ size, starts, targets, weights }: Omit<Graph, 'degrees'>): Network {
  // The arcs up to each node are gathered in the order of their tails, and then found among its own.
  const waiting = new Int32Array(targets.length);
  const filled = starts.slice();
  const sisters = new Int32Array(targets.length);
  const arcTo = new Int32Array(size);
  for (let node = 0; node < size; node++) {
    for (let arc = starts[node]; arc < starts[node + 1]; arc++) {
      arcTo[targets[arc]] = arc;
      if (targets[arc] < node) continue;
      waiting[filled[targets[arc]]++] = arc;
      sisters[arc] = node;
    }
    for (let i = starts[node]; i < filled[node]; i++) {
      const back = arcTo[sisters[waiting[i]]];
      sisters[back] = waiting[i];
      sisters[waiting[i]] = back;
    }
  }
  return { size, starts, targets, sisters, weights, flows: new Float64Array(targets.length) };
}

/** 1 for the nodes of the smallest set that pays least. Without `groups` the whole network is one problem. */
export function minCut(
  network: Network,
  costs: Float64Array,
  scale: number,
  groups: CutProblem['groups'] = { labels: new Int32Array(network.size), count: 1 },
): Uint8Array {
  const sides = new Uint8Array(network.size);
  kernels().minCut(network, { groups, costs, scale }, sides);
  return sides;
}
