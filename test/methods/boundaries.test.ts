import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { contrastOf } from '../../src/methods/boundaries/cumani.js';
import { boundarySlot } from '../../src/methods/boundaries/slot.js';
import { contrastAt, edgelsIn, findEdgels, oriented, reversed } from '../../src/methods/boundaries/subpixel.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { blurInto, componentsOf, labOf } from '../../src/methods/picture/bands.js';
import { choose } from '../../src/methods/slot.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { largestGap, scene } from '../support/synthetic.js';

/** In doubles, so that the checks are of the formulas and not of rounding. */
const bands = (width, height, functions, Kind = Float64Array) => ({
  width,
  height,
  count: functions.length,
  values: Kind.from(
    functions.flatMap((f) => Array.from({ length: width * height }, (_, i) => f(i % width, Math.floor(i / width)))),
  ),
});
const around = (x, y, functions) =>
  contrastAt(
    bands(
      3,
      3,
      functions.map((f) => (i, j) => f(x + i - 1, y + j - 1)),
    ),
    1,
    1,
  );
const edgelsOf = (image, least = 0) =>
  findEdgels(image, contrastOf({ ...image, values: Float32Array.from(image.values) }), least);
const squareAt = (image, x, y) =>
  [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
  ].map(([u, v]) => contrastAt(image, x + u, y + v));

function quadratics(count, seed) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => {
    const [a, b, c, d, e] = Array.from({ length: 5 }, () => 2 * random() - 1);
    return (x, y) => a * x + b * y + c * x * x + d * x * y + e * y * y;
  });
}

describe('multiband contrast', () => {
  it('has the known values on (x^2 + y, xy) at (1, 1)', () => {
    const { most, least, nx, ny, slope } = around(1, 1, [(x, y) => x * x + y, (x, y) => x * y]);
    expect(largestGap([most, least, Math.atan2(ny, nx), slope], [6.854102, 0.145898, 0.553574, 8.908131])).toBeLessThan(
      1e-6,
    );
  });

  it('is the greatest over all directions, and its slope is its derivative along its own', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 4 }), fc.nat(), (count, seed) => {
        const functions = quadratics(count, seed);
        const { most, least, nx, ny, slope } = around(0, 0, functions);
        const along = (angle) =>
          functions.reduce(
            (sum, f) => sum + ((f(Math.cos(angle), Math.sin(angle)) - f(-Math.cos(angle), -Math.sin(angle))) / 2) ** 2,
            0,
          );
        expect(Math.max(...Array.from({ length: 2000 }, (_, i) => along((Math.PI * i) / 2000)))).toBeCloseTo(most, 4);
        expect(most + least).toBeCloseTo(along(0) + along(Math.PI / 2), 9);
        if (count === 1) expect(least).toBeCloseTo(0, 9);
        const [back, ahead] = [-1e-5, 1e-5].map((step) => around(step * nx, step * ny, functions).most);
        expect((ahead - back) / 2e-5).toBeCloseTo(slope, 4);
        expect(
          contrastOf(
            bands(
              3,
              3,
              functions.map((f) => (x, y) => f(x - 1, y - 1)),
              Float32Array,
            ),
          )[4] ** 2,
        ).toBeCloseTo(most, 4);
      }),
    );
  });

  it('ignores an orthogonal mix of the bands, and grows as the square of a scale', () => {
    const [f, g] = quadratics(2, 1);
    const mixed = [(x, y) => 3 * (0.6 * f(x, y) + 0.8 * g(x, y)), (x, y) => 3 * (0.8 * f(x, y) - 0.6 * g(x, y))];
    expect(around(1, 2, mixed).most).toBeCloseTo(9 * around(1, 2, [f, g]).most, 9);
  });
});

