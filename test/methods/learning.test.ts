import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { rowOf } from '../../src/kernels/types.js';
import { expectation, maximisation } from '../../src/methods/codebook/gmm.js';
import { codebookSlot } from '../../src/methods/codebook/slot.js';
import { embeddingSlot } from '../../src/methods/embedding/slot.js';
import { kMeans } from '../../src/methods/maths/k-means.js';
import { columnMoments, gram, product, stack } from '../../src/methods/maths/matrix.js';
import { trainPca } from '../../src/methods/maths/pca.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { createReservoir } from '../../src/methods/maths/reservoir.js';
import { dot, normalise } from '../../src/methods/maths/vector.js';
import { trainSvm } from '../../src/methods/scorer/svm.js';
import { choose } from '../../src/methods/slot.js';
import { largestGap, learning, matrix, normal, randomMixture } from '../support/synthetic.js';

const CENTRES = [
  [-10, 0],
  [0, 8],
  [12, 1],
];
/** Half of the points about the first centre, and a quarter about each of the others. */
const blobs = (random) => matrix(4000, 2, (i, d) => CENTRES[(i % 4) % 3][d] + (d + 1) * 0.5 * normal(random));
const byFirstColumn = (means) => [0, 1, 2].sort((a, b) => rowOf(means, a)[0] - rowOf(means, b)[0]);
const inOrder = (rows, order) => order.flatMap((k) => [...rowOf(rows, k)]);

it('k-means finds separate clusters', () => {
  const { centres } = kMeans(blobs(seededRandom(1)), 3, 5, seededRandom(2));
  expect(largestGap(inOrder(centres, byFirstColumn(centres)), CENTRES.flat())).toBeLessThan(0.1);
});

describe('EM', () => {
  it('recovers a known mixture', () => {
    const { weights, means, variances } = choose(codebookSlot, { size: 3, varianceFloor: 1e-4 }).train(
      blobs(seededRandom(1)),
      learning(),
    );
    const order = byFirstColumn(means);
    expect(
      largestGap(
        order.map((k) => weights[k]),
        [0.5, 0.25, 0.25],
      ),
    ).toBeLessThan(1e-3);
    expect(largestGap(inOrder(variances, order), [0.25, 1, 0.25, 1, 0.25, 1])).toBeLessThan(0.15);
  });

  it('fits one Gaussian to centred points', () => {
    const { means, variances } = choose(codebookSlot, { size: 1 }).train(
      matrix(100, 1, (i) => (i % 2 ? 3 : -3)),
      learning(),
    );
    expect([means.values[0], variances.values[0]]).toEqual([expect.closeTo(0), expect.closeTo(9)]);
  });

  it('never lowers the likelihood', () => {
    const check = fc.property(fc.nat(), (seed) => {
      const random = seededRandom(seed);
      const sample = matrix(1500, 3, (i) => normal(random) + (i % 3) - 1);
      let mixture = randomMixture(4, 3, random);
      const likelihoods = Array.from({ length: 12 }, () => {
        const { sums, likelihood } = expectation(sample, mixture);
        mixture = maximisation(sums, mixture.means, new Float64Array(3).fill(1e-3), random);
        return likelihood;
      });
      for (let i = 1; i < likelihoods.length; i++) expect(likelihoods[i]).toBeGreaterThan(likelihoods[i - 1] - 1e-6);
      expect(likelihoods.at(-1)).toBeGreaterThan(likelihoods[0] + 0.01);
    });
    fc.assert(check, { numRuns: 10 });
  });

  it('restarts a component that has no points', () => {
    const sample = blobs(seededRandom(1));
    let mixture = {
      weights: Float32Array.of(0.4, 0.4, 0.2),
      means: matrix(3, 2, (k) => [-5, 9, 500][k]),
      variances: matrix(3, 2, () => 9),
    };
    const random = seededRandom(1);
    for (let round = 0; round < 40; round++) {
      mixture = maximisation(expectation(sample, mixture).sums, mixture.means, Float64Array.of(1e-3, 1e-3), random);
    }
    expect(Math.min(...mixture.weights)).toBeGreaterThan(0.05);
    expect(Math.max(...mixture.means.values)).toBeLessThan(20);
  });

  it('holds variances above the floor when the points repeat', () => {
    const sample = matrix(400, 2, (i, d) => (d === 0 ? i % 2 : 3));
    const { weights, means, variances } = choose(codebookSlot, { size: 6, varianceFloor: 0.04 }).train(
      sample,
      learning(),
    );
    expect([...weights, ...means.values, ...variances.values].every(Number.isFinite)).toBe(true);
    expect(variances.values.every((variance, i) => variance >= (i % 2 ? 1e-9 : 0.0099))).toBe(true);
    expect(weights.reduce((sum, weight) => sum + weight)).toBeCloseTo(1, 5);
  });
});

