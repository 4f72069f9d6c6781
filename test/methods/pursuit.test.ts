import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { connectedParts } from '../../src/methods/graph/components.js';
import { edgesOf } from '../../src/methods/graph/graph.js';
import { gridGraph } from '../../src/methods/graph/grid.js';
import { minCut, networkOf } from '../../src/methods/graph/min-cut.js';
import { reduceGraph } from '../../src/methods/graph/reduction.js';
import { columnOf, meansOf, sumsOver } from '../../src/methods/graph/signal.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { squaredGap, sum } from '../../src/methods/maths/vector.js';
import { deblurring, denoising, mirroredBlur, spread } from '../../src/methods/pursuit/losses.js';
import { BACKWARD_STEPS, minimalPartition } from '../../src/methods/pursuit/minimal-partition.js';
import { steepestRatio } from '../../src/methods/pursuit/steepest-ratio.js';
import { leastRootVariation, leastVariation } from '../../src/methods/pursuit/total-variation.js';
import { randomGroups } from '../support/graphs.js';
import { labellings, leastOver, near, overArcs, randomSignal, signalOn } from '../support/signals.js';

const chain = signalOn(gridGraph(5, 1, 4), [0, 1, 5, 4, 9]);
const forAll = (check) => fc.assert(fc.property(fc.nat(), (seed) => void check(seededRandom(seed))));
const problemOf = ({ graph, values, areas }, lambda) => ({
  graph,
  network: networkOf(graph),
  loss: denoising(columnOf(values, 0), areas),
  lambda,
  tolerance: 0,
});
const valuesOf = (fit) => spread(fit, fit.values);
const border = (graph, set) => overArcs(graph, (a, b, weight) => (set[a] > set[b] ? weight : 0));
const within = (costs, set) => sum(costs.map((cost, node) => cost * set[node]));
const falls = (energies) => energies.every((energy, i) => i === 0 || energy <= energies[i - 1] + 1e-9);

/** Projected gradient on the dual, which shares nothing with the cuts. */
function byDuality({ graph, values, areas }, lambda) {
  const { from, to, weights } = edgesOf(graph);
  const x = columnOf(values, 0);
  const flows = weights.map(() => 0);
  for (let sweep = 0; sweep < 4000; sweep++) {
    for (const [e, weight] of weights.entries()) {
      const wanted = flows[e] + (x[from[e]] - x[to[e]]) / (1 / areas[from[e]] + 1 / areas[to[e]]);
      const change = Math.max(-lambda * weight, Math.min(lambda * weight, wanted)) - flows[e];
      flows[e] += change;
      x[from[e]] -= change / areas[from[e]];
      x[to[e]] += change / areas[to[e]];
    }
  }
  return x;
}

it('cuts as cheaply as any subset, whatever flow it starts from', () =>
  forAll((random) => {
    const { graph } = randomSignal(9, 1, random);
    const network = networkOf({ ...graph, weights: graph.weights.map(random) });
    for (const scale of [1, 0.3, 2]) {
      const costs = new Float64Array(9).map(() => 4 * random() - 2);
      const paid = (set) => within(costs, set) + scale * border(network, set);
      expect(paid(minCut(network, costs, scale))).toBeCloseTo(leastOver(labellings(9, 2), paid), 9);
    }
  }));

it('makes a border cost its length along the axes and the diagonals', () => {
  const graph = gridGraph(200, 200, 8);
  const lengthOf = (inside) =>
    border(
      graph,
      new Uint8Array(graph.size).map((_, i) => inside(i % 200, Math.floor(i / 200))),
    );
  expect([lengthOf((x) => x < 50) / 200, lengthOf((x, y) => x < y) / 200]).toEqual(near([1, Math.SQRT2], 1.5));
});

