import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadVariant, usableVariants } from '../../src/kernels/load.js';
import { plainKernels } from '../../src/kernels/plain/index.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { mergeByFullSchedule } from '../../src/methods/merging/full-lambda.js';
import { contract, graphOfCells, replay } from '../../src/methods/merging/region-graph.js';
import { mergeSlot } from '../../src/methods/merging/slot.js';
import { choose } from '../../src/methods/slot.js';

const { variants } = usableVariants();
const cellsOf = (columns, bands, values) => ({
  columns,
  bands,
  side: 1,
  areas: new Float32Array(values.length / bands).fill(1),
  values: Float32Array.from(values),
});
const graphOf = (...words) => graphOfCells(cellsOf(...words)).graph;

function mergeWith(kernels, graph, lambda = Infinity) {
  const out = { regions: new Int32Array(2 * graph.areas.length), costs: new Float64Array(graph.areas.length) };
  const made = kernels.mergeRegions(graph, lambda, out);
  return { regions: out.regions.slice(0, 2 * made), costs: out.costs.slice(0, made) };
}

/** Algorithm 2 from the pixels at every step, in exact fractions. */
function bruteForce({ width, bands, values }) {
  const labels = Array.from({ length: values.length / bands }, (_, i) => i);
  const edges = [
    ...labels.filter((i) => i % width > 0).map((i) => [i - 1, i]),
    ...labels.slice(width).map((i) => [i - width, i]),
  ];
  const keyOf = (edge) => String(edge.map((pixel) => labels[pixel]).sort((a, b) => a - b));
  let pairs = edges;
  const merges = [];
  while (pairs.length > 0) {
    const costs = pairs.map((pair) => {
      const [a, b] = pair.map((pixel) => [...labels.keys()].filter((i) => labels[i] === labels[pixel]));
      const sum = (pixels, band) => pixels.reduce((total, i) => total + values[i * bands + band], 0);
      let over = 0n;
      for (let band = 0; band < bands; band++) over += BigInt(b.length * sum(a, band) - a.length * sum(b, band)) ** 2n;
      return {
        pair,
        over,
        under: BigInt(
          a.length * b.length * (a.length + b.length) * edges.filter((edge) => keyOf(edge) === keyOf(pair)).length,
        ),
      };
    });
    const best = costs.reduce((least, cost) => (cost.over * least.under < least.over * cost.under ? cost : least));
    const [kept, gone] = keyOf(best.pair).split(',').map(Number);
    const others = (region) =>
      pairs
        .filter((pair) => pair.some((pixel) => labels[pixel] === region))
        .flatMap((pair) => pair.map((pixel) => labels[pixel]));
    const neighbours = new Set(others(kept));
    pairs = pairs.filter(
      (pair) => !(pair.some((pixel) => labels[pixel] === gone) && pair.every((pixel) => neighbours.has(labels[pixel]))),
    );
    for (const [i, label] of labels.entries()) if (label === gone) labels[i] = kept;
    merges.push(kept, gone);
  }
  return merges;
}

/** Few grey levels, so that many costs tie. */
const tiny = fc
  .record({
    width: fc.integer({ min: 1, max: 6 }),
    height: fc.integer({ min: 1, max: 6 }),
    bands: fc.integer({ min: 1, max: 3 }),
    levels: fc.constantFrom(1, 2, 4, 50),
    seed: fc.nat(),
  })
  .map(({ width, height, bands, levels, seed }) => {
    const random = seededRandom(seed);
    return {
      width,
      bands,
      values: Array.from({ length: width * height * bands }, () => Math.floor(levels * random())),
    };
  });

function energyOf({ width, bands, values }, labels, lambda) {
  let energy = 0;
  for (const [i, label] of labels.entries()) {
    const members = [...labels.keys()].filter((j) => labels[j] === label);
    for (let band = 0; band < bands; band++) {
      energy +=
        (values[i * bands + band] - members.reduce((sum, j) => sum + values[j * bands + band], 0) / members.length) **
        2;
    }
    energy +=
      lambda * (Number(i % width > 0 && labels[i - 1] !== label) + Number(i >= width && labels[i - width] !== label));
  }
  return energy;
}

