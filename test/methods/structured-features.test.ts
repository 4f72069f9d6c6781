import { describe, expect, it } from 'vitest';
import { nearestPlaces } from '../../src/methods/features/pair.js';
import { featureSlot } from '../../src/methods/features/slot.js';
import { covarianceAt } from '../../src/methods/manifolds/covariances.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { indices, isZero, squaredGap } from '../../src/methods/maths/vector.js';
import { choose } from '../../src/methods/slot.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { describe as describeFrames } from '../../src/operators/describe.js';
import { film, largestGap, picture, scene, shotEnd, through } from '../support/synthetic.js';

const described = (choice, image) => choose(featureSlot, choice).describe(image, freshArrays);
const rowAt = ({ values, dims }, i) => values.subarray(i * dims, (i + 1) * dims);

it.each(['region-covariance', 'local-colour', 'pair'])(
  '%s gives nothing for a tiny picture, and finite values for a flat one',
  (method) => {
    expect(
      described(
        { method },
        picture(() => 9, 3, 3),
      ).count,
    ).toBe(0);
    const { count, values } = described(
      { method },
      picture(() => 255),
    );
    expect(count).toBeGreaterThan(0);
    expect(values.every(Number.isFinite)).toBe(true);
  },
);

it("a region covariance holds its patch's variances", () => {
  const ramp = described(
    { method: 'region-covariance' },
    picture((x) => 2 * x),
  );
  const lower = covarianceAt(rowAt(ramp, ramp.gridWidth + 3), 13);
  const variances = indices(13).map((i) => lower[(i * (i + 3)) / 2] - 2e-3);
  // Only luma varies on a ramp: 20 even steps of 2 levels, in units of 32.
  expect(
    largestGap(
      variances,
      indices(13).map((i) => (i === 8 ? (20 ** 2 - 1) / 12 / 16 ** 2 : 0)),
    ),
  ).toBeLessThan(1e-4);
  expect([...ramp.positions.subarray(0, 2)]).toEqual([Math.fround(10 / 96), 10 / 64]);
});

it("local colour is each cell's mean and deviation", () => {
  const cells = rowAt(
    described(
      { method: 'local-colour' },
      picture((x, y) => (y < 8 ? 100 : 40 + 20 * (x % 2))),
    ),
    0,
  );
  expect(
    largestGap(
      cells.map((value) => 512 * value),
      indices(16).flatMap((cell) => (cell < 8 ? [100, 0, 0, 0, 0, 0] : [50, 10, 0, 0, 0, 0])),
    ),
  ).toBeLessThan(0.05);
});

it('block subspaces need five frames of one shot, ignore brightness, and tell motion from stillness', async () => {
  const texture = (x, y) => scene(1)(4 * x, 4 * y) / 2;
  const subspaces = (frames) => through(frames, describeFrames({ method: 'block-subspaces' }));
  const moving = film(6, (x, y, t) => texture(x + t, y) + 20);
  const [first, second] = await subspaces(moving);
  expect([first.count, second.dims]).toEqual([12 * 8, 180]);
  expect(await subspaces([...moving.slice(0, 3), shotEnd(), ...moving.slice(3)])).toHaveLength(1);
  const [brighter] = await subspaces(film(5, (x, y, t) => texture(x + t, y) + 20 + 9 * t));
  const [still] = await subspaces(film(5, (x, y) => texture(x, y) + 20));
  expect(squaredGap(brighter.values, first.values)).toBeLessThan(0.01 * squaredGap(still.values, first.values));
});

describe('a pair', () => {
  it.each([0.1, Infinity])('finds the nearest place within %f', (reach) => {
    const random = seededRandom(1);
    const [places, others] = [400, 60].map((length) => Float32Array.from({ length }, () => random() ** 2));
    const wanted = indices(200).map((i) => {
      const gaps = indices(30).map((j) =>
        Math.hypot(others[2 * j] - places[2 * i], others[2 * j + 1] - places[2 * i + 1]),
      );
      return Math.min(...gaps) < reach ? gaps.indexOf(Math.min(...gaps)) : -1;
    });
    expect([...nearestPlaces(places, others, reach)]).toEqual(wanted);
  });

  it('has both features of each place', () => {
    const image = picture(scene(2));
    const [first, second] = [{ method: 'dense-sift' }, { method: 'dense-sift', smoothing: 2 }];
    const [pair, ...parts] = [{ method: 'pair', first, second }, first, second].map((choice) =>
      described(choice, image),
    );
    expect([...rowAt(pair, 77)]).toEqual(parts.flatMap((part) => [...rowAt(part, 77)]));
    expect(choose(featureSlot, { method: 'pair' }).form).toEqual({ split: 128 });
  });

  it('has motion only where something moves', async () => {
    const frames = film(2, (x, y, t) => scene(1)(3 * (x < 30 ? x + 2 * t : x), 3 * y));
    const [pair] = await through(frames, describeFrames({ method: 'pair', second: { method: 'motion' } }));
    const moves = (column) => !isZero(rowAt(pair, 5 * pair.gridWidth + column).subarray(128));
    expect([moves(1), moves(pair.gridWidth - 1)]).toEqual([true, false]);
  });

  it('refuses sound, and motion in first place', () => {
    expect(() => choose(featureSlot, { method: 'pair', second: { method: 'mfcc' } })).toThrow('channel of its own');
    expect(() => choose(featureSlot, { method: 'pair', first: { method: 'motion' } })).toThrow('features.second');
    expect(() => choose(featureSlot, { method: 'pair', second: { stpe: 1 } })).toThrow('"features.second.step"');
  });
});
