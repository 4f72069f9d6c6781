import { expect, it } from 'vitest';
import { densities, thinned } from '../../src/methods/codebook/m-art/automatic.js';
import { distanceTo, join, newCluster, runNetwork, separation } from '../../src/methods/codebook/m-art/network.js';
import { codebookSlot } from '../../src/methods/codebook/slot.js';
import { columnMoments, rowsOf } from '../../src/methods/maths/matrix.js';
import { nearestNeighbours } from '../../src/methods/maths/neighbours.js';
import { covariance } from '../../src/methods/maths/pca.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { indices, squaredGap, sum } from '../../src/methods/maths/vector.js';
import { choose } from '../../src/methods/slot.js';
import { largestGap, learning, matrix, normal } from '../support/synthetic.js';

function clusterOf([first, ...others], shapedAt) {
  const cluster = newCluster(first);
  for (const point of others) join(cluster, point, shapedAt);
  return cluster;
}

it("updates the covariance and its inverse as the card's example does", () => {
  const cluster = clusterOf(
    [
      [0, 0],
      [2, 0],
      [0, 2],
      [2, 2],
    ],
    4,
  );
  expect(
    largestGap(
      cluster.scatter.map((value) => value / 3),
      [4 / 3, 0, 0, 4 / 3],
    ),
  ).toBeLessThan(1e-12);
  join(cluster, [3, 1], 4);
  expect(
    largestGap(
      cluster.scatter.map((value) => value / 4),
      [1.8, 0, 0, 1],
    ),
  ).toBeLessThan(1e-12);
  expect(
    largestGap(
      cluster.shape.inverse.map((value) => value * 4),
      [1 / 1.8, 0, 0, 1],
    ),
  ).toBeLessThan(1e-6);
  expect(distanceTo(cluster, [1.4, 2]) ** 2).toBeCloseTo(Math.sqrt(1.8), 6);
});

it('keeps the mean, covariance and inverse that a batch gives', () => {
  const random = seededRandom(1);
  const points = matrix(60, 3, (i, d) => (d + 1) * normal(random) + i / 20);
  const { centre, scatter, shape } = clusterOf(rowsOf(points), 10);
  const { mean } = columnMoments(points);
  expect(largestGap(centre, mean)).toBeLessThan(1e-9);
  expect(
    largestGap(
      scatter,
      covariance(points, Float32Array.from(mean)).flatMap((row) => [...row].map((value) => 60 * value)),
    ),
  ).toBeLessThan(1e-3);
  const product = indices(9).map((i) =>
    sum(indices(3).map((k) => scatter[i - (i % 3) + k] * shape.inverse[3 * k + (i % 3)])),
  );
  expect(largestGap(product, [1, 0, 0, 0, 1, 0, 0, 0, 1])).toBeLessThan(1e-6);
});

it('with no shapes is E-ART', () => {
  const points = rowsOf(matrix(200, 2, seededRandom(2)));
  const groups = [];
  for (const point of points) {
    const gaps = groups.map((group) =>
      squaredGap(
        point,
        [0, 1].map((d) => sum(group.map((own) => own[d])) / group.length),
      ),
    );
    if (Math.min(...gaps) <= 0.3 ** 2) groups[gaps.indexOf(Math.min(...gaps))].push(point);
    else groups.push([point]);
  }
  expect(runNetwork(points, 0.3, Infinity).map(({ count }) => count)).toEqual(groups.map(({ length }) => length));
});

it('calls touching spheres 1 apart, and thins out the sparsest point', () => {
  expect(separation({ ...newCluster([0, 0]), radius: 1 }, { ...newCluster([3, 0]), radius: 2 })).toBe(1);
  const density = densities(
    nearestNeighbours(
      matrix(4, 1, (i) => [0, 1, 2, 10][i]),
      2,
    ),
    2,
  );
  expect([density, thinned(density, 1)]).toEqual([
    [2, 2, 2, 0.25],
    [0, 1, 2],
  ]);
});

it.each([2, 3, 7, 15])('finds %i blobs, round or long', (count) => {
  const random = seededRandom(count);
  const centre = (blob, d) => 12 * (d ? Math.floor(blob / 4) : blob % 4);
  const points = matrix(
    100 * count,
    2,
    (i, d) => centre(i % count, d) + normal(random) * ((i % count) % 2 === d ? 1.5 : 0.8),
  );
  expect(choose(codebookSlot, { method: 'm-art' }).train(points, learning()).weights).toHaveLength(count);
});

it('gives a mixture for points that are all the same', () => {
  const { means } = choose(codebookSlot, { method: 'm-art' }).train(
    matrix(100, 3, () => 2),
    learning(),
  );
  expect([...means.values]).toEqual([2, 2, 2]);
});
