import { describe, expect, it } from 'vitest';
import { codebookSlot } from '../../src/methods/codebook/slot.js';
import {
  descend,
  divergences,
  gradient,
  softLoss,
  wordPosteriors,
} from '../../src/methods/codebook/task-aware/descent.js';
import { byNeighbours, parzenDensity } from '../../src/methods/codebook/task-aware/estimators.js';
import {
  clusterPosteriors,
  divergence,
  groupPosteriors,
  informationLoss,
} from '../../src/methods/codebook/task-aware/information.js';
import { kMeans, nearestCentres } from '../../src/methods/maths/k-means.js';
import { goldenStep, lineSearch, parabolaVertex } from '../../src/methods/maths/line-search.js';
import { rowsOf } from '../../src/methods/maths/matrix.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { sum } from '../../src/methods/maths/vector.js';
import { choose } from '../../src/methods/slot.js';
import { largestGap, learning, matrix, normal } from '../support/synthetic.js';

it("hard clustering loses what the card's example loses", () => {
  const posteriors = matrix(4, 2, (i, y) => Math.abs(y - [0.9, 0.7, 0.3, 0.1][i]));
  const ones = [1, 1, 1, 1];
  const labels = clusterPosteriors(posteriors, ones, 2);
  const means = groupPosteriors(posteriors, ones, labels, 2);
  expect(largestGap(means.values, [0.8, 0.2, 0.2, 0.8])).toBeLessThan(1e-6);
  const [all, two, none] = [[0, 0, 0, 0], labels, [0, 1, 2, 3]].map((own) =>
    informationLoss(posteriors, ones, Int32Array.from(own), 4),
  );
  const kept = sum(rowsOf(means).map((row) => divergence(row, Float32Array.of(0.5, 0.5)))) / 2;
  expect(largestGap([all, kept, two, none], [0.225174, 0.192745, 0.032429, 0])).toBeLessThan(1e-6);
});

it('the line search takes the vertex of a parabola, or the golden section', () => {
  const probe = (at) => ({ at, value: (at - 2) ** 2 });
  expect(parabolaVertex([0, 1, 5].map(probe))).toBe(2);
  const [low, , high] = goldenStep([0, 1, 5].map(probe), probe);
  expect((high.at - low.at) / 5).toBeCloseTo(0.618034, 6);
  for (const first of [1e-3, 1, 500])
    expect(lineSearch((at) => Math.abs(at - 2) ** 1.5, 2 ** 1.5, first, 0.005).at).toBeCloseTo(2, 1);
  expect(lineSearch((at) => at, 0, 1, 0.005).at).toBe(0);
});

const random = seededRandom(1);
// The label changes across the short axis, at which k-means does not look.
const points = matrix(600, 2, (_, d) => (d ? 1 : 2) * normal(random));
const labels = Int32Array.from(rowsOf(points), ([x, y]) => Number(y + 0.2 * x > 0));
const data = { points, labels, count: 2 };

it("one neighbour gives a point its own label, and Parzen's density has a mass of 1", () => {
  expect(rowsOf(byNeighbours(data, 1)).every((row, i) => row[labels[i]] === 1)).toBe(true);
  const grid = matrix(6400, 2, (i, d) => 0.25 * ((d ? i % 80 : Math.floor(i / 80)) - 40));
  expect(sum(parzenDensity(points, grid).map(Math.exp)) / 16).toBeCloseTo(1, 2);
});

describe('the soft codebook', () => {
  const task = { points, posteriors: byNeighbours(data, 10), beta: 1.5 };
  const { centres } = kMeans(points, 3, 10, seededRandom(2));
  const tableOf = (own) => divergences(own, wordPosteriors(own, centres).distributions);

  it('has the gradient that finite differences give', () => {
    const table = tableOf(task);
    const lossAt = (i, step) =>
      softLoss(task, { ...centres, values: centres.values.map((value, j) => value + (i === j ? step : 0)) }, table);
    const slopes = centres.values.map((_, i) => (lossAt(i, 0.02) - lossAt(i, -0.02)) / 0.04);
    expect(Math.max(...slopes.map(Math.abs))).toBeGreaterThan(0.01);
    expect(largestGap(gradient(task, centres, table), slopes)).toBeLessThan(2e-4);
  });

  it('never raises its loss, which tends to the hard one', () => {
    const { losses } = descend(task, centres, 20);
    expect(losses.every((loss, i) => i === 0 || loss <= losses[i - 1] + 1e-6)).toBe(true);
    const hard = { ...task, beta: 1e4 };
    const wanted = informationLoss(task.posteriors, new Array(600).fill(1), nearestCentres(points, centres), 3);
    expect(softLoss(hard, centres, tableOf(hard))).toBeCloseTo(wanted, 3);
  });

  it.each(['neighbours', 'parzen', 'gmm', 'network'])(
    'with %s posteriors learns words that tell the labels apart',
    (posteriors) => {
      const agreement = (words) =>
        Math.abs(sum(nearestCentres(points, words).map((word, i) => word === labels[i])) / 300 - 1);
      const trainer = choose(codebookSlot, { method: 'task-aware', size: 2, posteriors, stages: 2 });
      expect(agreement(kMeans(points, 2, 10, seededRandom(2)).centres)).toBeLessThan(0.5);
      expect(
        agreement(trainer.train(points, learning(), { inputs: labels, classes: Int32Array.of(0, 1) }).means),
      ).toBeGreaterThan(0.85);
    },
  );

  it('can count words that say the same in one bin', () => {
    const trainer = choose(codebookSlot, { method: 'task-aware', size: 8, bins: 2 });
    const { means, bins } = trainer.train(points, learning(), { inputs: labels, classes: Int32Array.of(0, 1) });
    expect(
      Math.abs(sum(nearestCentres(points, means).map((word, i) => bins[word] === labels[i])) / 300 - 1),
    ).toBeGreaterThan(0.85);
  });
});
