import { Matrix as Dense, solve } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { expectation } from '../../src/methods/codebook/gmm.js';
import { fisherVector } from '../../src/methods/encoder/fisher.js';
import { mixtureOf, projectorOf } from '../../src/methods/encoder/mixture-encoder.js';
import { encoderSlot } from '../../src/methods/encoder/slot.js';
import { dictionaryOf } from '../../src/methods/local-pooling/bins.js';
import { lassoCoder, localCoder } from '../../src/methods/local-pooling/coders.js';
import {
  COMPARISONS,
  divergencesTo,
  logEmbedding,
  spdEmbedding,
  tangentEmbedding,
} from '../../src/methods/local-pooling/embeddings.js';
import { binCoder, fitBin } from '../../src/methods/local-pooling/high-order.js';
import { columnMoments, dotRows, gram, pickRows, rowsOf, sliceRows, stack } from '../../src/methods/maths/matrix.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { argMax, dot, indices, normalise, squaredGap, sum } from '../../src/methods/maths/vector.js';
import { emptySums } from '../../src/methods/mixture/statistics.js';
import { choose } from '../../src/methods/slot.js';
import { encode } from '../support/encoders.js';
import { naivePosteriors } from '../support/naive.js';
import { largestGap, learning, matrix, normal, randomMixture } from '../support/synthetic.js';
import { doubles, eye, naive } from '../support/tensors.js';

const random = seededRandom(4);
const of = (means, deviations) => ({
  mean: Float32Array.from(means),
  variance: Float32Array.from(deviations, (own) => own * own),
});
const anyGaussian = (dims = 4) =>
  of(
    indices(dims).map(() => normal(random)),
    indices(dims).map(() => 0.5 + random()),
  );

describe('the embedding of a Gaussian', () => {
  it('has the known values, and is continuous where sigma is 1', () => {
    expect(largestGap(logEmbedding(of([3], [2])), [Math.LN2, 2.079442])).toBeLessThan(1e-6);
    expect([...logEmbedding(of([0, 0], [1, 1]))]).toEqual([0, 0, 0, 0]);
    for (const sigma of [1 - 1e-7, 1, 1 + 1e-7])
      expect(largestGap(logEmbedding(of([3], [sigma])), [0, 3])).toBeLessThan(1e-6);
  });

  it('is the logarithm of its affine matrix', () => {
    const [a, b, c, d] = logEmbedding(of([3, -1], [2.5, 0.4]));
    const logarithm = { values: Float64Array.of(a, 0, c, 0, b, d, 0, 0, 0), rows: 3, columns: 3 };
    const exponential = eye(3);
    for (let k = 1, term = eye(3); k < 30; k++) {
      term = naive(term, logarithm, eye(3, 1 / k));
      exponential.values.set(exponential.values.map((value, i) => value + term.values[i]));
    }
    expect(largestGap(exponential.values, [2.5, 0, 3, 0, 0.4, -1, 0, 0, 1])).toBeLessThan(1e-5);
  });

  it('keeps the geodesic distance where the means are zero', () => {
    const [one, other] = [
      [2, 0.3],
      [0.7, 5],
    ].map((sigmas) => logEmbedding(of([0, 0], sigmas)));
    expect(squaredGap(one, other)).toBeCloseTo(Math.log(0.7 / 2) ** 2 + Math.log(5 / 0.3) ** 2, 5);
  });

  it('has rivals with the right geometry', () => {
    expect(largestGap(spdEmbedding(of([0, 0], [2, 1])), [Math.log(4), 0, 0, 0, 0, 0])).toBeLessThan(1e-6);
    const [usual, near] = [of([0, 0], [2, 0.5]), of([0.02, -0.01], [2.03, 0.49])];
    const divergence = (p, q) =>
      sum(indices(p.mean.length).map((d) => (p.variance[d] + (p.mean[d] - q.mean[d]) ** 2) / q.variance[d] - 1)) / 2;
    const both = (p, q) => divergence(p, q) + divergence(q, p);
    // Near the usual Gaussian, the Fisher metric is the divergence both ways.
    expect(
      squaredGap(...[usual, near].map((own) => tangentEmbedding(own, usual.variance))) / both(usual, near),
    ).toBeCloseTo(1, 1);
    const [p, q] = [anyGaussian(), anyGaussian()];
    expect(divergencesTo([p])([q]).values[0]).toBeCloseTo(both(p, q), 4);
  });
});

