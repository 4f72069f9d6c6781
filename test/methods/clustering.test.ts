import fc from 'fast-check';
import { expect, it } from 'vitest';
import { matchedAccuracy } from '../../bench/metrics.js';
import { clusterGraph, neighbourGraph } from '../../src/methods/clustering/micro-average.js';
import { Clusters, OBJECTIVES } from '../../src/methods/clustering/moves.js';
import { graphOf } from '../../src/methods/graph/graph.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { indices, sum } from '../../src/methods/maths/vector.js';
import { learning, matrix, normal } from '../support/synthetic.js';

function graphFrom(size, weight) {
  const edges = indices(size)
    .flatMap((a) => indices(a + 1).map((b) => [a, b, weight(a, b)]))
    .filter(([, , own]) => own !== 0);
  return graphOf(size, {
    from: edges.map(([a]) => a),
    to: edges.map(([, b]) => b),
    weights: edges.map(([, , own]) => own),
  });
}
const triangles = (bridge) =>
  graphFrom(6, (a, b) => (a === b ? 0 : a < 3 === b < 3 ? 1 : a === 3 && b === 2 ? bridge : 0));
const scoreOf = (graph, kind, labels, power = 1.2) =>
  new Clusters(graph, Math.max(...labels) + 1, { kind, power }, Int32Array.from(labels)).value;
const cluster = (graph, count, more = {}) =>
  clusterGraph(
    graph,
    {
      count,
      objective: { kind: 'micro', power: 1.2 },
      start: 'greedy',
      graduated: false,
      ensemble: false,
      runs: 5,
      ...more,
    },
    learning(),
  );
const HALVES = [0, 0, 0, 1, 1, 1];

it("gives the card's values for two triangles", () => {
  expect(OBJECTIVES.map((kind) => scoreOf(triangles(0.5), kind, HALVES))).toEqual(
    [1.605483, 4, 24 / 13, 6.8].map((own) => expect.closeTo(own, 6)),
  );
  expect(scoreOf(triangles(0.5), 'micro', [0, 0, 0, 0, 0, 0])).toBeCloseTo(1.514125, 6);
  expect(cluster(triangles(0.5), 2).value).toBeCloseTo(1.605483, 6);
  expect(scoreOf(triangles(0), 'normalized', HALVES)).toBe(2);
  expect(scoreOf(triangles(0.5), 'micro', [0, 0, 0, 0, 0, 0], 1)).toBeGreaterThan(
    cluster(triangles(0.5), 2, { objective: { kind: 'micro', power: 1 } }).value,
  );
});

it.each(OBJECTIVES)('%s: each move is the best by recomputation, loops too, and ends where none gains', (kind) => {
  const check = fc.property(fc.nat(), (seed) => {
    const random = seededRandom(seed);
    const graph = graphFrom(8, (a, b) => (a === b || random() < 0.6 ? random() : 0));
    const clusters = new Clusters(
      graph,
      3,
      { kind, power: 1.2 },
      Int32Array.from(indices(8), (i) => i % 3),
    );
    const bestMove = () => {
      const labels = [...clusters.labels];
      const movable = indices(8).filter((node) => labels.filter((label) => label === labels[node]).length > 1);
      return Math.max(
        ...movable.flatMap((node) =>
          [1, 2].map((by) => scoreOf(graph, kind, labels.with(node, (labels[node] + by) % 3))),
        ),
      );
    };
    const before = clusters.value;
    expect(clusters.bestMove(indices(8)).value).toBeCloseTo(bestMove(), 9);
    expect(clusters.improve(indices(8)).value).toBeGreaterThanOrEqual(Math.max(before, bestMove() - 1e-9));
    const optimum = Math.max(
      ...indices(256).map((bits) =>
        scoreOf(
          graph,
          kind,
          indices(8).map((i) => (bits >> i) & 1),
        ),
      ),
    );
    expect(cluster(graph, 2, { objective: { kind, power: 1.2 } }).value).toBeLessThan(optimum + 1e-9);
  });
  fc.assert(check, { numRuns: 10 });
});

it('the macro average of minus the squared distances is minus twice the k-means loss', () => {
  const places = [0, 1, 5, 10, 11];
  expect(
    scoreOf(
      graphFrom(5, (a, b) => -((places[a] - places[b]) ** 2)),
      'macro',
      [0, 0, 0, 1, 1],
    ),
  ).toBeCloseTo(-2 * 14.5, 9);
});

it('on banded blocks a random start is beaten by the greedy one, and is helped by graduation', () => {
  const random = seededRandom(1);
  const graph = graphFrom(150, (a, b) =>
    a !== b && ((Math.floor(a / 50) === Math.floor(b / 50) && a - b <= 3) || random() < 0.002) ? random() : 0,
  );
  const [chance, ...better] = [{ start: 'random' }, {}, { start: 'random', graduated: true }].map(
    (own) => cluster(graph, 3, { ...own, objective: { kind: 'normalized', power: 1.2 } }).value,
  );
  expect(Math.min(...better)).toBeGreaterThan(chance + 0.05);
});

it.each([{}, { ensemble: true }, { start: 'spectral' }])('parts rings that lie in one another (%j)', (options) => {
  const random = seededRandom(1);
  const points = matrix(
    240,
    2,
    (i, d) => (1 + (i % 3)) * Math.cos((i * Math.PI) / 120 - (d * Math.PI) / 2) + 0.01 * normal(random),
  );
  expect(
    matchedAccuracy(
      cluster(neighbourGraph(points, 4), 3, { runs: 20, ...options }).labels,
      indices(240).map((i) => i % 3),
    ),
  ).toBe(1);
});

it('takes points that are all the same', () => {
  const graph = neighbourGraph(
    matrix(6, 2, () => 1),
    3,
  );
  expect([Number.isFinite(sum(graph.weights)), cluster(graph, 2).labels.length]).toEqual([true, 6]);
});
