// The candidates of a fusion: the regions of several partitions, as sets of the atoms that none of them divides.
import { type Matrix, rowOf } from '../../kernels/types.js';
import type { Merge } from '../graph/agglomerate.js';
import { intersect, labelsOfParts } from '../graph/components.js';
import { type Graph, graphOf } from '../graph/graph.js';
import { type Grouping, membersOf, totalsOf } from '../graph/grouping.js';
import { product, zeros } from '../maths/matrix.js';
import { indices, sum } from '../maths/vector.js';

/** A partition of the superpixels, perhaps with coarser levels. */
export interface Offer extends Grouping {
  readonly merges?: readonly Merge[];
}

export interface Pool {
  /** The atom of each superpixel. */
  readonly atoms: Grouping;
  /** A row for each candidate, with 1 for its atoms. No two are the same. */
  readonly members: Matrix;
  /** The pixels that each two candidates share. */
  readonly overlaps: Matrix;
  /** For each offer, the candidates that are its own regions. */
  readonly offered: readonly number[][];
}

/** It keeps the `most` largest. */
export function poolOf(offers: readonly Offer[], pixels: Float64Array, most: number): Pool {
  const atoms = offers.reduce<Grouping>(intersect, offers[0]);
  const areas = totalsOf(atoms, pixels);
  const found = new Map<string, { atoms: number[]; area: number; offers: number[] }>();
  const enter = (own: number[], ...sources: number[]): void => {
    const key = own.join();
    if (!found.has(key)) found.set(key, { atoms: own, area: sum(own.map((atom) => areas[atom])), offers: [] });
    found.get(key)?.offers.push(...sources);
  };
  for (const [source, { labels, count, merges = [] }] of offers.entries()) {
    const regions = membersOf({ labels: labelsOfParts(atoms, labels), count });
    for (const own of regions) enter(own, source);
    for (const { into, from } of merges.slice(0, most)) {
      regions[into] = regions[into].concat(regions[from]).sort((a, b) => a - b);
      enter(regions[into]);
    }
  }
  const kept = [...found.values()]
    .filter(({ area }) => area > 0)
    .sort((a, b) => b.area - a.area)
    .slice(0, most);
  const [members, weighted] = [zeros(kept.length, atoms.count), zeros(kept.length, atoms.count)];
  for (const [row, candidate] of kept.entries()) {
    for (const atom of candidate.atoms) {
      members.values[row * atoms.count + atom] = 1;
      weighted.values[row * atoms.count + atom] = areas[atom];
    }
  }
  const offered = offers.map((_, source) => indices(kept.length).filter((row) => kept[row].offers.includes(source)));
  return { atoms, members, overlaps: product(members, weighted), offered };
}

export const areaOf = ({ overlaps }: Pool, candidate: number): number =>
  overlaps.values[candidate * (overlaps.rows + 1)];

/** Two candidates conflict if they share more than `theta` of the smaller (Brendel and Todorovic 2010, Sec. 3). */
export function conflictsIn(pool: Pool, theta: number): Graph {
  const edges = { from: [] as number[], to: [] as number[], weights: [] as number[] };
  for (let a = 0; a < pool.overlaps.rows; a++) {
    const shared = rowOf(pool.overlaps, a);
    for (let b = 0; b < a; b++) {
      if (shared[b] <= theta * Math.min(areaOf(pool, a), areaOf(pool, b))) continue;
      edges.from.push(a);
      edges.to.push(b);
      edges.weights.push(1);
    }
  }
  return graphOf(pool.overlaps.rows, edges);
}