describe('a coder', () => {
  const atoms = matrix(12, 8, () => normal(random));
  const point = matrix(1, 8, () => normal(random)).values;
  function codeBy(coder, products = dotRows(atoms, point), own = dot(point, point)) {
    const code = new Float64Array(products.length);
    coder(products, own, (atom, share) => code.fill(share, atom, atom + 1));
    return code;
  }
  const nearest = indices(12).sort((a, b) => squaredGap(rowsOf(atoms)[a], point) - squaredGap(rowsOf(atoms)[b], point));

  it('by LLC is constrained least squares on the nearest atoms', () => {
    const near = pickRows(atoms, nearest.slice(0, 5));
    const system = [...rowsOf(gram(near)).map((row) => [...row, 1]), [1, 1, 1, 1, 1, 0]];
    const shares = solve(new Dense(system), Dense.columnVector([...dotRows(near, point), 1])).to1DArray();
    const code = codeBy(localCoder(gram(atoms), 5, 0));
    expect(
      largestGap(
        nearest.map((atom) => code[atom]),
        [...shares.slice(0, 5), ...indices(7).fill(0)],
      ),
    ).toBeLessThan(1e-4);
    expect([...codeBy(localCoder(gram(atoms), 1, 0))]).toEqual(indices(12).map((atom) => Number(atom === nearest[0])));
  });

  it.each(Object.keys(COMPARISONS))('by LLC gives an atom itself alone, under %s', (name) => {
    const gaussians = indices(9).map(() => anyGaussian());
    const { among, to } = COMPARISONS[name](gaussians, new Float32Array(4).fill(2));
    const { products, own } = to([gaussians[3]]);
    expect(
      largestGap(
        codeBy(localCoder(among, 4, 1e-6), products.values, own[0]),
        doubles(1, 9, (_, j) => Number(j === 3)).values,
      ),
    ).toBeLessThan(1e-3);
  });

  it('by the lasso meets its conditions for an optimum', () => {
    const code = codeBy(lassoCoder(gram(atoms), 2));
    const left = point.map((value, d) => value - sum(code.map((share, j) => share * atoms.values[8 * j + d])));
    for (const [j, pull] of dotRows(atoms, left).entries()) {
      if (code[j] === 0) expect(Math.abs(pull)).toBeLessThan(1.01);
      else expect(Math.abs(pull - Math.sign(code[j]))).toBeLessThan(0.01);
    }
    expect(new Set(code.map(Math.abs).map(Math.sign))).toEqual(new Set([0, 1]));
  });
});

