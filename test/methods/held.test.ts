import { expect, it } from 'vitest';
import { MOST_REPEATS } from '../../src/kernels/types.js';
import { holder } from '../../src/methods/encoder/held.js';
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
