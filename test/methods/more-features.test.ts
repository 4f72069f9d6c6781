import { describe, expect, it } from 'vitest';
import { asMatrix } from '../../src/methods/descriptors.js';
import { findPoints, harris, hessian } from '../../src/methods/features/affine/points.js';
import { adaptShape } from '../../src/methods/features/affine/shape.js';
import { featureSlot } from '../../src/methods/features/slot.js';
import { columnMoments, rowsOf } from '../../src/methods/maths/matrix.js';
import { argMax, dot, indices, quantile } from '../../src/methods/maths/vector.js';
import { flowBetween } from '../../src/methods/motion/flow.js';
import { mirrored, pictureBytes } from '../../src/methods/picture/frame.js';
import { choose } from '../../src/methods/slot.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { film, largestGap, matrix, picture, scene } from '../support/synthetic.js';

const described = (choice, own) => choose(featureSlot, choice).describe(own, freshArrays);
const typical = (descriptors) => columnMoments(asMatrix(descriptors)).mean;

function streamed(choice, frames, every = 1) {
  const { timeline } = choose(featureSlot, choice);
  const state = timeline.start();
  return frames.flatMap((frame, i) => timeline.step(state, frame, i % every === 0) ?? []);
}

it.each(featureSlot.methods.map(({ name }) => name))(
  '%s takes any size, and gives finite values within the frame',
  (method) => {
    for (const size of [
      [1, 1],
      [3, 200],
      [27, 26],
      [131, 97],
    ]) {
      for (const level of [scene(1), () => 0]) {
        const { values, count, dims, positions } = described({ method }, picture(level, ...size));
        expect([values.length, positions.length]).toEqual([count * dims, 2 * count]);
        expect([values.every(Number.isFinite), positions.every((place) => place > 0 && place < 1)]).toEqual([
          true,
          true,
        ]);
      }
    }
  },
);

it.each(['dense-sift', 'sift-hue', 'dense-hog', 'dense-lbp'])(
  '%s at two scales is each of them, one after the other',
  (method) => {
    const own = picture(scene(1), 120, 80);
    const apart = [9600, 4800].flatMap((maxPixels) => [...described({ method, maxPixels }, own).values]);
    expect(largestGap(described({ method, scales: 2 }, own).values, apart)).toBe(0);
  },
);

it.each(['gray', 'rgb24', 'yuv420p'])('with `mirror`, a %s picture and its mirror image are the same', (format) => {
  const own = {
    width: 40,
    height: 30,
    format,
    pixels: new Uint8Array(pictureBytes({ width: 40, height: 30, format })).map((_, i) => (i * i) % 251),
  };
  const gap = (mirror) =>
    largestGap(...[own, mirrored(own)].map((view) => typical(described({ method: 'sift-hue', mirror }, view))));
  expect([gap(true) < 1e-6, gap(false) > 1e-3]).toEqual([true, true]);
});

it("HOG puts a ramp in its direction's bin of each cell", () => {
  for (const [bin, level] of [
    [0, (x) => 2 * x],
    [2, (_, y) => 2 * y],
    [5, (x, y) => 250 - x - y],
  ]) {
    const wanted = indices(32).map((d) => (d % 8 === bin ? 0.5 : 0));
    expect(largestGap(typical(described({ method: 'dense-hog', noiseFloor: 0 }, picture(level))), wanted)).toBeLessThan(
      0.03,
    );
  }
});

it('LBP does not change when the grey levels are stretched', () => {
  const level = (x, y) => Math.round(scene(2)(x, y) / 3);
  const [dim, bright] = [1, 2].map((gain) =>
    described(
      { method: 'dense-lbp' },
      picture((x, y) => 10 * gain + gain * level(x, y)),
    ),
  );
  expect([dim.dims, largestGap(dim.values, bright.values), new Set(dim.values).size > 100]).toEqual([236, 0, true]);
});

it('hues tell red from blue, and grey has none', () => {
  const hues = (colour) => {
    const pixels = Uint8Array.from({ length: 3 * 40 * 40 }, (_, i) => colour[i % 3]);
    return typical(described({ method: 'sift-hue' }, { width: 40, height: 40, format: 'rgb24', pixels })).slice(128);
  };
  expect([argMax(hues([200, 0, 0])), argMax(hues([0, 0, 200]))]).toEqual([11, 35]);
  expect(Math.max(...hues([90, 90, 90]))).toBeLessThan(0.01);
});

