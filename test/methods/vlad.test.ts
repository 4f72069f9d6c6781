import { describe, expect, it } from 'vitest';
import { encoderSlot } from '../../src/methods/encoder/slot.js';
import { covarianceAt, flattenCovariance } from '../../src/methods/manifolds/covariances.js';
import {
  euclidean,
  kernelOver,
  projection,
  stein,
  steinSigma,
  tableOf,
} from '../../src/methods/manifolds/distances.js';
import { dominantSubspace, flattenSubspace, subspaceAt } from '../../src/methods/manifolds/subspaces.js';
import { spectrumOf } from '../../src/methods/maths/eigen.js';
import { gram, pickRows, product, rowsOf, sliceRows, stack } from '../../src/methods/maths/matrix.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { dot, indices, normalise, squaredGap, sum } from '../../src/methods/maths/vector.js';
import { choose } from '../../src/methods/slot.js';
import { productsWith, residualsOf } from '../../src/methods/vlad/exact-products.js';
import { kernelSpaceOf } from '../../src/methods/vlad/kernel-space.js';
import { trainKernelWords, wordSpacesOf } from '../../src/methods/vlad/kernel-words.js';
import { fourierMap, nystromMap } from '../../src/methods/vlad/mapped-vlad.js';
import { addOffsets, noOffsets, takeBlocks } from '../../src/methods/vlad/subspace-vlad.js';
import { vladEncoder } from '../../src/methods/vlad/vlad.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { encode } from '../support/encoders.js';
import { largestGap, learning, matrix, normal } from '../support/synthetic.js';
import { doubles, eye, gaussian, naive, turned } from '../support/tensors.js';

const DIMS = 3;
const random = seededRandom(2);
const cloud = (count, dims = DIMS) => matrix(count, dims, () => normal(random));
const between = (pairwise, a, b) => tableOf(pairwise, pairwise.lift(a), pairwise.lift(b));
const kernelOf = (of) => ({
  lift: (points) => points,
  against: (others) => (points, out) => out.set(product(points, others).values.map(of)),
});
const rbf = kernelOver(euclidean, 0.5);
const train = (kernel, rank = 8, shortlist = 3) =>
  trainKernelWords(
    cloud(200),
    matrix(3, DIMS, (k, d) => Number(k === d)),
    kernel,
    { members: 8, rank, shortlist },
    learning(),
  );
function membersIn({ 'words.members': members, 'words.sizes': { values: sizes } }) {
  return indices(3).map((word) => sliceRows(members, sum(sizes.subarray(0, word)), sum(sizes.subarray(0, word + 1))));
}

function blocksOf(words, ...chunks) {
  const offsets = noOffsets(words);
  for (const chunk of chunks) addOffsets(offsets, words, chunk);
  return takeBlocks(offsets, words);
}

const exactly = (words, a, b) => {
  const [one, other] = [a, b].map((points) => residualsOf(words, blocksOf(words, points), points));
  return productsWith(words, [one])([other]).values[0];
};

/** Eqs. 3 and 4 as they are written: a term for each word. */
function naiveTerms(kernel, members, a, b) {
  const mean = (x, y) => sum(between(kernel, x, y).values) / (x.rows * y.rows);
  const wordOf = (row) => {
    const gaps = members.map((own) => mean(own, own) - 2 * mean(stack([row]), own));
    return gaps.indexOf(Math.min(...gaps));
  };
  return members.map((centre, word) => {
    const [xs, ys] = [a, b].map((points) =>
      rowsOf(points)
        .filter((row) => wordOf(row) === word)
        .map((row) => stack([row])),
    );
    return sum(xs.flatMap((x) => ys.map((y) => mean(x, y) + mean(centre, centre) - mean(x, centre) - mean(y, centre))));
  });
}

function naiveVlad(centres, points) {
  const code = centres.map(({ length }) => new Float32Array(length));
  for (const row of rowsOf(points)) {
    const gaps = centres.map((centre) => squaredGap(centre, row));
    const word = gaps.indexOf(Math.min(...gaps));
    for (const d of row.keys()) code[word][d] += centres[word][d] - row[d];
  }
  return code;
}

it.each([false, true])('plain VLAD is its definition, with normalising %s', (normalising) => {
  const [means, points] = [cloud(5), cloud(60)];
  const words = { means, variances: matrix(5, DIMS, (k) => 1 + k), weights: Float32Array.of(0.9, 0.1, 0, 0, 0) };
  const encoder = vladEncoder((own) => own, words, { root: normalising, blocks: normalising, pyramid: '1x1' });
  const blocks = naiveVlad(rowsOf(means), points).map((block) =>
    normalising ? normalise(block.map((value) => Math.sign(value) * Math.sqrt(Math.abs(value)))) : block,
  );
  expect(
    largestGap(encode(encoder, sliceRows(points, 0, 25), sliceRows(points, 25, 60)), normalise(stack(blocks).values)),
  ).toBeLessThan(1e-5);
});

