// M-ART (Duong 2013, Def. 3.2): one pass over the points. Each joins its nearest cluster if that is
// within the vigilance, or else starts a new one. Distances are Mahalanobis, so clusters are ellipsoids.
//
// Departures, since the printed update leaves a young cluster's covariance singular: a cluster is round
// until it has enough members, and its covariance is then scaled to a determinant of 1, so that it gives
// the shape and the vigilance the size. With `shapedAt` infinite this is E-ART (Sec. 2.2).

export interface Cluster {
  count: number;
  readonly centre: Float64Array;
  /** The sum of (x - centre)(x - centre)', row by row. */
  readonly scatter: Float64Array;
  /** Once it has a shape: the scatter's inverse, and the logarithm of its determinant. */
  shape?: { readonly inverse: Float64Array; logDeterminant: number; scale: number };
  radius: number;
}

/** Keeps the scatter of points that lie in a plane from being singular, as a share of its mean eigenvalue. */
const RIDGE = 1e-9;

export function newCluster(point: ArrayLike<number>): Cluster {
  return { count: 1, centre: Float64Array.from(point), scatter: new Float64Array(point.length ** 2), radius: 0 };
}

export function distanceTo({ centre, shape }: Cluster, point: ArrayLike<number>): number {
  const dims = centre.length;
  let total = 0;
  for (let i = 0; i < dims; i++) {
    const gap = point[i] - centre[i];
    if (!shape) total += gap * gap;
    else for (let j = 0; j < dims; j++) total += gap * shape.inverse[i * dims + j] * (point[j] - centre[j]);
  }
  return Math.sqrt(Math.max(0, total * (shape?.scale ?? 1)));
}

/** By Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix. */
function shapeOf({ scatter, centre: { length: dims } }: Cluster): Cluster['shape'] {
  const inverse = scatter.slice();
  let trace = 0;
  for (let i = 0; i < dims; i++) trace += scatter[i * dims + i];
  if (trace === 0) return undefined;
  for (let i = 0; i < dims; i++) inverse[i * dims + i] += (RIDGE * trace) / dims;
  let logDeterminant = 0;
  for (let k = 0; k < dims; k++) {
    const pivot = inverse[k * dims + k];
    logDeterminant += Math.log(pivot);
    inverse[k * dims + k] = 1;
    for (let j = 0; j < dims; j++) inverse[k * dims + j] /= pivot;
    for (let i = 0; i < dims; i++) {
      if (i === k) continue;
      const factor = inverse[i * dims + k];
      inverse[i * dims + k] = 0;
      for (let j = 0; j < dims; j++) inverse[i * dims + j] -= factor * inverse[k * dims + j];
    }
  }
  return { inverse, logDeterminant, scale: 1 };
}

/** Eqs. 3.6-3.9, with the inverse kept by a rank-one update (Eqs. 3.19-3.21). */
export function join(cluster: Cluster, point: ArrayLike<number>, shapedAt: number): void {
  const { centre, scatter, shape } = cluster;
  const dims = centre.length;
  const gap = centre.map((value, d) => point[d] - value);
  cluster.count++;
  const share = (cluster.count - 1) / cluster.count;
  for (let i = 0; i < dims; i++) {
    centre[i] += gap[i] / cluster.count;
    for (let j = 0; j < dims; j++) scatter[i * dims + j] += share * gap[i] * gap[j];
  }
  if (shape) {
    const image = gap.map((_, i) => gap.reduce((total, value, j) => total + shape.inverse[i * dims + j] * value, 0));
    const growth = 1 + share * gap.reduce((total, value, i) => total + value * image[i], 0);
    for (let i = 0; i < dims; i++) {
      for (let j = 0; j < dims; j++) shape.inverse[i * dims + j] -= (share * image[i] * image[j]) / growth;
    }
    shape.logDeterminant += Math.log(growth);
  } else if (cluster.count >= shapedAt) {
    cluster.shape = shapeOf(cluster);
  }
  if (cluster.shape) cluster.shape.scale = Math.exp(cluster.shape.logDeterminant / dims);
  cluster.radius = Math.max(cluster.radius, distanceTo(cluster, point));
}

export function nearestCluster(clusters: readonly Cluster[], point: ArrayLike<number>): [number, number] {
  let nearest = -1;
  let least = Infinity;
  for (let k = 0; k < clusters.length; k++) {
    const distance = distanceTo(clusters[k], point);
    if (distance >= least) continue;
    nearest = k;
    least = distance;
  }
  return [nearest, least];
}

/** It stops early once it has more than `most` clusters. */
export function runNetwork(
  points: readonly Float32Array[],
  vigilance: number,
  shapedAt: number,
  most = Infinity,
): Cluster[] {
  const clusters: Cluster[] = [];
  for (const point of points) {
    const [nearest, distance] = nearestCluster(clusters, point);
    if (distance <= vigilance) join(clusters[nearest], point, shapedAt);
    else clusters.push(newCluster(point));
    if (clusters.length > most) break;
  }
  return clusters;
}

/** 1 for ellipsoids that just touch (Eq. 3.46). */
export function separation(a: Cluster, b: Cluster): number {
  return (distanceTo(a, b.centre) + distanceTo(b, a.centre)) / (2 * (a.radius + b.radius));
}