describe.each(variants)('the %s kernel', (variant) => {
  it('merges in the order of brute force, ties included', () => {
    const check = fc.property(tiny, (image) => {
      expect([...mergeWith(loadVariant(variant), graphOf(image.width, image.bands, image.values)).regions]).toEqual(
        bruteForce(image),
      );
    });
    fc.assert(check, { numRuns: 100 });
  });

  const GROUNDS = {
    speckle: (random) => Math.log(-Math.log(1 - random())),
    flat: () => 0.3,
    'flat with spots': (random) => (random() < 0.15 ? Math.floor(4 * random()) : 0.3),
    'a noisy slope': (random, i) => i / 900 + random(),
  };

  it.runIf(variant !== 'js').each(Object.keys(GROUNDS))(
    "gives its twin's very list on %s, where regions have many neighbours",
    (name) => {
      const check = fc.property(
        fc.integer({ min: 30, max: 70 }),
        fc.integer({ min: 1, max: 2 }),
        fc.nat(),
        (side, bands, seed) => {
          const random = seededRandom(seed);
          const graph = graphOf(
            side,
            bands,
            Array.from({ length: side * side * bands }, (_, i) => GROUNDS[name](random, i)),
          );
          const [ours, twin] = [loadVariant(variant), plainKernels].map((kernels) => mergeWith(kernels, graph));
          for (const key of ['regions', 'costs'])
            expect(Buffer.from(ours[key].buffer).equals(Buffer.from(twin[key].buffer))).toBe(true);
        },
      );
      fc.assert(check, { numRuns: 5 });
    },
  );
});

it("numbers the pairs of the report's 3x4 example as it does", () => {
  const { ends } = graphOf(4, 1, new Array(12).fill(0));
  const pairs = [...ends.keys()].filter((i) => ends[i] === 6).map((i) => `${ends[i ^ 1]}(${i >> 1})`);
  expect(pairs.sort()).toEqual(['10(15)', '2(11)', '5(4)', '7(5)']);
});

it('replays to a lambda as a fresh run stops, and to any number of regions', () => {
  fc.assert(
    fc.property(tiny, fc.double({ min: 0, max: 20, noNaN: true }), ({ width, bands, values }, lambda) => {
      const graph = graphOf(width, bands, values);
      const count = graph.areas.length;
      const all = mergeByFullSchedule(graph, Infinity);
      const firstAbove = [...all.costs, Infinity].findIndex((cost) => cost > lambda);
      expect(replay(count, all, firstAbove)).toEqual(replay(count, mergeByFullSchedule(graph, lambda)));
      for (let made = 0; made < count; made++) expect(new Set(replay(count, all, made).labels).size).toBe(count - made);
    }),
  );
});

it('leaves the energy unchanged by a merge at the lambda of its cost (Eq. 5)', () => {
  fc.assert(
    fc.property(tiny, (image) => {
      const graph = graphOf(image.width, image.bands, image.values);
      const all = mergeByFullSchedule(graph, Infinity);
      for (const [i, cost] of all.costs.entries()) {
        const [before, after] = [i, i + 1].map((made) =>
          energyOf(image, replay(graph.areas.length, all, made).labels, cost),
        );
        expect(after).toBeCloseTo(before, 6);
      }
    }),
  );
});

// The others give a partition as merges in no order, and have checks of their own.
it.each(['full-lambda', 'koepfler'])(
  '%s ends where no merge lowers the energy, and each of its merges does not raise it',
  (method) => {
    fc.assert(
      fc.property(tiny, fc.constantFrom(0.3, 2, 40), (image, lambda) => {
        const graph = graphOf(image.width, image.bands, image.values);
        const merges = choose(mergeSlot, { method })(graph, lambda);
        const energies = [0, ...merges.costs].map((_, made) =>
          energyOf(image, replay(graph.areas.length, merges, made).labels, lambda),
        );
        for (let i = 1; i < energies.length; i++) expect(energies[i]).toBeLessThan(energies[i - 1] + 1e-6);
        expect(mergeByFullSchedule(contract(graph, replay(graph.areas.length, merges)), lambda).costs).toHaveLength(0);
      }),
    );
  },
);
