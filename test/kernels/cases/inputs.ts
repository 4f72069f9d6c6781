import fc from 'fast-check';
import { asMatrix } from '../../../src/methods/descriptors.js';
import { indices } from '../../../src/methods/maths/vector.js';
import { gaussiansOf } from '../../../src/methods/mixture/mixture.js';
import { matrix, randomMixture, wanderingGrid } from '../../support/synthetic.js';

export const size = (max, min = 1) => fc.integer({ min, max });
export const dimensions = fc.oneof(size(70), fc.constantFrom(64, 80));

export const posteriorsIn = (make, count, width) => ({
  width,
  counts: make(Uint8Array, count),
  components: make(Uint16Array, count * width),
  weights: make(Float32Array, count * width),
});

export function densely({ width, counts, components, weights }, gaussians) {
  const dense = new Float32Array(counts.length * gaussians);
  for (const [i, count] of counts.entries()) {
    for (let j = i * width; j < i * width + count; j++) dense[i * gaussians + components[j]] += weights[j];
  }
  return dense;
}

export const mixtureCase = { across: size(9), down: size(40), dims: dimensions, gaussians: size(150), width: size(40) };

export function mixtureInputs({ across, down, dims, gaussians, width }, random, make) {
  const points = asMatrix(wanderingGrid(across, down, dims, random));
  return [points, gaussiansOf(randomMixture(gaussians, dims, random)), posteriorsIn(make, points.rows, width)];
}

export const randomProjection = (outputs, dims, random) => ({
  basis: matrix(outputs, dims, random),
  bias: matrix(1, outputs, random).values,
});
export const randomMask = (length, random) => Uint8Array.from({ length }, () => random() < 0.6);

/** Of a grid, with random weights. */
export function randomBorders({ width, height }, random) {
  const pairs = indices(width * height).flatMap((at) => [
    ...(at % width ? [[at, at - 1]] : []),
    ...(at >= width ? [[at - width, at]] : []),
  ]);
  const [from, to] = [0, 1].map((end) => Int32Array.from(pairs, (pair) => pair[end]));
  return { from, to, weights: Float64Array.from(pairs, () => 1 + random()) };
}

export const REGIONS = 9;
export const imageCase = { width: size(70), height: size(80) };
export const randomBands = (shape, random) => ({
  ...shape,
  values: matrix(shape.count, shape.width * shape.height, random).values,
});
export const randomPacked = (shape, random) => ({
  ...shape,
  colours: Int32Array.from({ length: shape.width * shape.height }, () =>
    [0, 8, 16].reduce((word, shift) => word | ((100 + 25 * random()) << shift), 0),
  ),
});

export function patches({ width, height }, random) {
  const table = Array.from({ length: 400 }, () => REGIONS * random());
  return {
    count: REGIONS,
    labels: Int32Array.from(
      { length: width * height },
      (_, i) => table[Math.floor(i / width / 5) * 20 + Math.floor((i % width) / 5)],
    ),
  };
}

export function randomSparse(rows, random) {
  const starts = new Int32Array(rows + 1);
  for (let row = 0; row < rows; row++) starts[row + 1] = starts[row] + 6 * random();
  const length = starts[rows];
  return {
    starts,
    targets: Int32Array.from({ length }, () => rows * random()),
    values: Float32Array.from({ length }, random),
  };
}
