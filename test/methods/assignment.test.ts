import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { assignmentSlot } from '../../src/methods/assignment/slot.js';
import { hardness } from '../../src/methods/codebook/q-gmm.js';
import { codebookSlot } from '../../src/methods/codebook/slot.js';
import { asMatrix } from '../../src/methods/descriptors.js';
import { rowsOf } from '../../src/methods/maths/matrix.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { argMax, squaredGap, sum } from '../../src/methods/maths/vector.js';
import { assignTo } from '../../src/methods/mixture/assign.js';
import { choose } from '../../src/methods/slot.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { naivePosteriors } from '../support/naive.js';
import { largestGap, learning, matrix, randomMixture, wanderingGrid } from '../support/synthetic.js';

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
      const sums = rows(assigner({ method })(descriptors)).map((row) => row.reduce((total, weight) => total + weight));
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

describe('the tree', () => {
  it('at threshold 0 gives the exact posteriors', () => {
    const found = rows(assigner({ method: 'tree', threshold: 0, minPosterior: 1e-12 })(grid(2)));
    expect(largestGap(found.flat(), naivePosteriors(mixture, grid(2)).flat())).toBeLessThan(1e-4);
  });

  it('evaluates few Gaussians where they lie in clumps, and finds the same winners', () => {
    const clumped = {
      ...mixture,
      means: matrix(SIZE, DIMS, (k, d) => mixture.means.values[k * DIMS + d] + (d === k % 6 ? 9 : 0)),
    };
    const points = {
      ...grid(4),
      values: grid(4).values.map((value, i) => value + (i % DIMS === Math.floor(i / DIMS) % 6 ? 9 : 0)),
    };
    const assigned = assigner({ method: 'tree' }, clumped)(points);
    expect(assigned.evaluated).toBeLessThan(0.6 * SIZE * points.count);
    expect(winners(rows(assigned))).toEqual(winners(naivePosteriors(clumped, points)));
  });
});

it('ntn-vq at delta 1 gives the nearest words, and at its default looks at fewer', () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const nearest = rowsOf(asMatrix(grid(seed))).map((point) =>
        argMax(rowsOf(mixture.means).map((mean) => -squaredGap(point, mean))),
      );
      const strict = assigner({ method: 'ntn-vq', delta: 1 })(grid(seed));
      expect(winners(rows(strict))).toEqual(nearest);
      expect(assigner({ method: 'ntn-vq' })(grid(seed)).evaluated).toBeLessThan(strict.evaluated);
    }),
    { numRuns: 20 },
  );
});

describe('q-Gaussians', () => {
  const posteriors = (q) => rows(assigner({ method: 'exact', minPosterior: 1e-12 }, { ...mixture, q })(grid(2)));

  it('have the posteriors of Eq. 5.2, which tend to the Gaussian ones', () => {
    const [point] = rowsOf(asMatrix(grid(2)));
    const densities = rowsOf(mixture.variances).map((variances, k) => {
      const gap = sum(variances.map((variance, d) => (point[d] - rowsOf(mixture.means)[k][d]) ** 2 / variance));
      return (mixture.weights[k] * (1 + (0.2 / 1.8) * gap) ** -5) / Math.sqrt(variances.reduce((a, b) => a * b));
    });
    expect(
      largestGap(
        posteriors(1.2)[0],
        densities.map((density) => density / sum(densities)),
      ),
    ).toBeLessThan(1e-5);
    expect(largestGap(posteriors(1.00001).flat(), posteriors(1).flat())).toBeLessThan(1e-3);
  });

  it('assign more softly as q grows, and at q = 1 train to the GMM', () => {
    const points = asMatrix(grid(2));
    const [hard, middle, soft] = [1, 1.05, 1.5].map((q) => hardness(points, { ...mixture, q }));
    expect([hard > middle, middle > soft, soft > 0]).toEqual([true, true, true]);
    const [plain, longTailed] = [{}, { method: 'q-gmm', q: 1 }].map((own) =>
      choose(codebookSlot, { size: 3, ...own }).train(points, learning()),
    );
    expect(largestGap(longTailed.variances.values, plain.variances.values)).toBe(0);
  });
});
