// The pooling heads' mathematics, in doubles.
import { describe, expect, it } from 'vitest';
import { averageHead } from '../../src/methods/heads/average.js';
import { bilinearHead } from '../../src/methods/heads/bilinear.js';
import { compactBilinearHead } from '../../src/methods/heads/compact-bilinear.js';
import { covarianceHead } from '../../src/methods/heads/covariance.js';
import { generalizedGaussianHead } from '../../src/methods/heads/generalized-gaussian.js';
import { hadamardBilinearHead } from '../../src/methods/heads/hadamard-bilinear.js';
import { estimateScatter, regulariser } from '../../src/methods/heads/robust-covariance.js';
import { gaussianised, smsoHead, variancesAlong } from '../../src/methods/heads/smso.js';
import { summaryOf } from '../../src/methods/heads/summary.js';
import { lossOf } from '../../src/methods/heads/trainer.js';
import { spectrumOf } from '../../src/methods/maths/eigen.js';
import { normal, seededRandom } from '../../src/methods/maths/random.js';
import { rowSums, secondMoment, weighted } from '../../src/methods/tensors/algebra.js';
import { flat } from '../../src/methods/tensors/shapes.js';
import { INVERSE, matrixFunction, newtonSchulzRoot, ROOT } from '../../src/methods/tensors/spectral.js';
import { withTape } from '../../src/methods/tensors/tape.js';
import { largestGap } from '../support/synthetic.js';
import {
  doubles,
  entry,
  eye,
  gaussian,
  gradientErrors,
  gradientsOf,
  inner,
  mixOf,
  naive,
  total,
  turned,
  white,
} from '../support/tensors.js';

const DIMS = 6;
const random = seededRandom(1);
const spaceOf = (split = 0, dims = DIMS) => ({ covariance: eye(dims), split });
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, own]) => [name, change(own, name)]));
const startOf = (head, space, noise = 0.2) =>
  mapValues(head.start(space, random), (own) =>
    doubles(own.rows, own.columns, (i, j) => entry(own, i, j) + noise * normal(random)),
  );
const outputOf = (head, weights, x, space = spaceOf()) =>
  withTape(() => head.forward(weights, [summaryOf(x)], space).values);
const changed = (x, change) => doubles(x.rows, x.columns, (i, j) => change(entry(x, i, j), i, j));
const reversed = (x) => changed(x, (_, i, j) => entry(x, x.rows - 1 - i, j));
const columnTotals = (values, columns) =>
  doubles(1, columns, (_, j) => total(values.length / columns, (i) => values[i * columns + j])).values;
const expectSame = (a, b, tolerance = 1e-9) =>
  expect(largestGap(...[a, b].map((own) => (own.rows ? own.values : own)))).toBeLessThan(tolerance);

const SMSO = {
  length: 5,
  dims: 4,
  rank: 1,
  transform: 'root',
  scale: true,
  bias: true,
  route: 'covariance',
  sample: 99,
};
const GENERALIZED = { dims: 4, blocks: 3, block: 'full', steps: 5, centre: false, sample: 99 };
const COMPACT = { length: 4, dims: 3, rank: 2, orders: 'second', normalise: 'none', sample: 99 };
const HADAMARD = { length: 5, rank: 1, threshold: 0, sample: 99 };

