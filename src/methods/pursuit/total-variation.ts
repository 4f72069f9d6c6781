// Cut Pursuit for total variation (Landrieu and Obozinski 2017, Algorithm 1). It minimises
//
//   Q(x) = loss(x) + lambda sum over edges of w_ij |x_i - x_j|        (Eq. 1)
//
// by fitting one value to each region, and then cutting each region where lifting a part of it lowers Q fastest
// (Eqs. 5-6). When no cut lowers it, x is the optimum (Prop. 3).
//
// Ours: each cut starts from the flow of the last, and a region whose gradient has not changed is not cut again.
import { connectedParts } from '../graph/components.js';
import type { Graph } from '../graph/graph.js';
import { type Grouping, lookUp } from '../graph/grouping.js';
import { minCut, type Network, networkOf } from '../graph/min-cut.js';
import { reduceGraph } from '../graph/reduction.js';
import { type Steps, slackFor } from './level-sets.js';
import { type Loss, spread } from './losses.js';
import { steepestRatio } from './steepest-ratio.js';

export interface Variation {
  readonly graph: Graph;
  /** Of `graph`. One that has served a nearby lambda holds a good flow to start from. */
  readonly network: Network;
  readonly loss: Loss;
  readonly lambda: number;
  /** It stops when a round lowers Q by less than this share. */
  readonly tolerance: number;
  /** Whether to cut by Eq. 9. That is the slower variant, CPFW. */
  readonly frankWolfe?: boolean;
}

export interface Fit extends Steps {
  /** Q after each round. */
  readonly energies: readonly number[];
}

const MOST_ROUNDS = 200;

/** Adds the slopes of the edges between regions to `gradient`, and returns the total variation. */
function addBorders(
  { size, starts, targets, weights }: Graph,
  x: Float64Array,
  lambda: number,
  gradient: Float64Array,
): number {
  let variation = 0;
  for (let node = 0; node < size; node++) {
    const own = x[node];
    for (let i = starts[node], end = starts[node + 1]; i < end; i++) {
      const step = own - x[targets[i]];
      if (step === 0) continue;
      gradient[node] += step > 0 ? lambda * weights[i] : -lambda * weights[i];
      variation += weights[i] * Math.abs(step);
    }
  }
  return variation / 2;
}

/** `known` has the gradient at which each node was last cut, and is brought up to date. */
function steepestCut(
  { network, loss, lambda }: Variation,
  regions: Steps,
  gradient: Float64Array,
  known: Float64Array,
): Uint8Array {
  const { labels, count, values } = regions;
  const slack = slackFor(values);
  const changed = new Uint8Array(count);
  for (let node = 0; node < labels.length; node++) {
    gradient[node] += slack * loss.areas[node];
    if (!(Math.abs(gradient[node] - known[node]) <= slack * loss.areas[node])) changed[labels[node]] = 1;
  }
  known.set(gradient);
  const open = lookUp(
    labels,
    Int32Array.from(changed, (is, region) => (is ? region : -1)),
  );
  return minCut(network, gradient, lambda, { labels: open, count });
}

/** `start` may be any partition: that of a larger lambda, or of the frame before. */
export function leastVariation(problem: Variation, start?: Grouping & Partial<Steps>): Fit {
  const { graph, network, loss, lambda, tolerance, frankWolfe } = problem;
  const gradient = new Float64Array(graph.size);
  const known = new Float64Array(graph.size).fill(Number.NaN);
  const energies: number[] = [];
  let parts = connectedParts(graph, start?.labels ?? new Int32Array(graph.size));
  let x: Float64Array = start?.values ? spread(start, start.values) : new Float64Array(graph.size);
  for (;;) {
    const fitted = loss.fit(parts, networkOf(reduceGraph(graph, parts)), lambda, x);
    const regions = { ...fitted, labels: lookUp(parts.labels, fitted.labels) };
    x = spread(regions, regions.values);
    const smooth = loss.at(x, gradient);
    const ratioCut = frankWolfe ? steepestRatio(network, gradient, lambda).sides : undefined;
    const energy = smooth + lambda * addBorders(graph, x, lambda, gradient);
    const gain = (energies.at(-1) ?? Infinity) - energy;
    energies.push(energy);
    if (energies.length === MOST_ROUNDS || (!frankWolfe && gain <= tolerance * energy)) return { ...regions, energies };
    // One cut of the whole graph may gain nothing until a later one joins it, so Frank-Wolfe keeps them all.
    const kept = ratioCut ? parts : regions;
    parts = connectedParts(graph, kept.labels, ratioCut ?? steepestCut(problem, regions, gradient, known));
    if (parts.count === kept.count) return { ...regions, energies };
  }
}

const REWEIGHTINGS = 3;

/**
 * A local minimum under the penalty 2 sqrt(eps (eps + |step|)), which is total variation for steps well below `eps`
 * and spares the larger ones (Sec. 3.2.1). Each round replaces it by its tangent.
 */
export function leastRootVariation(problem: Variation, eps: number, start?: Grouping): Fit {
  const { graph, network } = problem;
  let fit = leastVariation(problem, start);
  for (let round = 0; round < REWEIGHTINGS; round++) {
    const x = spread(fit, fit.values);
    const weights = graph.weights.map((weight, arc) => {
      const step = x[graph.targets[arc]] - x[graph.targets[network.sisters[arc]]];
      return weight * Math.sqrt(eps / (eps + Math.abs(step)));
    });
    fit = leastVariation({ ...problem, graph: { ...graph, weights }, network: { ...network, weights } }, fit);
  }
  return fit;
}