describe('local pooling', () => {
  const settings = { project: { dims: 4 }, codebook: { size: 5, iterations: 3 } };
  const sample = matrix(900, 4, (i, d) => normal(random) * (1 + d) + 3 * (i % 3));
  const shot = { ...sliceRows(sample, 0, 300), positions: Float32Array.from({ length: 600 }, random) };
  const part = (rows) => ({
    ...pickRows(shot, rows),
    positions: Float32Array.from(rows.flatMap((i) => [shot.positions[2 * i], shot.positions[2 * i + 1]])),
  });
  function trained(options) {
    const kind = choose(encoderSlot, { atoms: 8, pyramid: '1x1+2x1', ...options });
    const parameters = kind.train(sample, settings, learning());
    const projected = projectorOf(parameters)({ values: shot.values, count: 300, dims: 4 });
    const points = { values: projected.values.slice(), rows: 300, columns: 4 };
    const bins = naivePosteriors(mixtureOf({ parameters }), projected).map(argMax);
    return {
      parameters,
      encoder: kind.load(parameters, {}),
      within: (bin) =>
        pickRows(
          points,
          indices(300).filter((i) => bins[i] === bin),
        ),
    };
  }

  it('of high order codes the Gaussian of the descriptors that are likeliest in each bin', () => {
    const { parameters, encoder, within } = trained({ method: 'high-order', prior: 0, neighbours: 3, pyramid: '1x1' });
    const { means, variances } = dictionaryOf(parameters);
    const atoms = stack(rowsOf(means).map((mean, j) => logEmbedding({ mean, variance: rowsOf(variances)[j] })));
    const wanted = new Float32Array(5 * 8);
    for (const bin of indices(5)) {
      const { mean, variance } = columnMoments(within(bin));
      const q = logEmbedding({ mean, variance: variance.map((own) => own + 1e-4) });
      const weight = (within(bin).rows / 300) ** 0.25;
      localCoder(gram(atoms), 3, 1e-3)(dotRows(atoms, q), dot(q, q), (atom, share) =>
        wanted.fill(weight * share, 8 * bin + atom, 8 * bin + atom + 1),
      );
    }
    expect(largestGap(encode(encoder, shot), normalise(wanted))).toBeLessThan(1e-3);
  });

  it.each([
    { method: 'high-order', prior: 0, neighbours: 3 },
    { method: 'high-order', prior: 0, coder: 'lasso', penalty: 0.1 },
    { method: 'zero-order' },
    { method: 'local-fisher' },
  ])('is the same for descriptors that are shuffled, cut into chunks or all doubled: %o', (options) => {
    const { encoder } = trained(options);
    const [code, backward] = [encode(encoder, shot), indices(300).reverse()];
    expect(dot(code, code)).toBeCloseTo(1, 5);
    expect(largestGap(encode(encoder, part(backward.slice(0, 70)), part(backward.slice(70))), code)).toBeLessThan(1e-3);
    expect(largestGap(encode(encoder, shot, shot), code)).toBeLessThan(1e-3);
    const upper = encode(encoder, part(indices(300).filter((i) => shot.positions[2 * i + 1] < 0.5)));
    expect(new Set(upper.subarray((2 * code.length) / 3))).toEqual(new Set([0]));
  });

  it('has blocks that add up to their weights, and leaves empty and sparse bins at zero', () => {
    const [bins, dictionary] = [randomMixture(4, 3, random), randomMixture(6, 3, random)];
    const sums = emptySums(bins.means);
    sums.mass.set([10, 0, 28, 2]);
    sums.second.fill(1);
    const totalsAt = (alpha, least) => {
      const code = binCoder(bins, dictionary, {
        embedding: 'log',
        coder: 'llc',
        neighbours: 3,
        penalty: 1e-3,
        prior: 0,
        alpha,
        least,
      })([sums]);
      return indices(4).map((k) => sum(code.subarray(6 * k, 6 * k + 6)));
    };
    expect(largestGap(totalsAt(1, 1), [0.25, 0, 0.7, 0.05])).toBeLessThan(1e-5);
    expect(largestGap(totalsAt(0, 3), [1, 0, 1, 0])).toBeLessThan(1e-5);
    expect(largestGap(fitBin(bins, sums, 3, 1e6).variance, rowsOf(bins.variances)[3])).toBeLessThan(2e-4);
  });

  it('by Fisher vectors has that of each bin', () => {
    const { parameters, encoder, within } = trained({ method: 'local-fisher', atoms: 2, pyramid: '1x1' });
    const dictionary = dictionaryOf(parameters);
    const code = encode(encoder, shot);
    const found = Float32Array.of(...code.subarray(16, 24), ...code.subarray(40 + 16, 40 + 24));
    expect(dot(normalise(found), fisherVector(dictionary, expectation(within(2), dictionary).sums))).toBeGreaterThan(
      0.999,
    );
  });
});
