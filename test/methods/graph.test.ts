import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { agglomerate } from '../../src/methods/graph/agglomerate.js';
import { smallestEigenpairs } from '../../src/methods/graph/eigensolver.js';
import { graphOf } from '../../src/methods/graph/graph.js';
import { lookUp, totalsOf } from '../../src/methods/graph/grouping.js';
import { densityNormalised, reduceGraph, reweight } from '../../src/methods/graph/reduction.js';
import { symmetricEigen } from '../../src/methods/maths/eigen.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { interveningContours } from '../../src/methods/segmenter/spectral-boundaries.js';
import { emptyCarried, joinFrames } from '../../src/methods/streaming/carried-graph.js';
import { block, denseOf, naiveNcut, quadrants, randomEdges, randomGroups, total } from '../support/graphs.js';
import { largestGap } from '../support/synthetic.js';

const forRandom = (check, numRuns = 40) =>
  fc.assert(
    fc.property(fc.integer({ min: 2, max: 14 }), fc.nat(), (size, seed) => check(size, seededRandom(seed))),
    { numRuns },
  );
const same = (a, b) => expect(largestGap(a.flat(), b.flat())).toBeLessThan(1e-9);
const sizesOf = (groups) =>
  totalsOf(
    groups,
    groups.labels.map(() => 1),
  );

/** Eqs. 4 and 9 as printed. */
function printed(dense, { labels, count }, equation) {
  return Array.from({ length: count }, (_, I) =>
    Array.from({ length: count }, (_, J) => {
      const inI = (i) => labels[i] === I;
      const sum = block(dense, inI, (j) => labels[j] === J);
      if (I !== J || equation === 4) return sum;
      const size = labels.filter((label) => label === I).length;
      return sum / size - ((size - 1) / size) * block(dense, inI, (j) => !inI(j));
    }),
  );
}

describe('graph reduction', () => {
  it('Theorem 1: every partition of the reduced graph has the NCut of its lift', () => {
    forRandom((size, random) => {
      const graph = graphOf(size, randomEdges(size, 0.4, random));
      const groups = randomGroups(size, 5, random);
      const reduced = denseOf(reduceGraph(graph, groups));
      same(reduced, printed(denseOf(graph), groups, 4));
      for (let bits = 0; bits < 2 ** groups.count; bits++) {
        const sides = Int32Array.from({ length: groups.count }, (_, i) => (bits >> i) & 1);
        expect(naiveNcut(reduced, sides)).toBeCloseTo(naiveNcut(denseOf(graph), lookUp(groups.labels, sides)), 9);
      }
    });
  });

  it('reducing twice is reducing once, and the spectral form is Eq. 9 with the degrees of Eq. 14', () => {
    forRandom((size, random) => {
      const graph = graphOf(size, randomEdges(size, 0.4, random));
      const first = randomGroups(size, 8, random);
      const second = randomGroups(first.count, 3, random);
      const both = { labels: lookUp(first.labels, second.labels), count: second.count };
      const twice = reduceGraph(reduceGraph(graph, first), second);
      same(denseOf(twice), denseOf(reduceGraph(graph, both)));
      const spectral = densityNormalised(twice, sizesOf(both));
      same(denseOf(spectral), printed(denseOf(graph), both, 9));
      same([[...spectral.degrees]], [[...totalsOf(both, graph.degrees)].map((volume, I) => volume / sizesOf(both)[I])]);
    });
  });

  it('Eqs. 41 and 46 are Eqs. 4 and 9 on the clique expansion, where Theorem 2 holds', () => {
    forRandom((count, random) => {
      const edges = randomEdges(count, 0.3, random);
      const coarse = denseOf(graphOf(count, edges));
      const sizes = coarse.map(() => 1 + Math.floor(4 * random()));
      const groups = { labels: Int32Array.from(sizes.flatMap((size, I) => new Array(size).fill(I))), count };
      const fine = [...groups.labels].map((I, i) =>
        [...groups.labels].map((J, j) => (I !== J ? coarse[I][J] : i === j ? 0 : total(coarse[I]))),
      );
      const reweighted = graphOf(count, reweight(edges, sizes));
      const spectral = densityNormalised(reweighted, sizes);
      same(denseOf(reweighted), printed(fine, groups, 4));
      same(denseOf(spectral), printed(fine, groups, 9));
      // Equal degrees and an equal objective, for any function that is constant on the groups.
      same([fine.map(total)], [[...groups.labels].map((I) => spectral.degrees[I])]);
      const f = coarse.map(random);
      const energy = (dense, at) =>
        total(dense.flatMap((row, i) => row.map((weight, j) => weight * (at(i) - at(j)) ** 2)));
      expect(energy(denseOf(spectral), (I) => f[I])).toBeCloseTo(
        energy(fine, (i) => f[groups.labels[i]]),
        8,
      );
    });
  });

  it('with no forgetting, the streamed graph is the batch graph', () => {
    forRandom((count, random) => {
      const frames = [0, 1, 2, 3].map((t) => ({
        sizes: Float64Array.from({ length: count }, () => 1 + Math.floor(5 * random())),
        within: randomEdges(count, 0.3, random),
        back: t === 0 ? null : randomEdges(count, 0.2, random),
      }));
      const shifted = (key, back) =>
        frames.flatMap((frame, t) => [
          ...frame.within[key].map((i) => i + t * count),
          ...(frame.back?.[key] ?? []).map((i) => i + (t - back) * count),
        ]);
      const all = {
        from: shifted('from', 0),
        to: shifted('to', 1),
        weights: frames.flatMap(({ within, back }) => [...within.weights, ...(back?.weights ?? [])]),
      };
      const batch = denseOf(
        graphOf(
          4 * count,
          reweight(
            all,
            frames.flatMap(({ sizes }) => [...sizes]),
          ),
        ),
      );
      same(denseOf(frames.reduce((carried, frame) => joinFrames(carried, [frame], 1), emptyCarried()).graph), batch);
      same(denseOf(joinFrames(emptyCarried(), frames, 1).graph), batch);
    });
  });

  it("the stills' graph is Eq. 4 on the pixels' own, whose weights are Eq. 38", () => {
    const random = seededRandom(1);
    const strength = Float32Array.from({ length: 56 }, () => 0.2 * random());
    const pixels = interveningContours(strength, 8, { labels: Int32Array.from(strength.keys()), count: 56 });
    expect(denseOf(pixels)[0][18]).toBeCloseTo(Math.exp(-Math.max(strength[0], strength[9], strength[18]) / 0.06), 6);
    expect([denseOf(pixels)[0][6], denseOf(pixels)[7][8]]).toEqual([0, 0]);
    const groups = randomGroups(56, 9, random);
    same(denseOf(interveningContours(strength, 8, groups)), denseOf(reduceGraph(pixels, groups)));
  });
});