it('PCA centres, decorrelates and orders by variance', () => {
  const random = seededRandom(3);
  const axes = [
    [0.6, 0.8, 0],
    [0, 0, 1],
    [0.8, -0.6, 0],
  ];
  const draws = matrix(5000, 3, (_, d) => [5, 2, 0.1][d] * normal(random));
  const sample = matrix(5000, 3, (i, d) => 7 + axes.reduce((sum, axis, a) => sum + axis[d] * rowOf(draws, i)[a], 0));
  const { basis, bias } = trainPca(sample, 2);
  expect(largestGap(basis.values.map(Math.abs), axes.slice(0, 2).flat())).toBeLessThan(0.02);
  const { mean, variance } = columnMoments(product(sample, basis, bias));
  expect(largestGap(mean, [0, 0])).toBeLessThan(1e-4);
  expect(largestGap(variance.map(Math.sqrt), [5, 2])).toBeLessThan(0.15);
});

describe('the SVM', () => {
  it('meets the conditions of an optimum', () => {
    const random = seededRandom(4);
    const labels = Uint8Array.from({ length: 150 }, (_, i) => i % 2);
    const kernel = gram(matrix(150, 4, (i) => normal(random) + labels[i]));
    const coefficients = trainSvm(kernel, labels, 0.5, random);
    for (const [i, coefficient] of coefficients.entries()) {
      const margin =
        (2 * labels[i] - 1) * coefficients.reduce((sum, other, j) => sum + other * (rowOf(kernel, i)[j] + 1), 0);
      if (Math.abs(coefficient) < 0.5 - 1e-9) expect(margin).toBeGreaterThan(0.99);
      if (Math.abs(coefficient) > 1e-9) expect(margin).toBeLessThan(1.01);
    }
  });
});

it('the hadamard embedding keeps cosines', () => {
  const random = seededRandom(6);
  const embed = choose(embeddingSlot, { method: 'hadamard' }).load();
  const draw = () => normalise(Float32Array.from({ length: 5000 }, (_, i) => (i < 40 ? 9 : 1) * normal(random)));
  for (const share of [0, 0.5, 2]) {
    const a = draw();
    const b = normalise(draw().map((value, i) => value + share * a[i]));
    expect(Math.abs(dot(embed([a]), embed([b])) - dot(a, b))).toBeLessThan(0.1);
    expect(dot(embed([a]), embed([a]))).toBeCloseTo(1, 5);
  }
});

it('the principal embedding brings shots of a kind nearer than their codes are, and still tells new ones apart', () => {
  const random = seededRandom(6);
  const noise = () => normalise(Float32Array.from({ length: 5000 }, () => normal(random)));
  const kinds = [noise(), noise(), noise()];
  const shot = (kind) => normalise(noise().map((value, i) => value + 0.3 * kinds[kind % 3][i]));
  const kind = choose(embeddingSlot, { components: 4 });
  const embed = kind.load(kind.train([stack(Array.from({ length: 300 }, (_, i) => shot(i)))], learning()));
  const cosine = (a, b) => dot(embed([a]), embed([b]));
  const stranger = noise();
  const copy = normalise(noise().map((value, i) => 0.3 * value + stranger[i]));
  expect([
    cosine(shot(0), shot(0)) > 0.12,
    cosine(shot(0), shot(1)) < 0.05,
    cosine(stranger, copy) > 0.9,
    cosine(stranger, noise()) < 0.25,
  ]).toEqual([true, true, true, true]);
  expect(Math.hypot(...embed([new Float32Array(5000)]))).toBe(0);
});

it('a reservoir samples the whole stream evenly', () => {
  const reservoir = createReservoir(1000, seededRandom(7));
  for (let block = 0; block < 100; block++) reservoir.offer(matrix(200, 1, (i) => 200 * block + i));
  const sample = reservoir.sample();
  expect(new Set(sample.values).size).toBe(1000);
  expect(Math.abs(columnMoments(sample).mean[0] - 10_000)).toBeLessThan(600);
});