describe('affine points', () => {
  const blob = (across, down, shear = 0) =>
    picture(
      (x, y) => 30 + 200 * Math.exp(-(((x - 80) / across) ** 2 + ((y - 60 - shear * (x - 80)) / down) ** 2) / 2),
      160,
      120,
    );

  it('find a blob at its place and in proportion to its size', () => {
    const [small, large] = [2.5, 5].map((sigma) => findPoints(blob(sigma, sigma), 1e6, hessian, 1)[0]);
    expect(small.level.columns / large.level.columns).toBeGreaterThan(1.6);
    expect(small.level.columns / large.level.columns).toBeLessThan(2.4);
    expect(((small.x + 0.5) * 160) / small.level.columns).toBeCloseTo(80.5, -0.5);
  });

  it('find the corners of a square, and not its sides', () => {
    const points = findPoints(
      picture((x, y) => (Math.abs(x - 80) < 40 && Math.abs(y - 60) < 40 ? 200 : 30), 160, 120),
      1e6,
      harris,
      1,
    );
    const offsets = points
      .filter(({ level }) => level.columns > 60)
      .map(({ level, x, y }) => [(160 * (x + 0.5)) / level.columns - 80, (120 * (y + 0.5)) / level.rows - 60]);
    expect(new Set(offsets.map((offset) => String(offset.map(Math.sign)))).size).toBe(4);
    expect(offsets.flat().every((offset) => Math.abs(offset) > 32)).toBe(true);
  });

  it('take the shape of a stretched and sheared blob', () => {
    const { a, b } = adaptShape(findPoints(blob(6, 3, 0.4), 1e6, hessian, 1)[0]);
    expect([a > 1.15, a < 1.5, b / a > 0.2, b / a < 0.45]).toEqual([true, true, true, true]);
  });
});

describe('motion', () => {
  const ground = (x, y) => scene(3)(2 * x, 2 * y);
  const moving = (speed, pan) =>
    film(4, (x, y, t) =>
      Math.abs(x - 40 - speed * t) < 14 && Math.abs(y - 32) < 14
        ? scene(4)(3 * (x - speed * t), 3 * y)
        : ground(x + pan * t, y),
    );

  it('finds a shift to a fraction of a pixel', () => {
    const flow = flowBetween(
      matrix(64, 96, (y, x) => ground(x, y)),
      matrix(64, 96, (y, x) => ground(x - 3.4, y + 1.2)),
    );
    expect(
      largestGap(
        flow.map(({ values }) => quantile(values, 0.5)),
        [3.4, -1.2],
      ),
    ).toBeLessThan(0.1);
  });

  it("describes a thing's direction, and nothing where all is still", () => {
    const direction = (speed) => argMax(typical(streamed({ method: 'motion' }, moving(speed, 0))[0]).slice(0, 8));
    expect([direction(1.5), direction(-1.5)]).toEqual([0, 4]);
    expect(streamed({ method: 'motion' }, moving(0, 0)).map(({ count }) => count)).toEqual([0, 0, 0]);
  });

  it('runs from a sampled frame to the very next', () => {
    const all = streamed({ method: 'motion' }, moving(1, 1));
    expect(streamed({ method: 'motion' }, moving(1, 1), 2)).toEqual([all[0], all[2]]);
  });
});

describe('MFCC', () => {
  const sound = (hertz, gain) =>
    Int16Array.from({ length: 8000 }, (_, t) => gain * (((t * hertz) / 16_000) % 1) + 0.2 * gain * Math.sin(t * t));
  const rows = (samples, each = 640) =>
    streamed(
      { method: 'mfcc' },
      indices(Math.ceil(8000 / each)).map((i) => ({ sound: samples.subarray(i * each, (i + 1) * each) })),
    ).flatMap((own) => rowsOf(asMatrix(own)));

  it('gives 38 values every 10 ms, however the sound is cut into frames', () => {
    expect([rows(sound(220, 9000)).length, rows(sound(220, 9000))[0].length]).toEqual([40, 38]);
    expect(rows(sound(220, 9000), 97)).toEqual(rows(sound(220, 9000)));
  });

  it('tells timbres apart and not loudness, and gives nothing for silence', () => {
    const [loud, soft, high] = [sound(220, 9000), sound(220, 2000), sound(1900, 9000)].map((own) => rows(own)[5]);
    expect(largestGap(loud, soft)).toBeLessThan(0.05);
    expect(largestGap(loud, high) ** 2).toBeGreaterThan(0.05 * dot(loud, loud));
    expect(rows(sound(220, 0))).toEqual([]);
  });
});