describe.each([
  ['average', averageHead({ dims: 4 })],
  ['bilinear', bilinearHead({ dims: 4 })],
  ['covariance', covarianceHead({ dims: DIMS, rank: 1, root: 'exact' })],
  ['covariance of rank 2', covarianceHead({ dims: 4, rank: 2, root: 'exact' })],
  ['covariance with no root', covarianceHead({ dims: 4, rank: 1, root: 'none' })],
  ...['root', 'log', 'cube-root', 'none'].map((transform) => [
    `smso by ${transform}`,
    smsoHead({ ...SMSO, transform }),
  ]),
  ['smso by the direct route', smsoHead({ ...SMSO, route: 'direct', rank: 2, scale: false, bias: false })],
  ...['full', 'product', 'pair'].map((block) => [
    `generalized Gaussian, ${block}`,
    generalizedGaussianHead({ ...GENERALIZED, block }),
  ]),
  ['generalized Gaussian, centred', generalizedGaussianHead({ ...GENERALIZED, blocks: 1, centre: true, steps: 0 })],
  ['iSQRT-COV', generalizedGaussianHead({ ...GENERALIZED, dims: DIMS, blocks: 0, centre: true })],
  ['compact bilinear', compactBilinearHead(COMPACT)],
  ['compact bilinear, normalised', compactBilinearHead({ ...COMPACT, normalise: 'log+signed-root' })],
  ['compact bilinear, nested', compactBilinearHead({ ...COMPACT, orders: 'second+third+fourth' })],
  ['compact bilinear, of a pair', compactBilinearHead({ ...COMPACT, orders: 'second+third' }), 2],
  ['Hadamard', hadamardBilinearHead({ ...HADAMARD, rank: 2 }), 2],
  ['Hadamard with a threshold', hadamardBilinearHead({ ...HADAMARD, threshold: 0.3 })],
])('the backward pass of %s', (_, head, split) => {
  const space = spaceOf(split);
  it.each([
    ['many descriptors', () => gaussian(11, DIMS, random), 0.2],
    ['fewer descriptors than dimensions', () => gaussian(3, DIMS, random), 0.2],
    // With no noise, a reduction is the identity.
    ['tied eigenvalues', () => changed(white(DIMS), (value) => 1.5 * value + 0.7), 0],
  ])('agrees with finite differences on %s', (_, descriptors, noise) => {
    const weights = startOf(head, space, noise);
    const length = outputOf(head, weights, descriptors(), space).length;
    const tensors = { ...weights, softmax: gaussian(length, 3, random), softmaxBias: gaussian(1, 3, random) };
    const inputs = { x: descriptors(), y: gaussian(5, DIMS, random), z: gaussian(4, DIMS, random) };
    const targets = doubles(3, 3, (i, j) => (i === 2 ? 1 / 3 : Number(i === j)));
    const loss = ({ x, y, z, ...own }) => lossOf(head, own, [x, y, z].map(summaryOf), targets, space);
    for (const { name, error, size } of gradientErrors(loss, { ...tensors, ...inputs }, random)) {
      expect(size, name).toBeGreaterThan(0);
      expect(error, name).toBeLessThan(2e-5 * size + 1e-7);
    }
  });

  it('is finite on constant descriptors, and the output ignores their order', () => {
    const weights = startOf(head, space);
    const loss = ({ x, ...own }) => mixOf(head.forward(own, [summaryOf(x)], space));
    for (const level of [0, 1]) {
      const gradients = gradientsOf(loss, { ...weights, x: doubles(4, DIMS, () => level) });
      expect(Object.values(gradients).every((own) => own.every(Number.isFinite))).toBe(true);
    }
    const x = gaussian(9, DIMS, random);
    expectSame(outputOf(head, weights, x, space), outputOf(head, weights, reversed(x), space));
  });
});

describe('covariance pooling', () => {
  const x = gaussian(20, DIMS, random);
  const rootOf = (descriptors) => matrixFunction(summaryOf(descriptors).covariance, ROOT, 0);
  const [sigma, z] = [summaryOf(x).covariance, rootOf(x)];
  const { values, vectors } = spectrumOf(sigma.values);
  const u = turned({ values: vectors, rows: DIMS, columns: DIMS });

  it('gives the positive semidefinite root', () => {
    expectSame(naive(z, z), sigma);
    expectSame(z, turned(z));
    expect(Math.min(...spectrumOf(z.values).values)).toBeGreaterThan(0);
    const code = outputOf(covarianceHead({ dims: DIMS, rank: 1, root: 'exact' }), { reduction0: eye(DIMS) }, x);
    expect(inner(code, code)).toBeCloseTo(
      total(DIMS, (i) => entry(sigma, i, i) + 1e-4),
      9,
    );
    expectSame(
      rootOf(changed(white(DIMS), (value, _, j) => value * (j + 1))),
      doubles(DIMS, DIMS, (i, j) => (i === j ? i + 1 : 0)),
    );
  });

  it('ignores a shift, and follows a scaling and a rotation', () => {
    expectSame(rootOf(changed(x, (value, _, j) => value + j)), z);
    expectSame(
      rootOf(changed(x, (value) => -3 * value)),
      changed(z, (value) => 3 * value),
    );
    const rotation = { values: spectrumOf(gaussian(DIMS, DIMS, random).values).vectors, rows: DIMS, columns: DIMS };
    expectSame(rootOf(naive(x, rotation)), naive(turned(rotation), z, rotation));
  });

  it("has the gradient of the paper's Eq. 6, which sums to zero over the positions", () => {
    const upstream = gaussian(DIMS, DIMS, random);
    const gradient = gradientsOf((own) => rowSums(flat(weighted(rootOf(own.x), upstream))), { x }).x;
    const symmetric = (a) => changed(a, (value, i, j) => (value + entry(a, j, i)) / 2);
    const byVectors = naive(
      symmetric(upstream),
      u,
      doubles(DIMS, DIMS, (i, j) => (i === j ? 2 * Math.sqrt(values[i]) : 0)),
    );
    const [inBasis, byValues] = [naive(turned(u), byVectors), naive(turned(u), symmetric(upstream), u)];
    const middle = changed(inBasis, (value, i, j) =>
      i === j ? entry(byValues, i, i) / (2 * Math.sqrt(values[i])) : value / (values[j] - values[i]),
    );
    const twiceJ = doubles(x.rows, x.rows, (i, j) => (2 * (Number(i === j) - 1 / x.rows)) / x.rows);
    expectSame(gradient, naive(twiceJ, x, symmetric(naive(u, middle, turned(u)))));
    expectSame(columnTotals(gradient, DIMS), new Float64Array(DIMS));
    expect(inner(gradient, x.values)).toBeCloseTo(inner(upstream.values, z.values), 9);
  });

  it('is what many Newton-Schulz steps reach, and five fall short of', () => {
    expectSame(newtonSchulzRoot(sigma, 30), z);
    expect(newtonSchulzRoot(eye(64), 5).values[0]).toBeCloseTo(0.766, 3);
  });

  it.each([
    ['inverse', INVERSE],
    ['regulariser', regulariser(0.5)],
  ])('shares its backward pass with the %s', (_, spectral) => {
    const loss = (own) => mixOf(matrixFunction(secondMoment(own.x), spectral, 0.1));
    for (const own of [x, white(DIMS)]) expect(gradientErrors(loss, { x: own }, random)[0].error).toBeLessThan(1e-7);
  });
});