describe('subpixel edges', () => {
  const waves = bands(
    30,
    24,
    [1, 2].map((seed) => (x, y) => scene(seed)(2 * x, 2 * y)),
  );

  it.each([
    [3, 0.011],
    [2, 0.024],
    [1, 0.086],
  ])('a step of sigma %i between (g, -g) is placed within %f', (sigma, tolerance) => {
    const step = (at) => (x) =>
      Array.from({ length: 4000 }, (_, i) => Math.exp(-0.5 * (((i + 0.5) * (x - at)) / 4000 / sigma) ** 2)).reduce(
        (sum, height) => sum + (height * (x - at)) / 4000,
        0,
      );
    for (const at of [6, 6.1, 6.25, 6.5, 6.8]) {
      const edgels = edgelsOf(bands(13, 5, [step(at), (x) => -step(at)(x)]), 0.5);
      expect(edgels.map(({ maximum }) => maximum)).toEqual([true, true]);
      expect(
        largestGap(
          edgels.flatMap(({ x0, x1 }) => [x0, x1]),
          [at, at, at, at],
        ),
      ).toBeLessThan(tolerance + 5e-4);
    }
  });

  it.each([[1], [-1]])(
    'only the square about the origin has no orientation, and v turns %i times round it',
    (index) => {
      const image = bands(13, 13, [
        (i, j) => i - 5.5 + ((i - 5.5) ** 2 + index * (j - 5.5) ** 2) / 20,
        (_, j) => j - 5.5,
      ]);
      const squares = Array.from({ length: 100 }, (_, i) => [1 + (i % 10), 1 + Math.floor(i / 10)]);
      expect(squares.filter(([x, y]) => !oriented(squareAt(image, x, y)))).toEqual([[5, 5]]);
      const angles = squareAt(image, 5, 5).map(({ nx, ny }) => 2 * Math.atan2(ny, nx));
      const turns = angles
        .map((angle, i) => angles[(i + 1) % 4] - angle)
        .map((turn) => Math.atan2(Math.sin(turn), Math.cos(turn)));
      expect(turns.reduce((sum, turn) => sum + turn) / (2 * Math.PI)).toBeCloseTo(index, 9);
    },
  );

  it('do not depend on the signs given to n', () => {
    const random = seededRandom(1);
    for (let i = 0; i < 500; i++) {
      const square = squareAt(waves, 1 + (i % 25), 1 + Math.floor(i / 25));
      expect(
        edgelsIn(
          square.map((corner) => (random() < 0.5 ? reversed(corner) : corner)),
          0,
          0,
        ),
      ).toEqual(edgelsIn(square, 0, 0));
    }
  });

  it('join up, except at the rim and at squares with no orientation', () => {
    const ends = edgelsOf(waves).flatMap(({ x0, y0, x1, y1 }) => [
      [x0, y0],
      [x1, y1],
    ]);
    const loose = ends.filter(([x, y]) => ends.filter(([u, v]) => Math.hypot(x - u, y - v) < 1e-9).length !== 2);
    const excused = ([x, y]) =>
      x <= 1 ||
      y <= 1 ||
      x >= 28 ||
      y >= 22 ||
      [-1e-6, 1e-6].some((d) => !oriented(squareAt(waves, Math.floor(x + d), Math.floor(y + d))));
    expect(ends.length).toBeGreaterThan(200);
    expect(loose.filter((end) => !excused(end))).toEqual([]);
  });

  it('with four crossings, cut off the corners that differ from the saddle', () => {
    const corners = [3, -1, 3, -1].map((slope) => ({ most: 1, least: 0, nx: 1, ny: 0, slope }));
    expect(edgelsIn(corners, 0, 0).map(({ x0, y0, x1, y1 }) => [x0, y0, x1, y1])).toEqual([
      [0.75, 0, 1, 0.25],
      [0.25, 1, 0, 0.75],
    ]);
  });

  it('are the same from a strip with a halo as from the whole image', () => {
    const rows = (top, height) => {
      const image = bands(
        30,
        height,
        [1, 2].map((seed) => (x, y) => scene(seed)(2 * x, 2 * (y + top))),
        Float32Array,
      );
      const edgels = edgelsOf(blurInto({ ...image, values: image.values.slice() }, image, 1));
      return edgels.flatMap(({ x0, y0 }) => (y0 + top > 15 && y0 + top < 25 ? [x0, y0 + top] : []));
    };
    expect(rows(0, 40).length).toBeGreaterThan(50);
    expect(largestGap(rows(10, 21), rows(0, 40))).toBeLessThan(1e-3);
  });
});

describe('boundary strength', () => {
  const across = (functions) => {
    const { strength } = choose(boundarySlot)(bands(80, 40, functions, Float32Array), freshArrays);
    return [40, 15, 65].map(
      (x) => strength.filter((_, i) => Math.abs((i % 80) - x) <= 1).reduce((sum, value) => sum + value) / 120,
    );
  };

  it.each([
    ['hue alone', [() => 50, (x) => (x < 40 ? 20 : -20), () => 0]],
    ['texture alone', [(x, y) => (x < 40 ? 50 : 40 + 20 * ((x + y) % 2)), () => 0, () => 0]],
  ])('is high where %s changes, and low on either side', (_, functions) => {
    const [border, ...sides] = across(functions);
    expect(border).toBeGreaterThan(0.4);
    expect(Math.max(...sides)).toBeLessThan(0.05);
  });
});

it.each([
  [
    [255, 255, 255],
    [100, 0, 0],
  ],
  [
    [255, 0, 0],
    [53.24, 80.09, 67.2],
  ],
  [
    [0, 0, 255],
    [32.3, 79.19, -107.86],
  ],
  [
    [0, 0, 0],
    [0, 0, 0],
  ],
])('CIELAB of %j is %j', (rgb, lab) => {
  const size = { width: 1, height: 1 };
  expect(
    largestGap(
      labOf(componentsOf({ ...size, format: 'rgb24', pixels: Uint8Array.from(rgb) }, size), freshArrays).values,
      lab,
    ),
  ).toBeLessThan(0.1);
});
