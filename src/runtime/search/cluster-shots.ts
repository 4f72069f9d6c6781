// Groups a folder's shots. The search for clusters takes a time that grows with the square of their number,
// so it runs on a sample, and every other shot joins the cluster of its nearest neighbour in that.
import { UsageError } from '../../errors.js';
import type { Matrix } from '../../kernels/types.js';
import { type Clustering, clusterGraph, neighbourGraph } from '../../methods/clustering/micro-average.js';
import { membersOf } from '../../methods/graph/grouping.js';
import { columnMoments, dotRows, pickRows, stack } from '../../methods/maths/matrix.js';
import { nearestNeighbours } from '../../methods/maths/neighbours.js';
import { drawIndices } from '../../methods/maths/random.js';
import { indices } from '../../methods/maths/vector.js';
import type { Learning } from '../../methods/parameters.js';
import type { Place } from './scope.js';

const SHOTS_AT_ONCE = 8192;

export interface ClusterOptions extends Omit<Clustering, 'count'> {
  readonly count?: number;
  readonly neighbours: number;
  readonly sample: number;
}

export interface ShotCluster {
  readonly members: Place[];
  /** Those of the sample, nearest to the cluster's mean first. */
  readonly typical: Place[];
}

/** Largest first. `value` is the objective's, on the sample. */
export function clusterShots(
  places: readonly Place[],
  options: ClusterOptions,
  learning: Learning,
): { clusters: ShotCluster[]; value: number } {
  const drawn = drawIndices(places.length, options.sample, learning.random).sort();
  const count = options.count ?? Math.max(2, Math.round(Math.sqrt(drawn.length / 2)));
  if (count > drawn.length) throw new UsageError(`${count} clusters need as many shots, and there are ${drawn.length}`);
  const vectorsOf = (some: ArrayLike<number>): Matrix =>
    stack(Array.from(some, (i) => places[i].shelf.vectorAt(places[i].row)));
  const sample = vectorsOf(drawn);
  const found = clusterGraph(neighbourGraph(sample, options.neighbours), { ...options, count }, learning);

  const labels = new Int32Array(places.length).fill(-1);
  for (const [i, place] of drawn.entries()) labels[place] = found.labels[i];
  const others = indices(places.length).filter((place) => labels[place] < 0);
  for (let first = 0; first < others.length; first += SHOTS_AT_ONCE) {
    learning.progress('other shots', first / others.length);
    const some = others.slice(first, first + SHOTS_AT_ONCE);
    for (const [i, nearest] of nearestNeighbours(sample, 1, vectorsOf(some)).indices.entries())
      labels[some[i]] = found.labels[nearest];
  }
  const sampled = membersOf({ labels: found.labels, count });
  const clusters = membersOf({ labels, count }).map((members, cluster) => {
    const own = pickRows(sample, sampled[cluster]);
    const closeness = dotRows(own, Float32Array.from(columnMoments(own).mean));
    const typical = indices(own.rows).sort((a, b) => closeness[b] - closeness[a]);
    return {
      members: members.map((place) => places[place]),
      typical: typical.map((i) => places[drawn[sampled[cluster][i]]]),
    };
  });
  return {
    clusters: clusters.filter(({ members }) => members.length > 0).sort((a, b) => b.members.length - a.members.length),
    value: found.value,
  };
}
