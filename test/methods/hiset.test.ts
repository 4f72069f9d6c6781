import fc from 'fast-check';
import { expect, it } from 'vitest';
import { normalTail } from '../../src/methods/maths/gamma.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { indices, sum } from '../../src/methods/maths/vector.js';
import { addFrame, startActivity, zonesOf } from '../../src/methods/temporal/activity.js';
import {
  depthFor,
  equivalenceTest,
  haarOf,
  logBound,
  logNoncentralTail,
} from '../../src/methods/temporal/equivalence.js';
import { hiset, noiseOf } from '../../src/methods/temporal/hiset.js';
import { contains } from '../../src/methods/tracking/geometry.js';
import { largestGap, matrix, normal } from '../support/synthetic.js';

const SETTINGS = { delta: 1, alpha: 0.001, global: true };

function energiesOf(curve) {
  const depth = depthFor(curve.length);
  const coefficients = haarOf(curve, depth);
  return indices(depth + 1).map((level) =>
    sum(coefficients.slice((1 << level) >> 1, 1 << level).map((own) => own * own)),
  );
}

it('has the worked energies, p-values and bounds', () => {
  const curve = [3, 1, 1, 1, 0, 0, -1, -1];
  expect(largestGap(energiesOf(curve), [2, 8, 2])).toBeLessThan(1e-12);
  expect(
    largestGap(
      [
        [2, 1],
        [8, 1],
        [2, 2],
      ].map(([energy, freedom]) => Math.exp(logNoncentralTail(energy, freedom, 8))),
      [0.07864, 0.5, 0.04723],
    ),
  ).toBeLessThan(1e-5);
  const site = (values) => ({ size: 1, sums: haarOf(values, 2) });
  const [x, y] = [site(curve.map((own, t) => Math.SQRT2 * own + t)), site(indices(8))];
  expect(Math.exp(equivalenceTest(8, 2, 1)(x, y))).toBeCloseTo(0.5, 4);
  expect(equivalenceTest(8, 2, 1)(y, x)).toBe(equivalenceTest(8, 2, 1)(x, y));
  expect(equivalenceTest(8, 2, 2)(x, y)).toBeLessThan(-5);
  expect(
    largestGap(
      [2, 100].map((count) => Math.exp(logBound(count, depthFor(100), 0.001))),
      [0.316228, 0.076601],
    ),
  ).toBeLessThan(1e-6);
});

it('has the normal tail with one degree of freedom, far beyond where p underflows', () => {
  expect(logNoncentralTail(9, 1, 100)).toBeCloseTo(Math.log(normalTail(7) - normalTail(13)), 4);
  expect(logNoncentralTail(9, 1, 10_000)).toBeCloseTo(-(97 ** 2) / 2 - Math.log(97 * Math.sqrt(2 * Math.PI)), 2);
});

it('splits the energy of uneven blocks, and gives noise its degrees of freedom', () => {
  const blocks = [4, 4, 1, 1, 1, -2, -2, 5, 5, 5];
  expect(sum(energiesOf(blocks))).toBeCloseTo(sum(blocks.map((own) => own * own)), 9);
  const random = seededRandom(1);
  const trials = indices(2000).map(() => energiesOf(indices(100).map(() => normal(random))));
  expect(
    largestGap(
      [1, 1, 2, 4, 8, 16].map((freedom, level) => sum(trials.map((own) => own[level])) / 2000 / freedom),
      [1, 1, 1, 1, 1, 1],
    ),
  ).toBeLessThan(0.1);
});

/** Looks at every pair for every merge. */
function rescanned(planes, columns) {
  const depth = depthFor(planes.length);
  const test = equivalenceTest(planes.length, depth, 1);
  let regions = Array.from(planes[0], (_, site) => ({
    size: 1,
    sums: haarOf(
      planes.map((plane) => plane[site]),
      depth,
    ),
    sites: [site],
  }));
  const touch = (x, y) =>
    x.sites.some((a) =>
      y.sites.some((b) => Math.abs(a - b) === columns || (Math.abs(a - b) === 1 && Math.max(a, b) % columns > 0)),
    );
  return [touch, () => true].map((near) => {
    const costs = [];
    const rowFor = (x, floor) =>
      new Map(regions.map((y) => [y, y !== x && near(x, y) ? Math.max(test(x, y), floor(y)) : Infinity]));
    const table = new Map(regions.map((x) => [x, rowFor(x, () => -Infinity)]));
    while (regions.length > 1) {
      const [[cost, x, y]] = regions
        .flatMap((a) => regions.map((b) => [table.get(a).get(b), a, b]))
        .sort((a, b) => a[0] - b[0] || 0);
      if (cost > logBound(regions.length, depth, 0.001)) break;
      const both = {
        size: x.size + y.size,
        sums: x.sums.map((own, i) => own + y.sums[i]),
        sites: [...x.sites, ...y.sites],
      };
      regions = [...regions.filter((own) => own !== x && own !== y), both];
      table.set(
        both,
        rowFor(both, (other) => Math.min(table.get(x).get(other), table.get(y).get(other))),
      );
      for (const other of regions) table.get(other).set(both, table.get(both).get(other));
      costs.push(cost);
    }
    return costs;
  });
}

it('merges as a full rescan does, at costs that never fall', () => {
  const check = fc.property(fc.nat(), (seed) => {
    const random = seededRandom(seed);
    const planes = indices(32).map((t) => matrix(3, 4, (_, x) => (x === 1 ? t / 5 : 0) + normal(random)).values);
    const { costs } = hiset({ columns: 4, bands: [planes], noise: [1] }, SETTINGS);
    expect(costs).toEqual(rescanned(planes, 4));
    for (const phase of costs) expect(phase).toEqual([...phase].sort((a, b) => a - b));
  });
  fc.assert(check, { numRuns: 25 });
});

it.each([1, 2, 3])(
  'finds the 25 tiles and then the 3 classes of chessboard %i, with at most 3 wrong pixels',
  (seed) => {
    const random = seededRandom(seed);
    const truth = matrix(25, 25, (y, x) => (Math.floor(y / 5) + Math.floor(x / 5)) % 3).values;
    const planes = indices(100).map((j) =>
      truth.map((own) => [0, (2 * (j + 1)) / 100, 2 * Math.sin((Math.PI * (j + 1)) / 100)][own] + normal(random)),
    );
    const stack = { columns: 25, bands: [planes], noise: [1] };
    expect(noiseOf(planes)).toBeCloseTo(1, 1);
    expect(hiset(stack, { ...SETTINGS, global: false }).count).toBe(25);
    const { labels, count } = hiset(stack, SETTINGS);
    const classes = [2 * 25 + 2, 2 * 25 + 7, 2 * 25 + 12].map((site) => labels[site]);
    expect(count).toBe(3);
    expect(labels.filter((label, site) => label !== classes[truth[site]]).length).toBeLessThanOrEqual(3);
  },
);

it('proposes a zone for each of two lanes, and none for the verge', () => {
  const activity = startActivity(160, 120);
  const car = (id, x, top) => ({ id, runs: indices(24).map((y) => ({ y: top + y, x0: x, x1: x + 16 })) });
  for (let t = 0; t < 1600; t++)
    addFrame(activity, [car(1 + Math.floor(t / 19), 8 * (t % 19), t % 800 < 400 ? 16 : 80)]);
  const zones = zonesOf(activity, { delta: 2, alpha: 0.001 });
  expect([28, 60, 92].map((y) => zones.filter(({ corners }) => contains(corners, [80, y])).length)).toEqual([1, 0, 1]);
  expect(zones).toHaveLength(2);
});