describe('total variation', () => {
  it.each([
    [0.5, [0.5, 1, 4.5, 4.5, 8.5], 4.5],
    [2, [1.5, 1.5, 4.5, 4.5, 7], 14.5],
    [6.6, [3.8, 3.8, 3.8, 3.8, 3.8], 25.4],
  ])('solves the chain at %s', (lambda, x, energy) => {
    const fit = leastVariation(problemOf(chain, lambda));
    expect([...valuesOf(fit), fit.energies.at(-1)]).toEqual(near([...x, energy]));
  });

  it('agrees with the dual from any start and by Frank-Wolfe, with falling energy, connected regions and the same mean', () =>
    forAll((random) => {
      const grid = signalOn(
        gridGraph(5, 4, 8),
        Array.from({ length: 20 }, () => 4 * random()),
      );
      const signal = random() < 0.5 ? grid : randomSignal(20, 1, random);
      const problem = problemOf(signal, 0.05 + random() / 2);
      const wanted = near(byDuality(signal, problem.lambda), 4);
      const larger = leastVariation({ ...problem, lambda: 2 * problem.lambda });
      const fits = [undefined, larger, randomGroups(20, 4, random)].map((start) => leastVariation(problem, start));
      for (const fit of [...fits, leastVariation({ ...problem, frankWolfe: true })]) {
        expect([...valuesOf(fit)]).toEqual(wanted);
        expect([falls(fit.energies), connectedParts(signal.graph, fit.labels).count]).toEqual([true, fit.count]);
        expect(within(signal.areas, valuesOf(fit))).toBeCloseTo(within(signal.areas, signal.values.values), 6);
      }
    }));

  it('leaves no subset that lowers the energy, and has the same variation on the reduced graph', () =>
    forAll((random) => {
      const signal = randomSignal(8, 1, random);
      const fit = leastVariation(problemOf(signal, 0.4));
      const variation = (graph, x) => overArcs(graph, (a, b, weight) => (weight * Math.abs(x[a] - x[b])) / 2);
      const energy = (x) =>
        within(
          signal.areas,
          x.map((value, i) => (value - signal.values.values[i]) ** 2 / 2),
        ) +
        0.4 * variation(signal.graph, x);
      const x = valuesOf(fit);
      const lifted = leastOver(labellings(8, 2), (set) => energy(x.map((value, i) => value + 1e-5 * set[i])));
      expect(lifted).toBeGreaterThan(energy(x) - 1e-11);
      expect(variation(reduceGraph(signal.graph, fit), fit.values)).toBeCloseTo(variation(signal.graph, x), 9);
    }));

  it('finds the steepest ratio of all', () =>
    forAll((random) => {
      const { graph, values } = randomSignal(8, 1, random);
      const gradient = columnOf(values, 0).map((value) => value - sum(values.values) / 8);
      const best = -leastOver(labellings(8, 2), (set) => within(gradient, set) / (border(graph, set) || Infinity));
      expect(steepestRatio(networkOf(graph), gradient, 1e-3).ratio).toBeCloseTo(best, 6);
    }));

  const square = new Float64Array(400).map((_, i) => Number(Math.abs((i % 20) - 9.5) < 5 && Math.abs(i - 200) < 100));
  const flat = signalOn(gridGraph(20, 20, 4), square);

  it('keeps more of a step under the root penalty', () => {
    const errors = [leastVariation(problemOf(flat, 0.5)), leastRootVariation(problemOf(flat, 0.5), 0.01)].map((fit) =>
      squaredGap(valuesOf(fit), square),
    );
    expect(errors[1]).toBeLessThan(errors[0] / 20);
  });

  it('undoes a blur, which is its own transpose', () => {
    const blur = mirroredBlur(20, 20, 2);
    const [a, b] = [1, 2].map((seed) => new Float64Array(400).map(seededRandom(seed)));
    expect(within(blur(a), b)).toBeCloseTo(within(a, blur(b)), 3);
    const fit = leastVariation({ ...problemOf(flat, 0.005), loss: deblurring(blur(square), blur), tolerance: 1e-6 });
    expect(squaredGap(valuesOf(fit), square)).toBeLessThan(squaredGap(blur(square), square) / 50);
  });
});

describe.each(BACKWARD_STEPS)('l0 with the backward step %s', (backward) => {
  function energyOf(signal, labels, lambda) {
    const { values, columns } = signal.values;
    const means = meansOf(sumsOver(signal, { labels, count: labels.length }));
    const errors = Array.from(values, (value, i) => {
      const node = Math.floor(i / columns);
      return signal.areas[node] * (value - means[labels[node] * columns + (i % columns)]) ** 2;
    });
    return (
      sum(errors) + overArcs(signal.graph, (a, b, weight) => (labels[a] === labels[b] ? 0 : (lambda * weight) / 2))
    );
  }

  it('solves the chain', () => {
    const { labels, energies } = minimalPartition(chain, { lambda: 2, backward, tolerance: 0 });
    expect([[...labels], energies.at(-1)]).toEqual([[0, 0, 1, 1, 2], expect.closeTo(5, 9)]);
  });

  it('reports its true energy, which falls, with connected regions that no merge improves', () =>
    forAll((random) => {
      const signal = randomSignal(30, 1 + Math.floor(3 * random()), random);
      const lambda = 0.1 + random();
      const found = minimalPartition(
        signal,
        { lambda, backward, tolerance: 0 },
        random() < 0.5 ? randomGroups(30, 3, random) : undefined,
      );
      const energy = energyOf(signal, found.labels, lambda);
      expect([found.energies.at(-1), falls(found.energies)]).toEqual([expect.closeTo(energy, 6), true]);
      expect(connectedParts(signal.graph, found.labels).count).toBe(found.count);
      const { from, to } = edgesOf(reduceGraph(signal.graph, found));
      const merged = (e) =>
        energyOf(
          signal,
          found.labels.map((label) => (label === from[e] ? to[e] : label)),
          lambda,
        );
      if (backward !== 'none') expect(leastOver(from.keys(), merged)).toBeGreaterThan(energy - 1e-9);
    }));

  it('is bounded below by the best of all partitions', () =>
    forAll((random) => {
      const signal = randomSignal(4, 1, random);
      const best = leastOver(labellings(4, 4), (labels) => energyOf(signal, labels, 0.5));
      expect(minimalPartition(signal, { lambda: 0.5, backward, tolerance: 0 }).energies.at(-1)).toBeGreaterThan(
        best - 1e-9,
      );
    }));
});
