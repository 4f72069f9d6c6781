import { describe, expect, it } from 'vitest';
import { featureSlot } from '../../src/methods/features/slot.js';
import { zeros } from '../../src/methods/maths/matrix.js';
import { dot } from '../../src/methods/maths/vector.js';
import { resizeInto } from '../../src/methods/picture/resize.js';
import { choose } from '../../src/methods/slot.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { largestGap, picture, scene } from '../support/synthetic.js';

const sift = (image, options = {}) => choose(featureSlot, options).describe(image, freshArrays);
const plain = { noiseFloor: 0, smoothing: 0 };

describe('dense SIFT', () => {
  it("has VLFeat's grid, and places each descriptor at its centre", () => {
    const { count, gridWidth, positions } = sift(
      picture(() => 0, 768, 576),
      { maxPixels: 640 * 480 },
    );
    expect([count, gridWidth]).toEqual([18_096, 156]);
    expect(largestGap(positions.subarray(0, 4), [9.5 / 640, 9.5 / 480, 13.5 / 640, 9.5 / 480])).toBeLessThan(1e-7);
  });

  it.each([
    [0, (x) => 2 * x],
    [1, (x, y) => 2 * (x + y)],
    [2, (_, y) => 2 * y],
    [4, (x) => 200 - 2 * x],
    [7, (x, y) => 100 + 2 * (x - y)],
  ])('puts a ramp in orientation %i', (orientation, level) => {
    const { values } = sift(picture(level, 19, 19), plain);
    const own = values.filter((_, d) => d % 8 === orientation);
    expect(dot(own, own)).toBeCloseTo(1, 3);
  });

  it('ignores brightness and contrast', () => {
    const dim = (x, y) => Math.round(scene(1)(x, y) / 4) + 30;
    const [a, b] = [dim, (x, y) => 2 * dim(x, y) + 3].map((level) => sift(picture(level), plain).values);
    expect(largestGap(a, b)).toBeLessThan(1e-3);
  });

  it('gives zeros for a flat picture, and shrinks faint texture', () => {
    expect(
      sift(
        picture(() => 90),
        plain,
      ).values.every((value) => value === 0),
    ).toBe(true);
    const { values } = sift(
      picture((x) => x, 19, 19),
      { noiseFloor: 10, smoothing: 0 },
    );
    expect(dot(values, values)).toBeLessThan(0.1);
  });

  it('gives no descriptor for a picture that is too small', () => {
    expect([sift(picture(scene(1), 18, 50)).count, sift(picture(scene(1), 1, 1)).count]).toEqual([0, 0]);
  });
});

describe('resizing', () => {
  it('averages over each output pixel', () => {
    const { values } = resizeInto(
      zeros(1, 2),
      picture((x, y) => 30 * x + 10 * y, 3, 2),
      'luma',
    );
    expect(largestGap(values, [15, 55])).toBeLessThan(1e-4);
  });

  it('reads the same colour from RGB and from video planes', () => {
    const rgb = { width: 1, height: 1, format: 'rgb24', pixels: Uint8Array.of(255, 0, 0) };
    const yuv = { width: 1, height: 1, format: 'yuv420p', pixels: Uint8Array.of(81, 90, 240) };
    for (const component of ['luma', 'blue', 'red']) {
      const [a, b] = [rgb, yuv].map((image) => resizeInto(zeros(2, 2), image, component, 1).values);
      expect(largestGap(a, b)).toBeLessThan(0.7);
    }
  });
});
