// The label step of regularized quantization (Chaux, Jezierska, Pesquet and Talbot 2011, Sec. 5): for a fixed codebook,
//
//   minimise  sum_i cost(i, l_i) + mu sum over edges of w_ij min(|l_i - l_j|, truncation)
//
// which is the Potts penalty at a truncation of 1, and total variation at none.
import type { Graph } from '../graph/graph.js';
import { minCut, type Network, networkOf } from '../graph/min-cut.js';

export interface Labelling {
  readonly graph: Graph;
  readonly levels: number;
  readonly mu: number;
  readonly truncation: number;
}

export type Cost = (node: number, label: number) => number;
/** It never raises the energy of `labels`. */
export type LabelStep = (cost: Cost, labels: Int32Array) => Int32Array;

export function energyOf({ graph, mu, truncation }: Labelling, cost: Cost, labels: Int32Array): number {
  const { starts, targets, weights } = graph;
  let energy = 0;
  for (let node = 0; node < graph.size; node++) {
    energy += cost(node, labels[node]);
    for (let i = starts[node]; i < starts[node + 1]; i++)
      energy += (mu / 2) * weights[i] * Math.min(Math.abs(labels[node] - labels[targets[i]]), truncation);
  }
  return energy;
}

const UNCUTTABLE = 1e20;

/** Node `i * layers + k` is in the cut's set when i's label is above k. */
function layeredNetwork({ graph, levels, mu }: Labelling): Network {
  const layers = levels - 1;
  const size = graph.size * layers;
  const arcs = layers * graph.targets.length + 2 * graph.size * (layers - 1);
  const [starts, targets, weights] = [new Int32Array(size + 1), new Int32Array(arcs), new Float64Array(arcs)];
  for (let at = 0, arc = 0; at < size; starts[++at] = arc) {
    const [node, layer] = [Math.floor(at / layers), at % layers];
    if (layer + 1 < layers) targets[arc++] = at + 1;
    if (layer > 0) {
      targets[arc] = at - 1;
      weights[arc++] = UNCUTTABLE;
    }
    for (let i = graph.starts[node]; i < graph.starts[node + 1]; i++) {
      targets[arc] = graph.targets[i] * layers + layer;
      weights[arc++] = mu * graph.weights[i];
    }
  }
  return networkOf({ size, starts, targets, weights });
}

/** The exact minimum with no truncation, by one cut of Ishikawa's graph (Sec. 5.1). */
export function layeredCut(labelling: Labelling): LabelStep {
  const network = layeredNetwork(labelling);
  const layers = labelling.levels - 1;
  const costs = new Float64Array(network.size);
  return (cost) => {
    const labels = new Int32Array(labelling.graph.size);
    for (let node = 0; node < labels.length; node++) {
      for (let layer = 0, below = cost(node, 0); layer < layers; layer++) {
        costs[node * layers + layer] = cost(node, layer + 1) - below;
        below += costs[node * layers + layer];
      }
    }
    const above = minCut(network, costs, 1);
    for (let at = 0; at < above.length; at++) labels[Math.floor(at / layers)] += above[at];
    return labels;
  };
}

/** The best labelling in which each node keeps its label or takes `alpha` (Table 1). It overwrites `network`'s weights. */
export function expand(
  labelling: Labelling,
  network: Network,
  cost: Cost,
  labels: Int32Array,
  alpha: number,
): Int32Array {
  const { graph, mu, truncation, levels } = labelling;
  const { starts, targets, weights } = graph;
  const penalties = new Float64Array(levels).map((_, gap) => (mu / 2) * Math.min(gap, truncation));
  const costs = new Float64Array(graph.size);
  for (let node = 0; node < graph.size; node++) {
    const own = labels[node];
    const stays = penalties[Math.abs(own - alpha)];
    let change = own === alpha ? 0 : cost(node, alpha) - cost(node, own);
    for (let i = starts[node]; i < starts[node + 1]; i++) {
      const other = labels[targets[i]];
      const both = penalties[Math.abs(own - other)];
      const leaves = penalties[Math.abs(alpha - other)];
      change += weights[i] * (leaves - stays - both);
      network.weights[i] = weights[i] * Math.max(0, stays + leaves - both);
    }
    costs[node] = change;
  }
  network.flows.fill(0);
  const takes = minCut(network, costs, 1);
  for (let node = 0; node < labels.length; node++) if (takes[node]) labels[node] = alpha;
  return labels;
}

/** Alpha-expansion (Sec. 5.2). Departure: each label is expanded in turn, since trying all to take the best costs Q times more. */
export function expansions(labelling: Labelling): LabelStep {
  const network = networkOf({ ...labelling.graph, weights: labelling.graph.weights.slice() });
  return (cost, start) => {
    const labels = start.slice();
    for (let alpha = 0; alpha < labelling.levels; alpha++) expand(labelling, network, cost, labels, alpha);
    return labels;
  };
}
