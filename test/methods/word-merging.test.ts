import fc from 'fast-check';
import { expect, it } from 'vitest';
import { exhaustiveMerging } from '../../bench/exhaustive-merging.js';
import { mergeWords } from '../../src/methods/codebook/merged/merging.js';
import { scatterOf } from '../../src/methods/codebook/merged/scatter.js';
import { codebookSlot } from '../../src/methods/codebook/slot.js';
import { nearestCentres } from '../../src/methods/maths/k-means.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { indices, sum } from '../../src/methods/maths/vector.js';
import { choose } from '../../src/methods/slot.js';
import { learning, matrix, normal } from '../support/synthetic.js';

const scatter = (rows, labels) =>
  scatterOf(
    matrix(rows.length, rows[0].length, (i, word) => rows[i][word]),
    { labels: Int32Array.from(labels), count: Math.max(...labels) + 1 },
  );
const pairsOf = (rows, labels, size = 2) =>
  mergeWords(scatter(rows, labels), size).merges.map(({ kept, absorbed }) => [kept, absorbed]);
const united = (rows, r, s) =>
  rows.map((row) => row.map((count, word) => (word === r ? count + row[s] : word === s ? 0 : count)));

/** Eq. 1, by its definition. */
function traces(rows, labels) {
  const meanOf = (some) => some[0].map((_, word) => sum(some.map((row) => row[word])) / some.length);
  const spread = (all) => sum(all.map((row) => sum(meanOf(rows).map((mean, word) => (row[word] - mean) ** 2))));
  return {
    between: spread(labels.map((label) => meanOf(rows.filter((_, i) => labels[i] === label)))),
    total: spread(rows),
  };
}

function drawn(seed, words, classes) {
  const random = seededRandom(seed);
  const labels = indices(12).map((i) => i % classes);
  return [labels.map(() => indices(words).map(() => Math.floor(1e4 * random()))), labels];
}

it("merges the card's example", () => {
  const own = scatter(
    [
      [4, 1, 0, 2],
      [2, 3, 1, 0],
      [0, 1, 3, 2],
      [1, 0, 5, 3],
    ],
    [0, 0, 1, 1],
  );
  expect([own.between, own.total, 2 * own.products[4], 2 * own.products[13]]).toEqual([
    expect.closeTo(23),
    33,
    2.5,
    -9.5,
  ]);
  expect(mergeWords(own, 2).merges).toEqual([
    { kept: 0, absorbed: 1, between: expect.closeTo(30.5), total: 35.5 },
    { kept: 2, absorbed: 3, between: expect.closeTo(41), total: 46 },
  ]);
});

it('makes the merges, and keeps the traces, that merging and recomputing gives', () => {
  const check = fc.property(fc.nat(), fc.integer({ min: 2, max: 4 }), (seed, classes) => {
    let [rows, labels] = drawn(seed, 8, classes);
    let living = indices(8);
    for (const { kept, absorbed, between, total } of mergeWords(scatter(rows, labels), 1).merges) {
      const options = living.flatMap((r) =>
        living.filter((s) => s > r).map((s) => ({ r, s, ...traces(united(rows, r, s), labels) })),
      );
      const [best] = options.sort((a, b) => b.between / b.total - a.between / a.total);
      expect([kept, absorbed, between, total]).toEqual([
        best.r,
        best.s,
        expect.closeTo(best.between, 2),
        expect.closeTo(best.total, 2),
      ]);
      rows = united(rows, kept, absorbed);
      living = living.filter((word) => word !== absorbed);
    }
  });
  fc.assert(check, { numRuns: 10 });
});

it('chooses the pairs of the exhaustive search, and looks at far fewer', () => {
  const check = fc.property(fc.nat(), fc.integer({ min: 2, max: 5 }), (seed, classes) => {
    const { merges, evaluated } = mergeWords(scatter(...drawn(seed, 300, classes)), 2);
    const exhaustive = exhaustiveMerging(scatter(...drawn(seed, 300, classes)));
    for (const { kept, absorbed } of merges) {
      expect([kept, absorbed]).toEqual(exhaustive.best());
      exhaustive.merge(kept, absorbed);
    }
    expect(evaluated).toBeLessThan(300 ** 3 / 6 / 8);
  });
  fc.assert(check, { numRuns: 10 });
});

it("does not depend on the samples' order or scale, and its cuts are nested", () => {
  const [rows, labels] = drawn(1, 30, 3);
  expect(pairsOf(rows.map((row) => row.map((count) => 4 * count)).reverse(), [...labels].reverse())).toEqual(
    pairsOf(rows, labels),
  );
  expect(pairsOf(rows, labels, 20)).toEqual(pairsOf(rows, labels).slice(0, 10));
});

it('takes words that are never used, and histograms of a fixed sum down to one bin', () => {
  const { merges } = mergeWords(
    scatter(
      [
        [3, 0, 1, 0],
        [1, 0, 3, 0],
      ],
      [0, 1],
    ),
    1,
  );
  expect(merges.map(({ total }) => total)).toEqual([4, 4, 0]);
});

it('finds planted groups of words', () => {
  const random = seededRandom(1);
  const inputs = Int32Array.from(indices(4000), (i) => i % 40);
  // Even inputs use the even places, and odd ones the odd.
  const sample = matrix(4000, 1, (i) => 20 * Math.floor(4 * random()) + 10 * (i % 2) + 0.1 * normal(random));
  const trainer = choose(codebookSlot, { method: 'merged', words: 8, size: 2 });
  const { means, bins } = trainer.train(sample, learning(), {
    inputs,
    classes: Int32Array.from(indices(40), (i) => i % 2),
  });
  expect(new Set(nearestCentres(sample, means).map((word, i) => bins[word] ^ (i % 2))).size).toBe(1);
});
