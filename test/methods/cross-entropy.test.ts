import { expect, it } from 'vitest';
import { banana, fuzzy, localSearch, nearestOnly } from '../../bench/clustering-sets.js';
import { FORMS } from '../../src/methods/codebook/cross-entropy/cross-entropy.js';
import { lossOf, refit } from '../../src/methods/codebook/cross-entropy/search.js';
import { kMeans, seedCentres } from '../../src/methods/maths/k-means.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { indices, sum } from '../../src/methods/maths/vector.js';
import { largestGap, matrix, normal } from '../support/synthetic.js';

const line = (...values) => matrix(values.length, 1, (i) => values[i]);
const search = (form, points, size, more = {}) =>
  FORMS[form].run(points, { ...FORMS[form], rounds: 200, size, squared: true, ...more }, seededRandom(1));

it.each(['joint', 'coordinates'])(
  '%s finds the mean under squared distances, and the median under plain ones',
  (form) => {
    for (const [squared, centre, loss] of [
      [true, 2, 14],
      [false, 1, 5],
    ]) {
      const { centres, losses } = search(form, line(0, 1, 5), 1, { squared });
      expect(largestGap([centres.values[0], losses.at(-1)], [centre, loss])).toBeLessThan(0.01);
    }
  },
);

it.each(Object.keys(FORMS))('%s parts two pairs, with a loss that never rises and is the true one', (form) => {
  const points = line(0, 1, 10, 11);
  const { centres, losses } = search(form, points, 2);
  expect(largestGap(centres.values.sort(), [0.5, 10.5])).toBeLessThan(0.01);
  expect(losses.at(-1)).toBeCloseTo(lossOf(points, centres.values, true), 6);
  expect(losses.every((loss, i) => i === 0 || loss <= losses[i - 1] + 1e-9)).toBe(true);
});

it.each(['joint', 'labels'])('%s reaches the best of all partitions', (form) => {
  const random = seededRandom(3);
  const points = matrix(9, 2, () => normal(random));
  const scatter = (members) =>
    sum(
      [0, 1].map((d) => {
        const values = members.map((i) => points.values[2 * i + d]);
        return sum(values.map((value) => (value - sum(values) / values.length) ** 2));
      }),
    );
  const best = Math.min(
    ...indices(256).map((bits) =>
      sum([0, 1].map((side) => scatter(indices(9).filter((i) => ((bits >> i) & 1) === side)))),
    ),
  );
  expect(search(form, points, 2).losses.at(-1)).toBeCloseTo(best, 2);
});

it('refits a bell to its elites by Eq. 12', () => {
  expect(refit({ mean: 0, deviation: 4 }, [1, 3], 0.7)).toEqual({
    mean: expect.closeTo(1.4),
    deviation: expect.closeTo(1.9),
  });
});

it("keeps each point's chances positive and summing to 1", () => {
  for (const row of search('labels', line(0, 1, 10, 11), 3).chances) {
    expect([sum(row), Math.min(...row) > 0]).toEqual([expect.closeTo(1, 9), true]);
  }
});

it('of its rivals, LVQ at rate 1 is k-means, and fuzzy weights fall with the squared distance', () => {
  const points = banana(seededRandom(1));
  const damped = localSearch(points, seedCentres(points, 4, seededRandom(2)), nearestOnly, 1, 3);
  expect(largestGap(damped.values, kMeans(points, 4, 3, seededRandom(2)).centres.values)).toBeLessThan(1e-4);
  expect(largestGap(fuzzy([1, 4]), [0.8, 0.2])).toBeLessThan(1e-9);
});