describe('kernel VLAD', () => {
  const [a, b] = [cloud(30), cloud(25)];
  const parameters = train(rbf);
  const words = wordSpacesOf(parameters, rbf);

  it('is Eq. 4', () => {
    expect(exactly(words, a, b)).toBeCloseTo(sum(naiveTerms(rbf, membersIn(parameters), a, b)), 3);
  });

  it.each([
    ['linear', (x) => x, (row) => row],
    ['squared', (x) => x * x, (row) => Float32Array.from([...row].flatMap((x) => [...row].map((y) => x * y)))],
  ])('under the %s kernel is plain VLAD on the mapped descriptors', (_, of, map) => {
    const kernel = kernelOf(of);
    const own = train(kernel);
    const mapped = (points) => stack(rowsOf(points).map(map));
    const centres = membersIn(own)
      .map(mapped)
      .map((members) => rowsOf(members)[0].map((_, d) => sum(rowsOf(members).map((row) => row[d])) / members.rows));
    const [x, y] = [a, b].map((points) => stack(naiveVlad(centres, mapped(points))).values);
    expect(exactly(wordSpacesOf(own, kernel), a, b) / dot(x, y)).toBeCloseTo(1, 3);
  });

  it("is the subspace form on the words' own members, which all together give zeros", () => {
    const apart = {
      ...parameters,
      'words.members': matrix(24, DIMS, (i, d) => 9 * Number(d === i >> 3) + 0.5 * normal(random)),
    };
    const members = membersIn(apart);
    const trained = trainKernelWords(
      apart['words.members'],
      matrix(3, DIMS, (k, d) => 9 * Number(k === d)),
      rbf,
      { members: 8, rank: 8, shortlist: 3 },
      learning(),
    );
    const own = wordSpacesOf(trained, rbf);
    const [x, y] = [
      [0, 1, 9, 20],
      [2, 9, 10, 23],
    ].map((rows) => pickRows(apart['words.members'], rows));
    expect(dot(blocksOf(own, x).values, blocksOf(own, y).values)).toBeCloseTo(sum(naiveTerms(rbf, members, x, y)), 3);
    expect(Math.hypot(...blocksOf(own, members[1]).values)).toBeLessThan(1e-3);
  });

  it('has blocks that the subspace form nears from below as its rank grows', () => {
    const whole = naiveTerms(rbf, membersIn(parameters), a, a);
    for (const [word, block] of rowsOf(blocksOf(words, a)).entries()) {
      const lengths = [2, 4, 8].map((rank) => dot(block.subarray(0, rank), block.subarray(0, rank)));
      expect(lengths[0]).toBeLessThan(lengths[2]);
      expect(lengths[2]).toBeLessThan(whole[word]);
    }
    const cut = {
      ...parameters,
      'words.bases': stack(rowsOf(parameters['words.bases']).map((row) => row.subarray(0, 2))),
    };
    expect(
      largestGap(
        blocksOf(wordSpacesOf(cut, rbf), a).values,
        rowsOf(blocksOf(words, a)).flatMap((row) => [row[0], row[1]]),
      ),
    ).toBeLessThan(1e-4);
    expect(train(rbf, 2)['words.bases'].columns).toBe(2);
  });

  it('has raw codes that ignore order and add across chunks', () => {
    const [early, late] = [sliceRows(a, 0, 11), sliceRows(a, 11, 30)];
    const added = blocksOf(words, late).values.map((value, i) => value + blocksOf(words, early).values[i]);
    expect(largestGap(blocksOf(words, a).values, added)).toBeLessThan(1e-4);
    expect(largestGap(blocksOf(words, late, early).values, added)).toBeLessThan(1e-4);
  });

  it.each([99, 6])('compares stored codes with a sample of %i by a positive semidefinite cosine', (sample) => {
    const settings = { project: { dims: DIMS }, codebook: { size: 3, iterations: 0 } };
    const [exact, subspace] = [{ method: 'kernel-vlad', sample }, { method: 'subspace-vlad' }].map((own) =>
      choose(encoderSlot, { ...own, members: 8 }),
    );
    const learned = exact.train(cloud(300), settings, learning());
    const shots = indices(12).map((i) => cloud(20 + i));
    const codes = shots.map((shot) => encode(exact.load(learned, {}), shot));
    const cosines = exact.likeness(learned)(codes)(codes.slice());
    expect(Math.min(...spectrumOf(new Float64Array(cosines.values)).values)).toBeGreaterThan(0);
    expect(
      largestGap(
        rowsOf(cosines).map((row, i) => row[i]),
        indices(12).fill(1),
      ),
    ).toBeLessThan(1e-3);
    expect(
      largestGap(
        gram(stack(codes)).values,
        gram(stack(shots.map((shot) => encode(subspace.load(learned, {}), shot)))).values,
      ),
    ).toBeLessThan(1e-6);
    if (sample < 99) return;
    const { project, kernel } = kernelSpaceOf(learned);
    const [x, y] = shots.map(({ values, rows }) => ({
      values: project({ values, count: rows, dims: DIMS }).values.slice(),
      rows,
      columns: DIMS,
    }));
    const [xy, xx, yy] = [
      [x, y],
      [x, x],
      [y, y],
    ].map((pair) => naiveTerms(kernel, membersIn(learned), ...pair));
    expect(cosines.values[1]).toBeCloseTo(sum(xy.map((term, word) => term / Math.sqrt(xx[word] * yy[word]))) / 3, 3);
  });
});

