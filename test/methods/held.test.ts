import { expect, it } from 'vitest';
import { MOST_REPEATS } from '../../src/kernels/types.js';
import { deferredSift, unmadeSift } from '../../src/methods/descriptors.js';
import { holder } from '../../src/methods/encoder/held.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { matrix } from '../support/synthetic.js';

const pca = { basis: matrix(1, 1, () => 1), bias: Float32Array.of(0) };
const mixture = { weights: Float32Array.of(1), means: matrix(1, 1, () => 0), variances: matrix(1, 1, () => 4) };

/** What frames of one value a cell release, as cell, value and weight. The radius is 1. */
function released(frames, placeOf = () => 0) {
  const all = [];
  const { add, empty } = holder(pca, mixture, 0.5, (_state, { values }, repeats) => {
    for (const [cell, count] of repeats.entries())
      if (count > 0) all.push([cell, Number(values[cell].toFixed(2)), count]);
  });
  const state = {};
  for (const [i, values] of frames.entries()) {
    const positions = new Float32Array(2 * values.length).fill(placeOf(i));
    add(state, { values: Float32Array.from(values), count: values.length, dims: 1, positions });
  }
  empty(state);
  empty(state);
  return all;
}

it('counts each frame once, and measures drift from the value that it holds', () => {
  expect(
    released([
      [5, 1],
      [5.6, 9],
      [6.2, 1],
      [6.2, 1],
    ]),
  ).toEqual([
    [1, 1, 1],
    [0, 5, 2],
    [1, 9, 1],
    [0, 6.2, 2],
    [1, 1, 2],
  ]);
});

it('holds nothing for ever', () => {
  expect(released(Array.from({ length: MOST_REPEATS + 3 }, () => [2]))).toEqual([
    [0, 2, MOST_REPEATS],
    [0, 2, 3],
  ]);
});

it('releases all when the cells move or their number changes', () => {
  expect(released([[2], [2]], (frame) => frame)).toEqual([
    [0, 2, 1],
    [0, 2, 1],
  ]);
  expect(released([[2], [2, 3], []])).toEqual([
    [0, 2, 1],
    [0, 2, 1],
    [1, 3, 1],
  ]);
});

it('releases the very same from SIFT that it makes as it goes, and takes a copy by its own values', () => {
  const random = seededRandom(1);
  const wide = { basis: matrix(3, 128, random), bias: new Float32Array(3) };
  const first = matrix(40, 50, () => 255 * random());
  const second = { ...first, values: first.values.map((value, i) => (i < 1000 ? value : 255 * random())) };
  const layout = { count: 10 * 7, gridWidth: 10, positions: new Float32Array(140) };
  function releasedBy(pass) {
    const all = [];
    const { add, empty } = holder(wide, mixture, 0.01, (_state, { values }, repeats) => {
      for (const [cell, count] of repeats.entries()) if (count > 0) all.push([cell, values[3 * cell], count]);
    });
    const state = {};
    for (const image of [first, first, second])
      add(state, pass(deferredSift({ image, grid: { step: 4, bin: 4, noiseFloor: 0.5 } }, layout)));
    empty(state);
    return all;
  }
  const asItGoes = releasedBy((own) => {
    expect(unmadeSift(own)).toBeDefined();
    return own;
  });
  expect(new Set(asItGoes.map(([, , count]) => count))).toEqual(new Set([1, 2, 3]));
  expect(releasedBy((own) => ({ ...own }))).toEqual(asItGoes);
  const blank = releasedBy((own) => ({ ...own, values: new Float32Array(70 * 128) }));
  expect(blank).toEqual(Array.from({ length: 70 }, (_, cell) => [cell, 0, 3]));
});
