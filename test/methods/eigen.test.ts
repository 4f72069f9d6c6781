import { describe, expect, it } from 'vitest';
import { loadVariant, usableVariants } from '../../src/kernels/load.js';
import { seededRandom } from '../../src/methods/maths/random.js';

const SIZE = 37;
const random = seededRandom(1);
const noise = Array.from({ length: SIZE * SIZE }, () => random() - 0.5);
const lowRank = (i, j) => noise[i] * noise[j] + noise[SIZE + i] * noise[SIZE + j];

describe.each(usableVariants().variants)('the %s eigensolver', (variant) => {
  it.each([
    ['zeros', () => 0],
    ['the identity', (i, j) => Number(i === j)],
    ['ones', () => 1],
    ['rank two', lowRank],
    ['tied values', (i, j) => lowRank(i, j) + Number(i === j)],
    ['separate blocks', (i, j) => (i % 3 === j % 3 ? noise[i * j] : 0)],
    ['a path', (i, j) => Number(Math.abs(i - j) === 1)],
    ['graded entries', (i, j) => noise[i * j] * 1e-9 ** (i + j)],
    ['huge entries', (i, j) => noise[i * j] * 1e200],
    ['tiny entries', (i, j) => noise[i * j] * 1e-200],
  ])('gives an orthonormal basis that rebuilds %s', (_, entry) => {
    const matrix = Float64Array.from(noise, (_, at) => entry(Math.floor(at / SIZE), at % SIZE));
    const [values, vectors] = [new Float64Array(SIZE), new Float64Array(SIZE * SIZE)];
    loadVariant(variant).eigen(matrix, values, vectors);
    const gap = (weight, wanted) =>
      Math.max(
        ...matrix.map((_, at) => {
          const [i, j] = [Math.floor(at / SIZE), at % SIZE];
          const term = (k) => weight(k) * vectors[k * SIZE + i] * vectors[k * SIZE + j];
          return Math.abs(values.reduce((total, _, k) => total + term(k), 0) - wanted(i, j));
        }),
      );
    expect([...values]).toEqual([...values].sort((a, b) => b - a));
    expect(gap((k) => values[k], entry)).toBeLessThanOrEqual(1e-13 * Math.max(...matrix.map(Math.abs)));
    expect(
      gap(
        () => 1,
        (i, j) => Number(i === j),
      ),
    ).toBeLessThan(1e-13);
  });
});
