import { type Gaussians, type Matrix, type Posteriors, rowOf, type Tree } from '../types.js';
import { type Scored, scoreOne, writePosteriors } from './scoring.js';

function prune(list: readonly Scored[], threshold: number): Scored[] {
  const best = list.reduce((peak, { score }) => Math.max(peak, score), -Infinity);
  const total = list.reduce((sum, { score }) => sum + Math.exp(score - best), 0);
  return list.filter(({ score }) => score >= best + Math.min(0, Math.log(threshold * total)));
}

export function assignTree(points: Matrix, nodes: Gaussians, tree: Tree, out: Posteriors): number {
  const { leaves, starts, children } = tree;
  const childrenOf = ({ component: node }: Scored): number[] =>
    node < leaves ? [node] : [...children.subarray(starts[node - leaves], starts[node - leaves + 1])];
  let evaluated = 0;
  for (let i = 0; i < points.rows; i++) {
    let active: Scored[] = [{ component: nodes.logPeaks.length - 1, score: 0 }];
    while (active.some(({ component }) => component >= leaves)) {
      const list = active.flatMap(childrenOf).map((node) => scoreOne(rowOf(points, i), nodes, node));
      evaluated += list.length;
      active = prune(list, tree.threshold);
    }
    writePosteriors(active, tree.cutoff, out, i);
  }
  return evaluated;
}