describe('SMSO', () => {
  const x = gaussian(15, DIMS, random);
  const head = smsoHead(SMSO);
  const weights = startOf(head, spaceOf());
  const gradientsBy = (own) =>
    gradientsOf(({ x: input, ...rest }) => mixOf(own.forward(rest, [summaryOf(input)], spaceOf())), { ...weights, x });

  it('has two routes that agree in value and gradient', () => {
    const direct = smsoHead({ ...SMSO, route: 'direct' });
    expectSame(outputOf(direct, weights, x), outputOf(head, weights, x));
    for (const [name, gradient] of Object.entries(gradientsBy(head))) expectSame(gradientsBy(direct)[name], gradient);
  });

  it('measures variances along the axes, and eigenvalues along the eigenvectors', () => {
    const { covariance } = summaryOf(x);
    const { values, vectors } = spectrumOf(covariance.values);
    expectSame(
      variancesAlong(eye(DIMS), covariance),
      doubles(1, DIMS, (_, j) => entry(covariance, j, j)),
    );
    expectSame(variancesAlong(turned({ values: vectors, rows: DIMS, columns: DIMS }), covariance), values);
  });

  it("ignores a shift, and a direction's sign and length", () => {
    const directions = changed(weights.directions, (value, _, j) => value * (j - 2.5));
    expectSame(
      outputOf(
        head,
        { ...weights, directions },
        changed(x, (value, _, j) => value + j),
      ),
      outputOf(head, weights, x),
    );
    const gradients = gradientsBy(head);
    expectSame(
      columnTotals(
        gradients.directions.map((own, i) => own * weights.directions.values[i]),
        SMSO.length,
      ),
      new Float64Array(SMSO.length),
    );
    expectSame(columnTotals(gradients.x, DIMS), new Float64Array(DIMS));
  });

  it('turns the scatter of Gaussian descriptors into standard normal values', () => {
    const [count, trials] = [50, 4000];
    const scatters = doubles(
      1,
      trials,
      () => count * variancesAlong(eye(1), summaryOf(gaussian(count, 1, random)).covariance).values[0],
    );
    const momentsOf = ({ values }) => {
      const mean = total(trials, (i) => values[i]) / trials;
      const [variance, third] = [2, 3].map((order) => total(trials, (i) => (values[i] - mean) ** order) / trials);
      return { mean, variance, skew: third / variance ** 1.5 };
    };
    expect(momentsOf(scatters).mean / (count - 1)).toBeCloseTo(1, 1.7);
    expect(momentsOf(scatters).variance / (2 * (count - 1))).toBeCloseTo(1, 0.8);
    const ratios = changed(scatters, (value) => value / (count - 1));
    const [none, root, ...others] = ['none', 'root', 'log', 'cube-root'].map((name) =>
      momentsOf(gaussianised(ratios, name, count - 1)),
    );
    for (const { mean, variance } of [root, ...others]) expectSame([mean, variance], [0, 1], 0.08);
    expect(Math.abs(root.skew)).toBeLessThan(none.skew / 2);
  });
});

