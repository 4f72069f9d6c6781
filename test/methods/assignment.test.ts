import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { assignmentSlot } from '../../src/methods/assignment/slot.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { assignTo } from '../../src/methods/mixture/assign.js';
import { choose } from '../../src/methods/slot.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { naivePosteriors } from '../support/naive.js';
import { largestGap, randomMixture, wanderingGrid } from '../support/synthetic.js';

const SIZE = 60;
const DIMS = 12;
const mixture = randomMixture(SIZE, DIMS, seededRandom(1));
const grid = (seed) => wanderingGrid(7, 20, DIMS, seededRandom(seed));

function assigner(choice, own = mixture) {
  const method = choose(assignmentSlot, choice);
  const state = method.start();
  return Object.assign((descriptors) => assignTo(own, method, freshArrays)(state, descriptors), { state });
}

function rows({ posteriors: { width, counts, components, weights } }, size = SIZE) {
  return [...counts].map((count, i) => {
    const row = new Array(size).fill(0);
    for (let j = i * width; j < i * width + count; j++) row[components[j]] = weights[j];
    return row;
  });
}

const winners = (all) => all.map((row) => row.indexOf(Math.max(...row)));

it('exact gives the posteriors of their definition', () => {
  const found = rows(assigner({ method: 'exact', minPosterior: 1e-12 })(grid(2)));
  expect(largestGap(found.flat(), naivePosteriors(mixture, grid(2)).flat())).toBeLessThan(1e-5);
});

it.each(assignmentSlot.methods.map(({ name }) => name))(
  '%s gives posteriors that sum to 1, with or without a grid',
  (method) => {
    for (const descriptors of [grid(3), { ...grid(3), gridWidth: undefined }]) {
      const sums = rows(assigner({ method })(descriptors)).map((row) => row.reduce((sum, weight) => sum + weight));
      expect(largestGap(sums, new Array(140).fill(1))).toBeLessThan(1e-5);
    }
  },
);

describe("the thesis's search", () => {
  it.each([{ method: 'ntn-spatial' }, { method: 'ntn-logmax' }])(
    '$method finds the exact winner at delta 1',
    (choice) => {
      fc.assert(
        fc.property(fc.nat(), (seed) => {
          expect(winners(rows(assigner({ ...choice, delta: 1 })(grid(seed))))).toEqual(
            winners(naivePosteriors(mixture, grid(seed))),
          );
        }),
      );
    },
  );

  it('evaluates fewer Gaussians as delta falls', () => {
    const [strict, usual] = [1, 0.09].map((delta) => assigner({ method: 'ntn-spatial', delta })(grid(4)).evaluated);
    expect(usual).toBeLessThan(strict / 2);
  });

  it('log-max gives one Gaussian all the weight', () => {
    expect(new Set(rows(assigner({ method: 'ntn-logmax' })(grid(4))).flat())).toEqual(new Set([0, 1]));
  });
});

describe('ntn', () => {
  const shifted = (descriptors, by) => ({ ...descriptors, values: descriptors.values.map((value) => value + by) });

  it('equals exact when no neighbour is near enough', () => {
    const few = randomMixture(16, DIMS, seededRandom(1));
    const [ours, exact] = [{ timeRadius: 0, spaceRadius: 0 }, { method: 'exact' }].map((choice) =>
      rows(assigner({ ...choice, minPosterior: 1e-3 }, few)(grid(5)), 16).flat(),
    );
    expect(largestGap(ours, exact)).toBeLessThan(1e-6);
  });

  it('scores only the candidates of a picture that stands still, and finds the same', () => {
    const assign = assigner({ spaceRadius: 0 });
    const [first, second] = [assign(grid(5)), assign(grid(5))];
    expect(first.evaluated).toBe(140 * SIZE);
    expect(second.evaluated).toBeLessThanOrEqual(140 * 16);
    expect(largestGap(rows(first).flat(), rows(second).flat())).toBeLessThan(1e-4);
  });

  it("borrows its neighbours' candidates in a first frame", () => {
    expect(assigner({})(grid(5)).evaluated).toBeLessThan(0.8 * 140 * SIZE);
  });

  it('measures drift from the anchor, so small steps add up', () => {
    const assign = assigner({ spaceRadius: 0, timeRadius: 0.5 });
    const full = [0, 0.3, 0.6, 0.9].map((by) => assign(shifted(grid(5), by)).evaluated === 140 * SIZE);
    expect(full).toEqual([true, false, true, false]);
  });

  it('drops its cache at fixed counts, and when the grid changes', () => {
    const assign = assigner({ spaceRadius: 0, refresh: 2 });
    const full = (descriptors) => assign(descriptors).evaluated === 140 * SIZE;
    expect([full(grid(5)), full(grid(5))]).toEqual([true, false]);
    expect(assign.state.cache).toBeNull();
    expect([full(grid(5)), full({ ...grid(5), gridWidth: 20 })]).toEqual([true, true]);
  });
});
