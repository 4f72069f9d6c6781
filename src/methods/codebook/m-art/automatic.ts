// How M-ART finds the number of clusters (Duong 2013, Tables 3.1-3.3). The vigilance grows until all
// the clusters are apart. That is tried with more and more of the sparsest points left out, and the
// count that comes out most often wins.
//
// Departures: specks look apart at any small vigilance, so nine points in ten must lie in clusters of
// ten or more, and only those clusters count. Where no vigilance parts the points, the paper ends with
// one cluster; a codebook then takes the most clusters that any vigilance gave.
import type { Matrix } from '../../../kernels/types.js';
import { rowsOf } from '../../maths/matrix.js';
import { type Neighbours, nearestNeighbours } from '../../maths/neighbours.js';
import { argMax, indices, sum } from '../../maths/vector.js';
import { type Cluster, runNetwork, separation } from './network.js';

const LEAST_MEMBERS = 10;
const COVERED = 0.9;
const VIGILANCE = { start: 0.05, shrink: 0.1, grow: 1.1, least: 1e-6 };
/** The shares of the points that are a point's neighbours, and that are left out. */
const NEIGHBOUR_SHARES = indices(10).map((i) => 0.01 + 0.005 * i);
const REMOVED_SHARES = [0.1, 0.2, 0.3, 0.4];

export interface Clustering {
  readonly clusters: Cluster[];
  readonly apart: boolean;
}

/** A covariance needs more members than dimensions. */
export const shapedAt = (dims: number): number => Math.max(LEAST_MEMBERS, 3 * dims);

/** The clusters that count. Undefined if they leave too many points out. */
function solidClusters(points: readonly Float32Array[], vigilance: number): Cluster[] | undefined {
  const most = points.length * (COVERED / LEAST_MEMBERS + 1 - COVERED);
  const all = runNetwork(points, vigilance, shapedAt(points[0].length), most);
  const solid = all.filter(({ count }) => count >= LEAST_MEMBERS);
  return sum(solid.map(({ count }) => count)) >= COVERED * points.length ? solid : undefined;
}

function adjustVigilance(points: readonly Float32Array[], leastSeparation: number): Clustering {
  let vigilance = VIGILANCE.start;
  while (vigilance > VIGILANCE.least && solidClusters(points, vigilance)) vigilance *= VIGILANCE.shrink;
  let finest: Cluster[] = [];
  for (; points.length >= LEAST_MEMBERS; vigilance *= VIGILANCE.grow) {
    const clusters = solidClusters(points, vigilance);
    if (!clusters) continue;
    if (clusters.length > finest.length) finest = clusters;
    if (clusters.length === 1) break;
    const apart = clusters.every((a, i) => clusters.slice(0, i).every((b) => separation(a, b) > leastSeparation));
    if (apart) return { clusters, apart };
  }
  return { clusters: finest, apart: false };
}

/** One over the mean distance to the `count` nearest points, a point itself among them. */
export function densities({ count: width, squaredGaps }: Neighbours, count: number): number[] {
  return indices(squaredGaps.length / width).map(
    (i) => count / sum(squaredGaps.subarray(i * width, i * width + count - 1).map(Math.sqrt)),
  );
}

/** All but the `removed` sparsest, in their own order. */
export function thinned(density: readonly number[], removed: number): number[] {
  const order = indices(density.length).sort((a, b) => density[a] - density[b] || a - b);
  return order.slice(removed).sort((a, b) => a - b);
}

/** The points are scaled to the unit cube, and in random order. */
export function findClusters(points: Matrix, leastSeparation: number, progress: (share: number) => void): Clustering {
  const rows = rowsOf(points);
  const counts = NEIGHBOUR_SHARES.map((share) => Math.max(2, Math.round(share * points.rows)));
  const neighbours = nearestNeighbours(points, counts[counts.length - 1] - 1);
  const trials = counts.flatMap((count, i) => {
    progress(i / counts.length);
    const density = densities(neighbours, count);
    return REMOVED_SHARES.map((share) => {
      const kept = thinned(density, Math.round(share * points.rows)).map((point) => rows[point]);
      return adjustVigilance(kept, leastSeparation);
    });
  });
  const votes = (trial: Clustering): number =>
    trials.filter(
      ({ apart, clusters }) => apart === trial.apart && (!apart || clusters.length === trial.clusters.length),
    ).length;
  return trials[argMax(trials.map(votes))];
}
