import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ascend, climb, heavyIndependentSet, objectiveOf } from '../../src/methods/fusion/independent-set.js';
import { conflictsIn, poolOf } from '../../src/methods/fusion/pool.js';
import { agreement, distinctiveness } from '../../src/methods/fusion/weights.js';
import { graphOf } from '../../src/methods/graph/graph.js';
import { separate } from '../../src/methods/graph/grouping.js';
import { rowsOf } from '../../src/methods/maths/matrix.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { indices, sum } from '../../src/methods/maths/vector.js';
import { cleanUp } from '../../src/methods/segmenter/mwis.js';
import { randomEdges } from '../support/graphs.js';
import { labellings, leastOver, near, overArcs } from '../support/signals.js';

const point = (...values) => Float64Array.from(values);
const linked = (size, ...pairs) =>
  graphOf(size, { from: pairs.map(([a]) => a), to: pairs.map(([, b]) => b), weights: pairs.map(() => 1) });
const forAll = (check) => fc.assert(fc.property(fc.nat(), (seed) => void check(seededRandom(seed))));
const offer = (...labels) => ({ labels: Int32Array.from(labels), count: Math.max(...labels) + 1 });

it("takes the card's steps, and stops at a local optimum and at a tie", () => {
  const [graph, weights] = [linked(3, [1, 2]), point(1, 0.8, 0.6)];
  const { corner, next } = ascend(graph, weights, point(1, 0, 0));
  expect([...corner, ...next, objectiveOf(graph, weights, next)]).toEqual(near([1, 1, 1, 1, 0.35, 0.35, 1.245]));
  expect([...climb(graph, weights, point(1, 0, 0))]).toEqual([1, 1, 0]);
  const path = linked(3, [0, 1], [1, 2]);
  expect([point(1, 0, 0), point(0, 1, 0)].map((start) => [...climb(path, point(0.6, 1, 0.6), start)])).toEqual([
    [1, 0, 1],
    [0, 1, 0],
  ]);
  expect(heavyIndependentSet(graph, point(1, 1, 1), 1, seededRandom(1))).toHaveLength(2);
});

it('never falls, stays in the cube, and goes as far as a scan of the line', () =>
  forAll((random) => {
    const graph = graphOf(10, randomEdges(10, 0.2, random));
    const [weights, y] = [0, 1].map(() => new Float64Array(10).map(random));
    const { corner, next } = ascend(graph, weights, y);
    const along = (eta) =>
      objectiveOf(
        graph,
        weights,
        y.map((value, i) => value + eta * (corner[i] - value)),
      );
    const reached = objectiveOf(graph, weights, next);
    expect(reached).toBeGreaterThanOrEqual(
      along(1) > along(0) ? along(1) - 1e-9 : Math.max(...indices(101).map((i) => along(i / 100))) - 1e-9,
    );
    expect([Math.min(...next) >= 0, Math.max(...next) <= 1 + 1e-12]).toEqual([true, true]);
  }));

it('finds independent sets that are nearly always the heaviest, which is the maximum of f', () => {
  const optimal = indices(40).filter((seed) => {
    const random = seededRandom(seed);
    const graph = graphOf(10, randomEdges(10, 0.15, random));
    const weights = new Float64Array(10).map(random);
    const clashes = (set) => overArcs(graph, (a, b) => set[a] * set[b]);
    const best = -leastOver(labellings(10, 2), (set) =>
      clashes(set) > 0 ? 0 : -sum(weights.map((own, i) => own * set[i])),
    );
    expect(-leastOver(labellings(10, 2), (set) => -objectiveOf(graph, weights, Float64Array.from(set)))).toBeCloseTo(
      best,
      9,
    );
    const chosen = heavyIndependentSet(graph, weights, 10, random);
    expect(clashes(indices(10).map((i) => Number(chosen.includes(i))))).toBe(0);
    return sum(chosen.map((node) => weights[node])) > best - 1e-9;
  });
  expect(optimal.length).toBeGreaterThanOrEqual(38);
});

it('equals the recursion on a strict hierarchy', () =>
  forAll((random) => {
    const merges = [1, 2, 4].flatMap((step) =>
      indices(4 / step).map((i) => ({ into: 2 * step * i, from: 2 * step * i + step, cost: 0 })),
    );
    const pool = poolOf([{ ...offer(...indices(8)), merges }], new Float64Array(8).fill(1), 100);
    const spans = rowsOf(pool.members).map((row) => [row.indexOf(1), sum(row)]);
    const weights = Float64Array.from(spans, ([, size]) => size * random());
    const best = (first, size) =>
      Math.max(
        weights[spans.findIndex((own) => own[0] === first && own[1] === size)],
        size > 1 ? best(first, size / 2) + best(first + size / 2, size / 2) : 0,
      );
    expect(
      sum(heavyIndependentSet(conflictsIn(pool, 0.2), weights, 10, random).map((node) => weights[node])),
    ).toBeCloseTo(best(0, 8), 9);
  }));

it('pools each region once, and weighs it by agreement and by its codewords', () => {
  const pool = poolOf([offer(0, 0, 1, 1), offer(0, 0, 1, 2), offer(0, 0, 0, 0)], point(2, 2, 2, 1), 100);
  expect(rowsOf(pool.members).map((row) => row.join(''))).toEqual(['111', '100', '011', '010', '001']);
  expect([...agreement(pool)].slice(0, 3)).toEqual(
    near([(4 / 7 + 4 / 7 + 1) / 3, (2 + 4 / 7) / 3, (1 + 2 / 3 + 3 / 7) / 3]),
  );
  const words = { pixels: separate(4), ...offer(0, 0, 1, 1) };
  expect([...distinctiveness(pool, separate(4), words)].slice(0, 2)).toEqual(near([0, Math.log(4)]));
});

it('gives every superpixel one label: the surer on an overlap, and across the weaker border in a hole', () => {
  const pool = poolOf(
    [offer(0, 0, 1, 1, 1), offer(0, 1, 1, 2, 2), offer(0, 0, 0, 0, 1)],
    new Float64Array(5).fill(1),
    100,
  );
  const find = (text) => rowsOf(pool.members).findIndex((row) => row.join('') === text);
  const [a, b, c] = ['11000', '01100', '00001'].map(find);
  const borders = { from: [1, 2, 3, 4], to: [0, 1, 2, 3], weights: [1, 1, 1, 1], strengths: [1, 1, 0.9, 0.1] };
  expect([...cleanUp(pool, [a, b, c], borders)]).toEqual([a, b, b, c, c]);
});