describe('the generalized Gaussian', () => {
  /** Of shape 0.5 in 4 dimensions: the radius is a gamma variable of shape 4 and scale 2. Its covariance is 20 I. */
  function heavyTailed(count) {
    const rows = Array.from({ length: count }, () => {
      const direction = gaussian(1, 4, random).values;
      const radius = total(4, () => -2 * Math.log(1 - random()));
      return direction.map((value) => (radius * value) / Math.hypot(...direction));
    });
    return doubles(count, 4, (i, j) => rows[i][j]);
  }
  const mixing = doubles(4, 4, (i, j) => (i === j ? 1 + i / 2 : 0.3 * Number(j > i)));

  it('at shape 1 weighs all alike and gives the second moment', () => {
    const x = gaussian(30, 4, random);
    const { scatter, weights } = estimateScatter(x, 20, 0, 1);
    expectSame(scatter, secondMoment(x));
    expect(Math.max(...weights.values) - Math.min(...weights.values)).toBeLessThan(1e-12);
  });

  it('finds the shape and scatter of heavy-tailed descriptors, whose weights fall with distance', () => {
    const { shape, scatter, weights, distances } = estimateScatter(naive(heavyTailed(5000), mixing), 50, 0);
    const truth = naive(turned(mixing), mixing);
    expect(Math.abs(shape - 0.5)).toBeLessThan(0.03);
    const unit = (matrix) => changed(matrix, (value) => value / total(4, (i) => entry(matrix, i, i)));
    expectSame(unit(scatter), unit(truth), 0.015);
    expectSame(
      changed(
        estimateScatter(naive(heavyTailed(20_000), mixing), 50, 0, 0.5).scatter,
        (value, i, j) => (value - entry(truth, i, j)) / 6.5,
      ),
      new Float64Array(16),
      0.06,
    );
    expect(inner(weights.values, distances.values)).toBeCloseTo(5000 * 4, 6);
    const byDistance = [...distances.values.keys()]
      .sort((a, b) => distances.values[a] - distances.values[b])
      .map((i) => weights.values[i]);
    expect(byDistance).toEqual([...byDistance].sort((a, b) => b - a));
  });

  it('follows an invertible map', () => {
    const x = heavyTailed(200);
    const wanted = naive(turned(mixing), estimateScatter(x, 200, 0).scatter, mixing);
    const found = estimateScatter(naive(x, mixing), 200, 0).scatter;
    expectSame(found, wanted, 0.01 * Math.max(...wanted.values));
  });

  it('is far less upset by outliers than the second moment is', () => {
    const x = changed(gaussian(500, 4, random), (value, i, j) => (i < 10 && j === 0 ? 30 : value));
    const stretchOf = (matrix) => entry(matrix, 0, 0) / entry(matrix, 1, 1);
    expect(stretchOf(secondMoment(x))).toBeGreaterThan(15);
    expect(stretchOf(estimateScatter(x, 50, 0).scatter)).toBeLessThan(2);
  });

  it('regularises an eigenvalue to the root of its quadratic', () => {
    expect(regulariser(0.5).of(2)).toBeCloseTo(1.56155, 5);
    for (const lambda of [0.1, 0.7, 1]) {
      const root = regulariser(lambda).of(3);
      expect(lambda * root ** 2 + (1 - lambda) * root).toBeCloseTo(3, 12);
    }
  });

  it('with blocks of zeros gives half of what no block gives', () => {
    const [x, head] = [gaussian(12, DIMS, random), generalizedGaussianHead(GENERALIZED)];
    const weights = mapValues(startOf(head, spaceOf()), (own, name) =>
      name.startsWith('block') ? changed(own, () => 0) : own,
    );
    const plain = outputOf(generalizedGaussianHead({ ...GENERALIZED, blocks: 0 }), weights, x);
    expectSame(
      outputOf(head, weights, x),
      plain.map((value) => value / 2),
    );
  });
});

