import { expect, it } from 'vitest';
import { consistent, disagreement, plus } from '../../src/methods/low-rank/cross-scale.js';
import { recurrences, replicationCosts } from '../../src/methods/low-rank/descriptors.js';
import { fitMixes, inverseFor, lowRankMixes, shrinkSingularValues } from '../../src/methods/low-rank/solver.js';
import { product, stack, transpose, zeros } from '../../src/methods/maths/matrix.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { dot, indices } from '../../src/methods/maths/vector.js';
import { near } from '../support/signals.js';
import { matrix } from '../support/synthetic.js';

const of = (...rows) => stack(rows.map((row) => Float32Array.from(row)));
const scaleOf = (descriptors) => ({ descriptors, replication: zeros(descriptors.rows, descriptors.rows) });
const parents = { labels: Int32Array.of(0, 0, 1, 1, 1, 2), count: 3 };
const random = seededRandom(1);

it('shrinks singular values', () => {
  const shrunk = shrinkSingularValues(of([0, 3, 0], [1, 0, 0], [0, 0, 0.2]), 0.5);
  expect([...shrunk.values]).toEqual(near([0, 2.5, 0, 0.5, 0, 0, 0, 0, 0], 5));
});

it('gives the projector on the rows of clean data, and nothing at the printed lambda', () => {
  const scales = [scaleOf(of([1, 0], [2, 0], [0, 1], [0, 1]))];
  const mixes = (lambda) => [...lowRankMixes(scales, [], { lambda, beta: 0, gamma: 0 })[0].values];
  expect(mixes(100)).toEqual(near([0.2, 0.4, 0, 0, 0.4, 0.8, 0, 0, 0, 0, 0.5, 0.5, 0, 0, 0.5, 0.5], 2));
  expect(mixes(1e-4)).toEqual(near(new Array(16).fill(0), 2));
});

it('leaves no gradient in P after step 2', () => {
  const scale = { descriptors: matrix(6, 4, random), replication: matrix(6, 6, random) };
  const [E, Y, Z, U] = [4, 4, 6, 6].map((columns) => matrix(6, columns, random));
  const [beta, mu] = [0.3, 2];
  const P = fitMixes(scale, inverseFor(scale), Z, { E, Y, U }, beta, mu);
  const lagrangian = (own) => {
    const missed = plus(plus(scale.descriptors, -1, product(own, transpose(scale.descriptors))), -1, E).values;
    const apart = plus(Z, -1, own).values;
    return (
      beta * dot(own.values, scale.replication.values) +
      dot(Y.values, missed) +
      dot(U.values, apart) +
      (mu / 2) * (dot(missed, missed) + dot(apart, apart))
    );
  };
  const direction = matrix(6, 6, random);
  expect(lagrangian(plus(P, 0.1, direction))).toBeCloseTo(lagrangian(plus(P, -0.1, direction)), 3);
});

it('leaves no gradient in Z after step 3', () => {
  const [targets, directions] = [0, 1].map(() => [matrix(6, 6, random), matrix(3, 3, random)]);
  const solved = consistent(targets, [parents], 4);
  const squares = ({ values }) => dot(values, values);
  const energy = (step) => {
    const [fine, coarse] = solved.map((own, s) => plus(own, step, directions[s]));
    return (
      squares(plus(fine, -1, targets[0])) +
      squares(plus(coarse, -1, targets[1])) +
      4 * squares(disagreement(fine, coarse, parents))
    );
  };
  expect(energy(0.1)).toBeCloseTo(energy(-0.1), 3);
});

it("averages the children, and does not penalise a copy of the parents' affinities", () => {
  const coarse = of([9, 1, 2], [1, 8, 3], [2, 3, 7]);
  const copy = of(...Array.from(parents.labels, (a) => Array.from(parents.labels, (b) => coarse.values[3 * a + b])));
  expect([...disagreement(copy, coarse, parents).values]).toEqual(new Array(9).fill(0));
  const ones = { ...copy, values: copy.values.map(() => 1) };
  expect([...disagreement(ones, zeros(3, 3), parents).values]).toEqual([0, 1, 1, 1, 0, 1, 1, 1, 0]);
});

it('solves the scales apart at gamma 0, and makes them agree above it', () => {
  const scales = [6, 3].map((rows) => scaleOf(matrix(rows, 4, random)));
  const weights = { lambda: 0.5, beta: 0, gamma: 0 };
  const apart = lowRankMixes(scales, [parents], weights);
  for (const [s, scale] of scales.entries())
    expect([...apart[s].values]).toEqual(near(lowRankMixes([scale], [], weights)[0].values, 1.7));
  const gap = ([fine, coarse]) => Math.hypot(...disagreement(fine, coarse, parents).values);
  expect(gap(lowRankMixes(scales, [parents], { ...weights, gamma: 20 }))).toBeLessThan(gap(apart) / 2);
});

it('prices patches that recur at exp(-2), and those that do not, or are missing, at 1', () => {
  const patches = {
    descriptors: of([1, 0], [1, 0], [1, 0], [0, 1]),
    owners: { labels: Int32Array.of(0, 0, 1, 2), count: 4 },
  };
  const costs = replicationCosts(recurrences(patches), patches, { labels: Int32Array.from(indices(4)), count: 4 });
  const e = Math.exp(-2);
  expect([...costs.values]).toEqual(near([e, e, 1, 1, e, e, 1, 1, 1, 1, e, 1, 1, 1, 1, 1]));
});
