import fc from 'fast-check';
import { expect, it } from 'vitest';
import { speckle } from '../../bench/speckle.js';
import { connect } from '../../src/methods/detection/blobs.js';
import { loadForest, trainForest } from '../../src/methods/detection/boosted-trees.js';
import { chooseAmong } from '../../src/methods/detection/candidates.js';
import { fitCensored, LAWS } from '../../src/methods/detection/clutter.js';
import { gammaQuantile, gammaTail, inverseTrigamma, normalQuantile, trigamma } from '../../src/methods/maths/gamma.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { calibrate } from '../../src/methods/radar/calibration.js';
import { lonLatToPixels, pixelsToLonLat } from '../../src/methods/radar/georeference.js';
import { lineOf } from '../../src/methods/radar/lines.js';
import { UTM } from '../support/radar.js';

it('the gamma functions have their known values, and their inverses undo them', () => {
  expect(gammaQuantile(1, 1e-6)).toBeCloseTo(Math.log(1e6), 8);
  expect(gammaTail(4, 3)).toBeCloseTo(13 * Math.exp(-3), 9);
  expect(gammaTail(4, 12)).toBeCloseTo(373 * Math.exp(-12), 10);
  expect(normalQuantile(0.025)).toBeCloseTo(1.959964, 5);
  expect(trigamma(1)).toBeCloseTo(Math.PI ** 2 / 6, 8);
  for (const shape of [0.05, 0.7, 16, 1e4]) {
    expect(inverseTrigamma(trigamma(shape)) / shape).toBeCloseTo(1, 5);
    for (const tail of [0.1, 1e-15]) expect(gammaTail(shape, gammaQuantile(shape, tail)) / tail).toBeCloseTo(1, 4);
  }
});

it('a censored fit is not moved by bright outliers, nor by the censoring', () => {
  const samples = speckle(400, 400, 4).samples.map((value, i) => (i % 50 === 0 ? 300 : value));
  const fit = fitCensored(LAWS.gamma, samples, 16);
  expect([fit.mean, fit.variance]).toEqual([expect.closeTo(1, 2), expect.closeTo(0.25, 2)]);
  const random = seededRandom(1);
  const logs = samples.map((value) =>
    value === 300 ? 9 : Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()),
  );
  const { mean, variance } = fitCensored(LAWS['log-normal'], logs, 3);
  expect(Math.max(Math.abs(mean), Math.abs(variance - 1))).toBeLessThan(0.01);
});

it.each([1, 4, 10])('calibration finds the scale and the looks of %i-look speckle', (looks) => {
  const scene = speckle(256, 256, looks, () => 0.05);
  const forms = { intensity: (value) => value, amplitude: Math.sqrt, db: (value) => 10 * Math.log10(value) };
  for (const [scale, convert] of [...Object.entries(forms), ['db', (value) => forms.db(value) + 60]]) {
    const strip = { ...scene, samples: scene.samples.map(convert) };
    const found = calibrate(
      Array.from({ length: 256 }, (_, y) => lineOf(strip, y, [0])),
      {},
      false,
    );
    expect(found.scale).toBe(scale);
    expect(Math.abs(found.looks[0] / looks - 1)).toBeLessThan(0.12);
  }
});

it('runs are connected as their pixels are', () => {
  const pixels = fc
    .uniqueArray(fc.nat(199), { maxLength: 40 })
    .map((all) => all.sort((a, b) => a - b).map((i) => ({ y: Math.floor(i / 20), x0: i % 20, x1: (i % 20) + 1 })));
  fc.assert(
    fc.property(pixels, fc.nat(3), (runs, gap) => {
      const near = (a, b) => Math.max(Math.abs(a.y - b.y), Math.abs(a.x0 - b.x0)) <= gap + 1;
      const groups = connect(runs, gap);
      expect(groups.flat()).toHaveLength(runs.length);
      for (const group of groups) {
        const reached = new Set([group[0]]);
        for (const run of reached) for (const other of runs) if (near(run, other)) reached.add(other);
        expect(reached).toEqual(new Set(group));
      }
    }),
  );
});

it('no two chosen candidates share a pixel, and one is always chosen', () => {
  const tree = [-1, 0, 1, 0].map((parent) => ({ parent }));
  expect(chooseAmong(tree, [1, 2, 3, 0], -1)).toEqual([2, 3]);
  expect(chooseAmong(tree, [4, 2, 3, 0], -1)).toEqual([0]);
  expect(chooseAmong(tree, [-9, -8, -7, -6], -1)).toEqual([3]);
});

it('boosted trees learn a rule that no line can', () => {
  const random = seededRandom(1);
  const values = new Float32Array(2 * 1200).map(random);
  const labels = new Uint8Array(1200).map((_, i) => Math.hypot(values[2 * i] - 0.5, values[2 * i + 1] - 0.5) < 0.35);
  const forest = trainForest(
    { values, rows: 1000, columns: 2 },
    labels.subarray(0, 1000),
    new Array(1000).fill(1),
    100,
    random,
  );
  const right = [...labels.subarray(1000)].filter(
    (label, i) => loadForest(forest)(values.subarray(2000 + 2 * i)) > 0 === (label === 1),
  );
  expect(right.length).toBeGreaterThan(180);
});

it('pixels are placed on the Earth and back, by a transform or across the antimeridian by control points', () => {
  const points = [0, 50, 100].flatMap((x) =>
    [0, 100].map((y) => [x, y, ((179.5 + x / 100 + 180) % 360) - 180, 10 - y / 100]),
  );
  expect(pixelsToLonLat(UTM)(0, 0)).toEqual([expect.closeTo(3, 8), expect.closeTo(45.153477, 5)]);
  expect(pixelsToLonLat({ epsg: 4326, points })(75, 50)).toEqual([expect.closeTo(-179.75, 6), expect.closeTo(9.5, 6)]);
  for (const georeference of [UTM, { epsg: 4326, points }]) {
    expect(lonLatToPixels(georeference)(...pixelsToLonLat(georeference)(75, 20))).toEqual([
      expect.closeTo(75, 4),
      expect.closeTo(20, 4),
    ]);
  }
  expect(() => pixelsToLonLat({ transform: UTM.transform })).toThrow('names no coordinate system');
});
