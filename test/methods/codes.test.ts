import { expect, it } from 'vitest';
import { histogramOf } from '../../src/methods/encoder/histogram.js';
import { encoderSlot } from '../../src/methods/encoder/slot.js';
import { svCodeOf } from '../../src/methods/encoder/sv-coding.js';
import { featureSlot } from '../../src/methods/features/slot.js';
import { normalise } from '../../src/methods/maths/vector.js';
import { choose } from '../../src/methods/slot.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { largestGap, matrix, picture, scene, tinyModel } from '../support/synthetic.js';

const [{ parameters }] = tinyModel().channels;
const descriptors = choose(featureSlot).describe(picture(scene(5)), freshArrays);

function codeOf(encode, ...parts) {
  const encoder = choose(encoderSlot, encode).load(parameters, { method: 'exact' });
  const state = encoder.start();
  for (const part of parts) encoder.add(state, part);
  return encoder.finish(state);
}
const half = (lower) => {
  const [begin, end] = lower ? [120, 240] : [0, 120];
  return {
    ...descriptors,
    count: 120,
    values: descriptors.values.subarray(128 * begin, 128 * end),
    positions: descriptors.positions.subarray(2 * begin, 2 * end),
  };
};

// The others can't run on a Fisher model, and are tested on their own.
const ON_MIXTURES = ['fisher', 'supervector', 'sv-coding', 'histogram', 'statistics', 'vlad'];

it.each(ON_MIXTURES)('%s adds up over parts, and is zeros for nothing', (method) => {
  expect(largestGap(codeOf({ method }, half(false), half(true)), codeOf({ method }, descriptors))).toBeLessThan(1e-3);
  expect(Math.hypot(...codeOf({ method }))).toBe(0);
});

it("a pyramid is the whole frame's code and then each cell's, with equal energy for each grid", () => {
  const scaled = (part, by) => [...codeOf({}, part)].map((value) => value * by);
  const wanted = [...scaled(descriptors, Math.SQRT1_2), ...scaled(half(false), 0.5), ...scaled(half(true), 0.5)];
  expect(largestGap(codeOf({ pyramid: '1x1+2x1' }, descriptors), wanted)).toBeLessThan(1e-3);
});

it('histograms and super-vector codes follow their formulas', () => {
  const mixture = { variances: matrix(3, 1, () => 4), bins: Float32Array.of(0, 1, 0) };
  const sums = { mass: Float64Array.of(4, 9, 0), first: Float64Array.of(2, -6, 0) };
  expect(histogramOf(mixture, { mass: Float64Array.of(1, 4, 2) }, 1)).toEqual(Float32Array.of(0.6, 0.8));
  expect(largestGap(svCodeOf(mixture, sums, 0.5), normalise(Float32Array.of(2, 1, 3, -2, 0, 0)))).toBeLessThan(1e-6);
});