describe('an explicit map', () => {
  const points = cloud(20);
  const space = { kernel: rbf, sigma: 0.5 };
  const products = (map) => gram(map.load(map.train(points, space, random), space)(points, freshArrays)).values;
  const wanted = between(rbf, points, points).values;

  it("by Nystrom gives its landmarks' Gram matrix", () => {
    expect(largestGap(products(nystromMap(20, 20)), wanted)).toBeLessThan(1e-3);
    expect(largestGap(products(nystromMap(5, 20)), wanted)).toBeGreaterThan(0.1);
  });

  it('by Fourier has an error that falls as the root of its rank', () => {
    const errorAt = (rank) =>
      Math.sqrt(
        sum(
          indices(12).map(() =>
            squaredGap(
              products(fourierMap(rank)).map((own) => (2 * own) / rank),
              wanted,
            ),
          ),
        ) /
          12 /
          wanted.length,
      );
    for (const rank of [16, 256, 4096]) expect(Math.abs(errorAt(rank) * Math.sqrt(rank) - 1)).toBeLessThan(0.2);
  });
});

describe('covariances', () => {
  const flattened = ({ values }) => stack([flattenCovariance(values, 0)]);
  const divergence = (a, b) => between(stein(a.rows), flattened(a), flattened(b)).values[0];
  const positive = () => ((x) => naive(turned(x), x))(gaussian(30, 13, random));

  it('come back from their logarithms', () => {
    const own = positive();
    expect(
      largestGap(
        covarianceAt(flattened(own).values, 13),
        own.values.filter((_, at) => at % 13 <= at / 13),
      ),
    ).toBeLessThan(1e-4);
  });

  it('have a Stein divergence that no common map changes', () => {
    expect(divergence(eye(2), eye(2, 4))).toBeCloseTo(0.446287, 5);
    const [a, b, map] = [positive(), positive(), doubles(13, 13, (i, j) => Number(i === j) + 0.2 * normal(random))];
    expect(divergence(naive(map, a, turned(map)), naive(map, b, turned(map)))).toBeCloseTo(divergence(a, b), 3);
    expect(divergence(a, a)).toBeLessThan(1e-5);
  });

  it('take only the sigmas at which that kernel is positive definite', () => {
    expect([0.01, 0.7, 0.8, 5.9, 6.2].map((wanted) => steinSigma(wanted, 13))).toEqual([0.5, 0.5, 1, 6, 6.2]);
  });
});

describe('subspaces', () => {
  const basisOf = (rows) => dominantSubspace(rows, 3, 1e-3);
  const axes = (...which) => which.map((axis) => new Float32Array(7).fill(1, axis, axis + 1));
  const gap = (a, b) => between(projection(7, 3), stack([flattenSubspace(a)]), stack([flattenSubspace(b)])).values[0];

  it.each([
    ['any', () => basisOf(rowsOf(cloud(5, 7)))],
    ['the first axes', () => axes(0, 1, 2)],
    ['one at right angles to those', () => axes(6, 3, 4)],
    ['one partly so', () => axes(1, 5, 0)],
  ])('keep their projection distance when flattened, whatever the basis: %s', (_, make) => {
    const [a, b] = [make(), basisOf(rowsOf(cloud(3, 7)))];
    const cosines = product(stack(a), stack(b)).values;
    expect(gap(a, b)).toBeCloseTo(3 - dot(cosines, cosines), 4);
    const rotated = basisOf(
      rowsOf(product(cloud(3), { ...turned(stack(a)), values: new Float32Array(turned(stack(a)).values) })),
    );
    expect(gap(rotated, b)).toBeCloseTo(gap(a, b), 3);
    expect(
      largestGap(gram({ values: subspaceAt(flattenSubspace(a), 3), rows: 3, columns: 7 }).values, eye(3).values),
    ).toBeLessThan(1e-5);
  });

  it('of a block that never changes are filled up with the first axes', () => {
    expect(gap(basisOf(axes(4, 4, 4, 4)), axes(4, 0, 1))).toBeCloseTo(0, 5);
    expect(gap(basisOf(axes(0, 0, 0).map((row) => row.fill(0))), axes(0, 1, 2))).toBeCloseTo(0, 5);
  });
});
