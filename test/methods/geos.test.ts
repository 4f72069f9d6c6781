import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as plain from '../../src/kernels/plain/geodesic.js';
import { bestOf, posteriorOf, proposer } from '../../src/methods/cleaning/geos.js';
import { cleanerSlot } from '../../src/methods/cleaning/slot.js';
import { areaOf, runsOf } from '../../src/methods/detection/blobs.js';
import { outlined } from '../../src/methods/detection/outline.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { choose } from '../../src/methods/slot.js';
import { largestGap, matrix, normal } from '../support/synthetic.js';

const MODEL = { gamma: 0.3, nu: 8, mu: 2, lambda: 1, eta: 5 };

function scanned(guide, gamma, start, passes) {
  const distances = start.slice();
  for (let pass = 0; pass < passes; pass++) plain.scan(distances, guide, gamma);
  return distances;
}

function dijkstra({ values, columns }, gamma, start) {
  const distances = [...start];
  const left = new Set(distances.keys());
  while (left.size > 0) {
    const at = [...left].reduce((best, own) => (distances[own] < distances[best] ? own : best));
    left.delete(at);
    for (const other of left) {
      const [dx, dy] = [(other % columns) - (at % columns), Math.floor(other / columns) - Math.floor(at / columns)];
      if (Math.max(Math.abs(dx), Math.abs(dy)) > 1) continue;
      distances[other] = Math.min(
        distances[other],
        distances[at] + Math.hypot(dx, dy, gamma * (values[at] - values[other])),
      );
    }
  }
  return distances;
}

it('is the chamfer distance where the picture does not count', () => {
  const start = matrix(7, 9, (y, x) => (y === 2 && x === 6 ? 0 : 1e6)).values;
  const wanted = matrix(
    7,
    9,
    (y, x) =>
      Math.max(Math.abs(y - 2), Math.abs(x - 6)) + (Math.SQRT2 - 1) * Math.min(Math.abs(y - 2), Math.abs(x - 6)),
  );
  expect(largestGap(scanned(wanted, 0, start, 1), wanted.values)).toBeLessThan(1e-5);
});

it("reaches Dijkstra's distances from above, and stays under its start", () => {
  const check = fc.property(
    fc.nat(),
    fc.integer({ min: 1, max: 8 }),
    fc.integer({ min: 1, max: 8 }),
    (seed, rows, columns) => {
      const random = seededRandom(seed);
      const [guide, { values: start }] = [0, 1].map(() => matrix(rows, columns, () => 30 * random()));
      const exact = dijkstra(guide, 0.5, start);
      expect(largestGap(scanned(guide, 0.5, start, 20), exact)).toBeLessThan(1e-4);
      expect(scanned(guide, 0.5, start, 1).every((own, i) => own >= exact[i] - 1e-4 && own <= start[i])).toBe(true);
    },
  );
  fc.assert(check, { numRuns: 30 });
});

function filtered(text, specks, holes) {
  const odds = matrix(1, text.length, (_, x) => 8 * text[x] - 4);
  const field = { odds, guide: matrix(1, text.length, () => 0) };
  const model = { ...MODEL, mu: 1, nu: 1000 };
  const values = [...plain.filtered(plain.signedDistances(field, model), field.guide, 0, specks, holes)];
  expect([...proposer(model, [specks], [holes])(field)[0].mask]).toEqual(values.map((own) => Number(own > 0)));
  return values;
}

it('leaves an edge where it is, and removes specks and holes', () => {
  expect(filtered('000000111111', 2, 2)).toEqual([-8, -7, -6, -5, -3, -1, 1, 3, 5, 6, 7, 8]);
  expect(
    filtered('000001000000111111011111', 2, 2)
      .map((own) => Number(own > 0))
      .join(''),
  ).toBe('000000000000111111111111');
  expect(filtered('000010001111101111', 1, 2).map((own) => 0 - own)).toEqual(filtered('111101110000010000', 2, 1));
});

const noisy = (seed, side) => {
  const random = seededRandom(seed);
  return {
    odds: matrix(side, side, (_, x) => (x < side / 2 ? -3 : 3) + 3 * normal(random)),
    guide: matrix(side, side, () => 9 * random()),
  };
};

it('gives the same proposals from shared transforms as one by one', () => {
  const field = noisy(1, 20);
  const shared = proposer(MODEL, [1, 2, 3], [1, 2, 3])(field).map((own) => ({ ...own, mask: own.mask.slice() }));
  for (const own of shared) expect(proposer(MODEL, [own.specks], [own.holes])(field)).toEqual([own]);
  const chances = posteriorOf(shared, 20);
  expect(
    chances.every((own, i) =>
      shared.every(({ mask }) => mask[i] === shared[0].mask[i])
        ? Math.abs(own - shared[0].mask[i]) < 1e-6
        : own > 0 && own < 1,
    ),
  ).toBe(true);
});

it('never has less energy than the best of all masks', () => {
  const field = noisy(2, 4);
  let least = Infinity;
  for (let bits = 0; bits < 1 << 16; bits++)
    least = Math.min(
      least,
      plain.energyOf(
        new Uint8Array(16).map((_, i) => (bits >> i) & 1),
        field,
        MODEL,
      ),
    );
  const { energy } = bestOf(proposer(MODEL, [1, 2], [1, 2])(field));
  expect(energy).toBeGreaterThanOrEqual(least);
  expect(energy).toBeLessThan(0.7 * least);
});

it.each([{}, { search: 'exhaustive' }, { decide: 'mean' }, { blur: 1 }, { method: 'blur' }])(
  'cleans a noisy mask with %j',
  (choice) => {
    const random = seededRandom(4);
    const truth = matrix(60, 60, (y, x) => Number(Math.hypot(x - 30, y - 30) < 15));
    const odds = matrix(60, 60, (y, x) => 8 * (truth.values[60 * y + x] - 0.5) * (random() < 0.04 ? -1 : 1));
    const cleaner = choose(cleanerSlot, choice);
    const mask = new Uint8Array(3600);
    cleaner.clean(cleaner.start(), { odds, guide: { ...truth, values: truth.values.map((own) => 40 * own) } }, mask);
    expect(mask.filter((own, i) => own !== truth.values[i]).length).toBeLessThan(25);
  },
);

it("fills the holes that speckle leaves in a radar target's alarms", () => {
  const random = seededRandom(5);
  const rows = Array.from({ length: 40 }, (_, y) =>
    Float32Array.from(
      { length: 40 },
      (_, x) => -Math.log(random()) * (Math.abs(x - 19.5) < 10 && Math.abs(y - 19.5) < 5 ? 20 : 1),
    ),
  );
  const alarms = runsOf(
    Uint8Array.from(
      rows.flatMap((row) => [...row]),
      (own) => own > 12,
    ),
    40,
  ).map((run) => ({ ...run, clutter: 1, threshold: 12 }));
  expect(areaOf(alarms)).toBeLessThan(130);
  expect(Math.abs(areaOf(outlined(alarms, { top: 0, rows })) - 200)).toBeLessThan(20);
});
