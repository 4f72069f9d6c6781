// The tree-structured GMM (Inoue 2014, Ch. 4). The Gaussians are clustered level by level, by k-means
// under the symmetric Kullback-Leibler divergence (Eq. 4.9), and each cluster stands as one Gaussian
// with their moments (Eqs. 4.6-4.7) and their weight (Eq. 4.21). A descriptor follows only the nodes
// whose posterior among the active ones is above a threshold (Eqs. 4.22-4.27).
//
// Departures: the best node is always followed, and the leaves that are left share all the weight.
import * as z from 'zod';
import { kernels } from '../../kernels/load.js';
import { type Gaussians, rowOf, type Tree } from '../../kernels/types.js';
import { asMatrix } from '../descriptors.js';
import { stack } from '../maths/matrix.js';
import { argMax, indices, sum } from '../maths/vector.js';
import { gaussiansOf } from '../mixture/mixture.js';
import { between, whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { type Assigner, sparsityOptions } from './assigner.js';

/** How far a first centre lies from its parent toward a chosen Gaussian (Eq. 4.18). */
const ALPHA = 0.1;
const MOST_ROUNDS = 30;

interface Node {
  readonly weight: number;
  readonly mean: Float32Array;
  readonly variance: Float32Array;
}

type GrownTree = Pick<Tree, 'leaves' | 'starts' | 'children'> & { readonly nodes: Gaussians };

function divergence(a: Node, b: Node): number {
  let total = 0;
  for (let d = 0; d < a.mean.length; d++) {
    const gap = (a.mean[d] - b.mean[d]) ** 2;
    total += (gap + a.variance[d]) / b.variance[d] + (gap + b.variance[d]) / a.variance[d] - 2;
  }
  return total / 2;
}

/** One Gaussian with the moments of the parts, in the given shares or else in equal ones. */
function blend(parts: readonly Node[], shares = parts.map(() => 1 / parts.length)): Node {
  const average = (of: (part: Node) => number): number => sum(parts.map((part, i) => shares[i] * of(part)));
  const mean = parts[0].mean.map((_, d) => average((part) => part.mean[d]));
  const variance = mean.map((centre, d) => average((part) => part.variance[d] + (part.mean[d] - centre) ** 2));
  return { weight: sum(parts.map(({ weight }) => weight)), mean, variance };
}

/** The min-max start (Eqs. 4.15-4.19). */
function firstCentres(members: readonly Node[], count: number): Node[] {
  const parent = blend(members);
  const chosen = [members[argMax(members.map((member) => divergence(member, parent)))]];
  while (chosen.length < Math.min(count, members.length)) {
    chosen.push(members[argMax(members.map((member) => Math.min(...chosen.map((own) => divergence(member, own)))))]);
  }
  return chosen.map((own) => blend([own, parent], [ALPHA, 1 - ALPHA]));
}

function split(all: readonly Node[], members: readonly number[], count: number): number[][] {
  const nodesOf = (group: readonly number[]): Node[] => group.map((member) => all[member]);
  let centres = firstCentres(nodesOf(members), count);
  let groups: number[][] = [];
  for (let round = 0, before = ''; round < MOST_ROUNDS; round++) {
    const nearest = nodesOf(members).map((node) => argMax(centres.map((centre) => -divergence(node, centre))));
    if (String(nearest) === before) break;
    before = String(nearest);
    groups = centres.map((_, p) => members.filter((_member, i) => nearest[i] === p)).filter(({ length }) => length > 0);
    centres = groups.map((group) => blend(nodesOf(group)));
  }
  return groups;
}

function leavesOf({ means, precisions, logPeaks }: Gaussians): Node[] {
  return Array.from(logPeaks, (logPeak, k) => {
    const variance = rowOf(precisions, k).map((precision) => 1 / precision);
    const logVolume = sum(variance.map((own) => Math.log(2 * Math.PI * own))) / 2;
    return { weight: Math.exp(logPeak + logVolume), mean: rowOf(means, k), variance };
  });
}

/** `branches` has the most children of a node on each level. Below the last level hang the Gaussians themselves. */
export function growTree(gaussians: Gaussians, branches: readonly number[]): GrownTree {
  const all = leavesOf(gaussians);
  const leaves = all.length;
  const starts = [0];
  const children: number[] = [];
  function grow(members: readonly number[], level: number): number {
    if (members.length === 1 && level > 0) return members[0];
    const parts = level < branches.length ? split(all, members, branches[level]) : members.map((member) => [member]);
    const own = parts.map((part) => grow(part, level + 1));
    starts.push(children.push(...own));
    return all.push(blend(members.map((member) => all[member]))) - 1;
  }
  grow(indices(leaves), 0);
  const nodes = gaussiansOf({
    weights: Float32Array.from(all, ({ weight }) => weight),
    means: stack(all.map(({ mean }) => mean)),
    variances: stack(all.map(({ variance }) => variance)),
  });
  return { nodes, leaves, starts: Int32Array.from(starts), children: Int32Array.from(children) };
}

/** Growing takes longer than a still image's assignment, so the streams of a thread share their trees. */
const grown = new Map<string, GrownTree>();
const MOST_KEPT = 32;
const known = new WeakMap<Gaussians, string>();

function treeFor(gaussians: Gaussians, branches: readonly number[]): GrownTree {
  const name = known.get(gaussians) ?? String([gaussians.logPeaks, sum(gaussians.means.values)]);
  known.set(gaussians, name);
  const key = `${branches} ${name}`;
  const own = grown.get(key) ?? growTree(gaussians, branches);
  if (grown.size >= MOST_KEPT) grown.clear();
  grown.set(key, own);
  return own;
}

export const tree: Method<Assigner> = defineMethod({
  name: 'tree',
  summary: 'the tree-structured GMM: only the branches that suit a descriptor',
  options: {
    ...sparsityOptions,
    branches: z
      .array(whole(2, 256), 'expected a list such as [3, 4, 4, 5]')
      .max(16)
      .default([3, 4, 4, 5])
      .describe('The most children of a node, level by level.'),
    threshold: between(0, 1)
      .default(0.001)
      .describe('A node with a lower posterior is dropped. At 0 the result is exact.'),
  },
  create: ({ branches, threshold, minPosterior, maxPosteriors }): Assigner<null> => ({
    width: maxPosteriors,
    start: () => null,
    assign(_state, descriptors, gaussians, out): number {
      const own = treeFor(gaussians, branches);
      const search = { ...own, threshold, cutoff: -Math.log(minPosterior) };
      return kernels().assignTree(asMatrix(descriptors), own.nodes, search, out);
    },
  }),
});
