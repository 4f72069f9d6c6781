import fc from 'fast-check';
import { expect, it } from 'vitest';
import { gridGraph } from '../../src/methods/graph/grid.js';
import { networkOf } from '../../src/methods/graph/min-cut.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { argMax, indices, sum } from '../../src/methods/maths/vector.js';
import { energyOf, expand, expansions, layeredCut } from '../../src/methods/quantization/labelling.js';
import { lossOf } from '../../src/methods/quantization/losses.js';
import { orderedLevels } from '../../src/methods/quantization/ordering.js';
import { quantize } from '../../src/methods/quantization/quantize.js';
import { firstCodebook, STARTS } from '../../src/methods/quantization/starts.js';
import { labellings, leastOver, near, randomSignal, signalOn } from '../support/signals.js';

const forAll = (check, numRuns = 20) =>
  fc.assert(
    fc.property(fc.nat(), (seed) => void check(seededRandom(seed))),
    { numRuns },
  );
const row = (...values) => signalOn(gridGraph(values.length, 1, 4), values);
const PLAIN = { levels: 3, loss: 'squared', truncation: 1, gap: 0, start: 'median-cut', rounds: 20, mu: 0 };

function randomCosts(size, levels, random) {
  const table = Array.from({ length: size * levels }, () => 3 * random());
  return (node, label) => table[node * levels + label];
}

it.each([
  [5, [0, 0, 1, 0, 1, 1], 31],
  [9.9, [0, 0, 1, 0, 1, 1], 45.7],
  [10.1, [0, 0, 0, 0, 1, 1], 46.1],
  [15, [0, 0, 0, 0, 1, 1], 51],
])('labels the row at mu %s', (mu, wanted, energy) => {
  const signal = row(0, 0, 6, 0, 10, 10);
  const labelling = { graph: signal.graph, levels: 2, mu, truncation: 2 };
  const cost = lossOf('squared', signal).costOf(Float64Array.of(0, 10));
  const labels = layeredCut(labelling)(cost);
  expect([[...labels], energyOf(labelling, cost, labels)]).toEqual([wanted, expect.closeTo(energy, 9)]);
});

it('finds the best of all labellings by the layered cut, also from an earlier flow', () =>
  forAll((random) => {
    const labelling = { graph: gridGraph(3, 3, 4), levels: 3, mu: random(), truncation: 3 };
    const cut = layeredCut(labelling);
    cut(randomCosts(9, 3, random));
    const cost = randomCosts(9, 3, random);
    const energy = (labels) => energyOf(labelling, cost, labels);
    expect(energy(cut(cost))).toBeCloseTo(leastOver(labellings(9, 3), energy), 9);
  }, 5));

it('equals Viterbi on a row', () =>
  forAll((random) => {
    const labelling = { graph: gridGraph(40, 1, 4), levels: 6, mu: random(), truncation: 6 };
    const cost = randomCosts(40, 6, random);
    const totals = indices(40).reduce(
      (before, node) =>
        before.map((_, k) => cost(node, k) + Math.min(...before.map((own, j) => own + labelling.mu * Math.abs(j - k)))),
      new Array(6).fill(0),
    );
    expect(energyOf(labelling, cost, layeredCut(labelling)(cost))).toBeCloseTo(Math.min(...totals), 9);
  }));

it('makes the best expansion move, and ends within twice the optimum under Potts', () =>
  forAll((random) => {
    const { graph } = randomSignal(6, 1, random);
    const cost = randomCosts(6, 4, random);
    const start = new Int32Array(6).map(() => 4 * random());
    for (const truncation of [2, 1]) {
      const labelling = { graph, levels: 4, mu: 2 * random(), truncation };
      const energy = (labels) => energyOf(labelling, cost, labels);
      const alpha = Math.floor(4 * random());
      const moved = expand(
        labelling,
        networkOf({ ...graph, weights: graph.weights.slice() }),
        cost,
        start.slice(),
        alpha,
      );
      expect(energy(moved)).toBeCloseTo(
        leastOver(labellings(6, 2), (set) => energy(start.map((own, i) => (set[i] ? alpha : own)))),
        9,
      );
      const settled = indices(5).reduce((labels) => expansions(labelling)(cost, labels), start);
      if (truncation === 1) expect(energy(settled)).toBeLessThanOrEqual(2 * leastOver(labellings(6, 4), energy));
    }
  }));