describe('compact bilinear pooling', () => {
  const x = gaussian(8, DIMS, random);
  const unbiased = (weights) =>
    mapValues(weights, (own, name) => (name.includes('Bias') ? changed(own, () => 0) : own));
  const head = compactBilinearHead(COMPACT);
  const weights = startOf(head, spaceOf());
  const own = (name, from = weights) => from[`second.${name}`];
  const rowOf = (matrix, i) => doubles(1, matrix.columns, (_, j) => entry(matrix, i, j));
  const added = (parts) => changed(parts[0], (_, i, j) => total(parts.length, (r) => entry(parts[r], i, j)));
  /** Eq. 10 at one position. */
  function moduleAt(from, order, left, right) {
    const of = (name) => from[`${order}.${name}`];
    const factor = (input, name, r) => added([naive(input, of(`${name}${r}`)), of(`${name}Bias${r}`)]);
    const square = added([0, 1].map((r) => naive(turned(factor(left, 'u', r)), factor(right, 'v', r))));
    return added([naive({ ...square, rows: 1, columns: square.values.length }, of('p')), of('pBias')]);
  }

  it('is the mean of the module at each position, for a pair and through the nesting', () => {
    const [nested, space] = [compactBilinearHead({ ...COMPACT, orders: 'second+third' }), spaceOf(2)];
    const from = startOf(nested, space);
    const rows = Array.from({ length: x.rows }, (_, i) => {
      const [left, right] = [
        doubles(1, 2, (_, j) => entry(x, i, j)),
        doubles(1, DIMS - 2, (_, j) => entry(x, i, 2 + j)),
      ];
      const second = moduleAt(from, 'second', left, right);
      return doubles(1, 8, (_, j) => [...second.values, ...moduleAt(from, 'third', left, second).values][j] / x.rows);
    });
    expectSame(outputOf(nested, from, x, space), added(rows));
  });

  it('is the Kronecker form, and an inner product with a matrix of its own for each output', () => {
    const [moment, plain] = [secondMoment(x), outputOf(head, unbiased(weights), x)];
    const tall = (name) => doubles(2 * DIMS, 3, (i, j) => entry(own(`${name}${Math.floor(i / DIMS)}`), i % DIMS, j));
    const blocks = doubles(2 * DIMS, 2 * DIMS, (i, j) =>
      i < DIMS === j < DIMS ? entry(moment, i % DIMS, j % DIMS) : 0,
    );
    expectSame(naive({ ...naive(turned(tall('u')), blocks, tall('v')), rows: 1, columns: 9 }, own('p')), plain);
    const matrixFor = (j) =>
      added(
        [0, 1].map((r) =>
          naive(own(`u${r}`), { ...rowOf(turned(own('p')), j), rows: 3, columns: 3 }, turned(own(`v${r}`))),
        ),
      );
    expectSame(
      plain,
      plain.map((_, j) => inner(moment.values, matrixFor(j).values)),
    );
  });

  it('with identities is full bilinear pooling, whose kernel is the squared dot product', () => {
    const full = compactBilinearHead({ ...COMPACT, rank: 1, dims: DIMS, length: DIMS ** 2 });
    const identities = {
      ...unbiased(startOf(full, spaceOf())),
      'second.u0': eye(DIMS),
      'second.v0': eye(DIMS),
      'second.p': eye(DIMS ** 2),
    };
    const other = gaussian(5, DIMS, random);
    const products = naive(x, turned(other)).values;
    expect(inner(outputOf(full, identities, x), outputOf(full, identities, other))).toBeCloseTo(
      inner(products, products) / products.length,
      9,
    );
  });

  it.each([1, 2])('with a P that picks the diagonal is Hadamard pooling of rank %i', (rank) => {
    const diagonal = {
      ...unbiased(weights),
      'second.p': doubles(9, 3, (i, j) => Number(i === 4 * j)),
      'second.pBias': doubles(1, 3, () => 0),
    };
    const factors = Object.fromEntries(['u0', 'v0', 'u1', 'v1'].map((name) => [name, own(name)]));
    const found = outputOf(compactBilinearHead({ ...COMPACT, rank, length: 3 }), diagonal, x);
    for (const threshold of [0, 1e-12])
      expectSame(found, outputOf(hadamardBilinearHead({ ...HADAMARD, length: 3, rank, threshold }), factors, x));
  });

  it('drops a rank when one term is zeros, and scales order t by the t-th power', () => {
    const fewer = mapValues(weights, (matrix, name) => (/u(Bias)?1/.test(name) ? changed(matrix, () => 0) : matrix));
    expectSame(outputOf(head, fewer, x), outputOf(compactBilinearHead({ ...COMPACT, rank: 1 }), weights, x));
    const nested = compactBilinearHead({ ...COMPACT, orders: 'second+third+fourth' });
    const from = unbiased(startOf(nested, spaceOf()));
    expectSame(
      outputOf(
        nested,
        from,
        changed(x, (value) => 2 * value),
      ),
      outputOf(nested, from, x).map((value, j) => value * 2 ** (2 + Math.floor(j / 4))),
    );
  });
});
