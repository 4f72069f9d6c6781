// The Frank-Wolfe direction for total variation (Landrieu and Obozinski 2017, Eq. 9 and Algorithm 7): the set B with
// the most  -sum of the gradient over B / the weight of B's border.  The printed sign and start are corrected.
import { minCut, type Network } from '../graph/min-cut.js';

const LEAST_RISE = 1e-9;

function ratioOf({ size, starts, targets, weights }: Network, gradient: Float64Array, sides: Uint8Array): number {
  let gain = 0;
  let border = 0;
  for (let node = 0; node < size; node++) {
    if (!sides[node]) continue;
    gain -= gradient[node];
    for (let i = starts[node]; i < starts[node + 1]; i++) if (!sides[targets[i]]) border += weights[i];
  }
  return border > 0 ? gain / border : 0;
}

/** The gradient sums to zero over each connected part. If no set's ratio is above `least`, the set is empty. */
export function steepestRatio(
  network: Network,
  gradient: Float64Array,
  least: number,
): { sides: Uint8Array; ratio: number } {
  let best: { sides: Uint8Array; ratio: number } = { sides: new Uint8Array(network.size), ratio: least };
  for (;;) {
    const sides = minCut(network, gradient, best.ratio);
    const ratio = ratioOf(network, gradient, sides);
    if (ratio <= best.ratio * (1 + LEAST_RISE)) return best;
    best = { sides, ratio };
  }
}