it('orders the levels as weighted isotonic regression does', () => {
  const ordered = (signal, labels, count, gap, loss = 'squared') => {
    const start = Float64Array.from(indices(count));
    return [...orderedLevels(lossOf(loss, signal).fit({ labels, count }, start).slopes, start, gap)];
  };
  expect(ordered(row(4, 6, 1, 3, 9), Int32Array.of(0, 0, 1, 1, 2), 3, 1)).toEqual(near([3, 4, 9], 5));
  expect(ordered(row(4, 6, 7, 1, 9), Int32Array.of(0, 0, 0, 1, 2), 3, 1, 'absolute')).toEqual([
    expect.toSatisfy((level) => level > 3.999 && level < 6.001),
    expect.toSatisfy((level) => level > 4.999 && level < 7.001),
    expect.closeTo(9, 3),
  ]);
  forAll((random) => {
    const signal = randomSignal(5, 1, random);
    const meanOf = (a, b) => {
      const part = indices(b + 1).slice(a);
      return (
        sum(part.map((k) => signal.areas[k] * (signal.values.values[k] - k / 2))) /
        sum(part.map((k) => signal.areas[k]))
      );
    };
    const wanted = indices(5).map(
      (k) =>
        k / 2 +
        Math.max(
          ...indices(k + 1).map((a) =>
            Math.min(
              ...indices(5)
                .slice(k)
                .map((b) => meanOf(a, b)),
            ),
          ),
        ),
    );
    expect(ordered(signal, Int32Array.from(indices(5)), 5, 0.5)).toEqual(near(wanted, 4));
  });
});

it("is Lloyd's algorithm, step by step, at mu 0", () =>
  forAll((random) => {
    const { values } = randomSignal(40, 1, random).values;
    const signal = row(...values);
    let levels = [...firstCodebook(signal, 3, 'median-cut')];
    for (const rounds of [1, 2]) {
      const nearest = Array.from(values, (value) => argMax(levels.map((level) => -Math.abs(level - value))));
      levels = levels.map((_, k) => values.filter((_own, i) => nearest[i] === k)).map((own) => sum(own) / own.length);
      const { labels, codebook } = quantize(signal, { ...PLAIN, rounds });
      expect([[...labels], [...codebook]]).toEqual([nearest, near(levels)]);
    }
  }));

it('never raises the energy, and keeps the gap, for every loss, start and penalty', () =>
  forAll((random) => {
    const pick = (choices) => choices[Math.floor(choices.length * random())];
    const bands = pick([1, 3]);
    const options = {
      ...PLAIN,
      levels: 5,
      loss: pick(['squared', 'absolute']),
      start: pick(STARTS),
      truncation: pick([2, 5]),
      gap: 0.7,
      mu: random() / 2,
    };
    const { energies, codebook } = quantize(randomSignal(30, bands, random), options);
    for (let i = 1; i < energies.length; i++) expect(energies[i]).toBeLessThanOrEqual(energies[i - 1] + 1e-9);
    for (let k = 1; k < 5; k++) expect(codebook[k * bands] - codebook[(k - 1) * bands]).toBeGreaterThan(0.7 - 1e-9);
  }));

it('takes the median under absolute error', () => {
  const { codebook } = quantize(row(0, 1, 9, 100, 101, 130), { ...PLAIN, levels: 2, loss: 'absolute' });
  expect([...codebook]).toEqual([1, 101]);
});

it('refuses an exact cut that would not fit, and names the settings', () => {
  const signal = signalOn(gridGraph(100, 100, 4), new Array(10_000).fill(0));
  expect(() => quantize(signal, { ...PLAIN, levels: 256, truncation: 256, mu: 1 })).toThrow(
    /truncation.*levels.*resize.maxPixels/,
  );
});