describe('the eigensolver', () => {
  const denseValues = (graph) =>
    symmetricEigen(
      denseOf(graph).map((row, i) =>
        Float64Array.from(row, (w, j) => w / Math.sqrt(graph.degrees[i] * graph.degrees[j])),
      ),
    ).values.map((value) => 1 - value);

  it('agrees with a dense one, with loops of either sign', () => {
    forRandom((scale, random) => {
      const size = 8 * scale;
      const plain = graphOf(size, randomEdges(size, 1 / size, random));
      const graph = { ...plain, degrees: plain.degrees.map((degree) => degree * (0.7 + random())) };
      const { values, vectors } = smallestEigenpairs(graph, { count: 10, rounds: 20, degree: 40 });
      expect(largestGap(values.slice(0, 5), denseValues(graph).slice(0, 5))).toBeLessThan(1e-4);
      const f = (i) => vectors.values[10 * i + 2];
      const residuals = denseOf(graph).map(
        (row, i) => total(row.map((w, j) => w * (f(i) - f(j)))) - values[2] * graph.degrees[i] * f(i),
      );
      expect(Math.hypot(...residuals)).toBeLessThan(1e-3);
    }, 12);
  });

  it('needs one round from the answer to a graph that has changed a little', () => {
    const { vectors } = smallestEigenpairs(quadrants(14, 0.05).graph, { count: 8, rounds: 20, degree: 40 });
    const { graph } = quadrants(14, 0.06);
    const error = (start) =>
      largestGap(
        smallestEigenpairs(graph, { count: 8, start, rounds: 1, degree: 8 }).values.slice(0, 4),
        denseValues(graph).slice(0, 4),
      );
    expect(error(vectors)).toBeLessThan(1e-4);
    expect(error(undefined)).toBeGreaterThan(1e-3);
  });
});

it('agglomeration merges the cheapest pair each time, as brute force does', () => {
  forRandom((size, random) => {
    const edges = randomEdges(size, 0.4, random);
    const dense = denseOf(graphOf(size, edges));
    const masses = dense.map(() => 1 + random());
    let groups = dense.map((_, node) => [node]);
    const wanted = [];
    while (groups.length > 1) {
      const mass = (group) => total(group.map((node) => masses[node]));
      const pairs = groups.flatMap((a, i) =>
        groups.slice(0, i).map((b) => [
          (mass(a) * mass(b)) /
            block(
              dense,
              (p) => a.includes(p),
              (q) => b.includes(q),
            ),
          a,
          b,
        ]),
      );
      const [[cost, a, b]] = pairs.sort(([p], [q]) => p - q);
      wanted.push(cost);
      groups = [...groups.filter((group) => group !== a && group !== b), [...a, ...b]];
    }
    const add = (values) => (into, from) => {
      values[into] += values[from];
    };
    const mergeable = {
      cost: (a, b, edge) => (masses[a] * masses[b]) / edges.weights[edge],
      joinNodes: add(masses),
      joinEdges: add(edges.weights),
    };
    same([agglomerate(size, edges, mergeable, () => true).map(({ cost }) => cost)], [wanted]);
  });
});
