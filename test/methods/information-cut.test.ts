import { expect, it } from 'vitest';
import {
  cutByInformation,
  logInformationCut,
  oneHot,
  parzenSums,
  silvermanWidth,
  standardised,
  updateMemberships,
} from '../../src/methods/clustering/information-cut.js';
import { rowsOf } from '../../src/methods/maths/matrix.js';
import { drawIndices, normal, seededRandom } from '../../src/methods/maths/random.js';
import { indices, sum } from '../../src/methods/maths/vector.js';
import { labellings, leastOver, near } from '../support/signals.js';

const line = (...places) => ({ values: Float32Array.from(places), rows: places.length, columns: 1 });
const softCost = (points, memberships, sigma = 1) =>
  Math.exp(logInformationCut(memberships, parzenSums(points, memberships, sigma)));
const cost = (points, labels, sigma) => softCost(points, oneHot(Int32Array.from(labels), 2), sigma);
const four = line(0, 1, 4, 5);
const soft = () => ({ values: Float32Array.of(0.7, 0.3, 0.6, 0.4, 0.2, 0.8, 0.45, 0.55), rows: 4, columns: 2 });

it('prices the cuts of four points, identical sets and an empty cluster', () => {
  const cuts = [
    [0, 0, 1, 1],
    [0, 1, 1, 1],
    [0, 1, 0, 1],
  ];
  expect(cuts.map((labels) => cost(four, labels))).toEqual(near([0.0404657, 0.364522, 0.817493], 5));
  expect([cost(line(0, 3, 0, 3), [0, 0, 1, 1]), cost(four, [0, 0, 0, 0])]).toEqual([expect.closeTo(1, 5), Infinity]);
});

it('is the Cauchy-Schwarz divergence of the Parzen densities', () => {
  const density = (x, places) => sum(places.map((place) => Math.exp(-((x - place) ** 2) / 2)));
  const integral = (a, b) => sum(indices(3000).map((i) => density(i / 100 - 12, a) * density(i / 100 - 12, b)));
  const [p, q] = [
    [0, 1],
    [4, 5],
  ];
  expect(-Math.log(cost(four, [0, 0, 1, 1]))).toBeCloseTo(
    -Math.log(integral(p, q) / Math.sqrt(integral(p, p) * integral(q, q))),
    4,
  );
});

it('steps along the true gradient, and keeps each row positive and whole', () => {
  const kernel = (i, j) => Math.exp(-((four.values[i] - four.values[j]) ** 2) / 4);
  const pairs = indices(16).map((n) => [n >> 2, n & 3]);
  const volume = (m, c) => sum(pairs.map(([i, j]) => m[2 * i + c] * m[2 * j + c] * kernel(i, j)));
  const naive = (m) =>
    (sum(pairs.map(([i, j]) => kernel(i, j))) - volume(m, 0) - volume(m, 1)) /
    2 /
    Math.sqrt(volume(m, 0) * volume(m, 1));
  const m = [...soft().values];
  const moved = (at, by) => naive(m.map((value, i) => value + (i === at ? by : 0)));
  const pulls = m.map((value, at) => value * ((moved(at, 1e-6) - moved(at, -1e-6)) / 2e-6) ** 2);
  const memberships = soft();
  expect(softCost(four, memberships)).toBeCloseTo(naive(m), 5);
  updateMemberships(memberships, parzenSums(four, memberships, 1));
  expect([...memberships.values]).toEqual(
    near(
      pulls.map((pull, at) => (pull / (pull + pulls[at ^ 1]) + 0.05) / 1.1),
      5,
    ),
  );
  expect(rowsOf(memberships).map(sum)).toEqual(near([1, 1, 1, 1]));
});

it('gives the full sums from a sample of all the points, over several blocks', () => {
  const random = seededRandom(1);
  const points = line(...indices(300).map(() => 9 * random()));
  const memberships = oneHot(
    new Int32Array(300).map(() => 2 * random()),
    2,
  );
  const wanted = indices(600).map((n) =>
    sum(
      indices(300).map(
        (j) => memberships.values[2 * j + (n & 1)] * Math.exp(-((points.values[n >> 1] - points.values[j]) ** 2) / 4),
      ),
    ),
  );
  expect([...parzenSums(points, memberships, 1, drawIndices(300, 300, random)).values]).toEqual(near(wanted, 2));
});

it("has the paper's widths", () => {
  expect([silvermanWidth({ rows: 1091, columns: 16 }), silvermanWidth({ rows: 178, columns: 13 })]).toEqual(
    near([0.634287, 0.658931]),
  );
});

it('reaches the least cut of two clumps', () => {
  const random = seededRandom(2);
  const points = standardised(line(...indices(10).map((i) => 6 * (i % 2) + normal(random))));
  const labels = cutByInformation(points, { count: 2, steps: 50, anneal: true, sample: 1, runs: 3 }, random);
  const priced = (own) => cost(points, own, silvermanWidth(points));
  expect(priced(labels)).toBeCloseTo(leastOver(labellings(10, 2), priced), 6);
});
