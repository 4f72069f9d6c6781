import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { graphOf } from '../../src/methods/graph/graph.js';
import { compact } from '../../src/methods/graph/grouping.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { bestSplit, moveNodes } from '../../src/methods/partition/normalized-cut.js';
import { partitionSlot } from '../../src/methods/partition/slot.js';
import { bestTreeCut, spanningForest } from '../../src/methods/partition/tree.js';
import { choose } from '../../src/methods/slot.js';
import { denseOf, naiveNcut, quadrants, randomEdges, randomGroups, total } from '../support/graphs.js';

const forRandom = (check) =>
  fc.assert(fc.property(fc.integer({ min: 2, max: 9 }), fc.nat(), (size, seed) => check(size, seededRandom(seed))));
const canonical = ({ labels }) => [...compact(labels, labels.length).labels];
const treeCut = (graph, root = 0) => bestTreeCut(graph, new Float64Array(graph.size), new Int32Array(graph.size), root);

describe.each(partitionSlot.methods.map(({ name, options }) => [name, 'maxCut' in options]))('%s', (method, counts) => {
  const { graph, truth } = quadrants(12, 0.001);

  it('finds four plain parts, told how many or not', () => {
    for (const options of [{ regions: 4 }, ...(counts ? [{ maxCut: 0.002 }] : [])])
      expect(canonical(choose(partitionSlot, { method, ...options })(graph))).toEqual([...truth]);
  });

  it('makes as many regions as it is told, from any start', () => {
    for (const regions of [1, 7, 30]) {
      const partition = choose(partitionSlot, { method, regions });
      expect(new Set(partition(graph).labels).size).toBe(regions);
      expect(new Set(partition(graph, { labels: truth, count: 4 }).labels).size).toBe(regions);
    }
  });

  it('takes one node, and a graph in pieces', () => {
    const partition = choose(partitionSlot, { method, ...(!counts && { regions: 2 }) });
    expect(partition(graphOf(1, { from: [0], to: [0], weights: [1] })).count).toBe(1);
    expect(canonical(partition(graphOf(4, { from: [1, 3], to: [0, 2], weights: [1, 2] })))).toEqual([0, 0, 1, 1]);
  });
});

describe('the normalized cut', () => {
  it('never rises when nodes move', () => {
    forRandom((size, random) => {
      const graph = graphOf(2 * size, randomEdges(2 * size, 0.3, random));
      const regions = randomGroups(2 * size, 3, random);
      const moved = moveNodes(graph, regions);
      expect(naiveNcut(denseOf(graph), moved.labels)).toBeLessThan(naiveNcut(denseOf(graph), regions.labels) + 1e-9);
      expect(new Set(moved.labels).size).toBe(regions.count);
    });
  });

  it('rises by what a split says that it costs', () => {
    forRandom((size, random) => {
      const graph = graphOf(size + 3, randomEdges(size + 3, 0.4, random));
      const labels = Int32Array.from({ length: size + 3 }, (_, node) => Number(node >= size));
      const { cost, leaving } = bestSplit(graph, labels, [...Array(size).keys()], new Uint8Array(size + 3));
      const split = labels.map((label, node) => (leaving.includes(node) ? 2 : label));
      expect(naiveNcut(denseOf(graph), split) - naiveNcut(denseOf(graph), labels)).toBeCloseTo(cost, 9);
    });
  });
});

describe('tree partitioning', () => {
  it('cuts the path 1, 4, 2, 4, 4 at its third edge, not its weakest', () => {
    const { cost, leaving } = treeCut(
      graphOf(6, { from: [1, 2, 3, 4, 5], to: [0, 1, 2, 3, 4], weights: [1, 4, 2, 4, 4] }),
    );
    expect([cost, leaving]).toEqual([expect.closeTo(0.27778, 5), [3, 4, 5]]);
  });

  it('Theorem 1: one edge is the best of all bipartitions, from any root and at any scale', () => {
    forRandom((size, random) => {
      const edges = randomEdges(size, 0, random);
      const dense = denseOf(graphOf(size, edges));
      const cuts = Array.from({ length: 2 ** (size - 1) - 1 }, (_, bits) =>
        naiveNcut(
          dense,
          dense.map((_, i) => ((bits + 1) >> i) & 1),
        ),
      );
      const scaled = graphOf(size, { ...edges, weights: edges.weights.map((weight) => 1e-20 * weight) });
      expect(treeCut(scaled, Math.floor(size * random())).cost).toBeCloseTo(Math.min(...cuts), 9);
    });
  });

  it("spans by the tree of least entropy, as Prim's algorithm finds it", () => {
    // Eq. 2, with the affinity exp(-g).
    const entropy = (affinity) => total([1 / (2 - affinity), 1 - 1 / (2 - affinity)].map((p) => -p * Math.log(p)));
    expect(entropy(0.5)).toBeCloseTo(0.636514, 6);
    forRandom((size, random) => {
      const edges = randomEdges(size, 0.6, random);
      const weights = edges.weights.map((weight) => weight / 1.1);
      const reached = new Set([0]);
      const wanted = [];
      while (reached.size < size) {
        const leaving = [...weights.keys()].filter((e) => reached.has(edges.from[e]) !== reached.has(edges.to[e]));
        const [e] = leaving.sort((a, b) => entropy(weights[a]) - entropy(weights[b]));
        reached.add(edges.from[e]).add(edges.to[e]);
        wanted.push(weights[e]);
      }
      expect([...spanningForest(size, { ...edges, weights }, weights).forest.weights].sort()).toEqual(wanted.sort());
    });
  });

  it('gives connected parts, each count refining the one before', () => {
    forRandom((size, random) => {
      const edges = randomEdges(size, 0, random);
      let before = new Array(size).fill(0);
      for (let regions = 1; regions <= size; regions++) {
        const { labels } = choose(partitionSlot, { method: 'tree', regions })(graphOf(size, edges));
        // On a tree, k parts are connected exactly when k - 1 edges are cut.
        expect(edges.from.filter((node, e) => labels[node] !== labels[edges.to[e]])).toHaveLength(regions - 1);
        expect(new Set(before.map((label, node) => `${label} ${labels[node]}`)).size).toBe(regions);
        before = [...labels];
      }
    });
  });

  it('needs no deep stack for a long path', () => {
    const from = Array.from({ length: 99_999 }, (_, i) => i + 1);
    const path = graphOf(100_000, { from, to: from.map((node) => node - 1), weights: from.map(() => 1) });
    expect(treeCut(path).leaving).toHaveLength(50_000);
  });
});
