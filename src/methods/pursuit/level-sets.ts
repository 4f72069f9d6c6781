// The exact minimum of  sum a_i (x_i - y_i)^2 / 2 + lambda sum w_ij |x_i - x_j|  on a small graph. Cut Pursuit leaves
// the choice of this solver open. The nodes that end above any level are one minimum cut (Hochbaum 2001), so each
// set is cut at its own mean until none divides. Equal values then come out as one set, with no tolerance to choose.
import { connectedParts, labelsOfParts } from '../graph/components.js';
import { type Grouping, totalsOf } from '../graph/grouping.js';
import { minCut, type Network } from '../graph/min-cut.js';

/** A function that is constant on each group. */
export interface Steps extends Grouping {
  readonly values: Float64Array;
}

/** A cut must gain this share of the largest value for each pixel that it lifts, or rounding would make cuts. */
const LEAST_SLOPE = 1e-10;

export const slackFor = (values: Float64Array): number =>
  LEAST_SLOPE * values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** `totals` are a_i y_i. */
export function levelSets(network: Network, areas: Float64Array, totals: Float64Array, lambda: number): Steps {
  const { size, starts, targets, weights } = network;
  const slack = slackFor(totals.map((total, node) => total / areas[node]));
  // What is left of each total, once the neighbours that are known to be above or below have pulled at it.
  const pulled = totals.slice();
  const costs = new Float64Array(size);
  const open = new Int32Array(size);
  let sets = connectedParts(network, open);
  for (;;) {
    const { labels, count } = sets;
    const sizes = totalsOf(sets, areas);
    const values = totalsOf(sets, pulled).map((total, set) => total / sizes[set]);
    for (let node = 0; node < size; node++) {
      costs[node] = areas[node] * (values[labels[node]] + slack) - pulled[node];
      if (open[node] >= 0) open[node] = labels[node];
    }
    const above = minCut(network, costs, lambda, { labels: open, count });
    sets = connectedParts(network, labels, above);
    if (sets.count === count) return { labels, count, values };
    const pieces = new Int32Array(count);
    for (const set of labelsOfParts(sets, labels)) pieces[set]++;
    for (let node = 0; node < size; node++) {
      if (pieces[labels[node]] === 1) open[node] = -1;
      if (open[node] < 0 || !above[node]) continue;
      for (let i = starts[node]; i < starts[node + 1]; i++) {
        if (above[targets[i]] || labels[targets[i]] !== labels[node]) continue;
        pulled[node] -= lambda * weights[i];
        pulled[targets[i]] += lambda * weights[i];
      }
    }
  }
}
