import { describe, expect, it } from 'vitest';
import { steadinessOf } from '../../src/methods/concepts/steadiness.js';
import { encoderSlot } from '../../src/methods/encoder/slot.js';
import { descriptorsFor, normality, probe } from '../../src/methods/heads/probes.js';
import { SCHEDULES } from '../../src/methods/heads/schedules.js';
import { summariser, summaryIn, summaryOf } from '../../src/methods/heads/summary.js';
import { rowsOf, sliceRows, stack } from '../../src/methods/maths/matrix.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { dot, indices } from '../../src/methods/maths/vector.js';
import { choose } from '../../src/methods/slot.js';
import { rowSums, scaled, weighted } from '../../src/methods/tensors/algebra.js';
import { flat } from '../../src/methods/tensors/shapes.js';
import { withTape } from '../../src/methods/tensors/tape.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { encode } from '../support/encoders.js';
import { largestGap, learning, matrix, normal } from '../support/synthetic.js';
import { gaussian } from '../support/tensors.js';

const random = seededRandom(3);

describe("a shot's summary", () => {
  const unchanged = { basis: matrix(3, 3, (i, j) => Number(i === j)), bias: new Float32Array(3) };
  const points = matrix(2000, 3, (i, j) => (j === 0 ? i / 2000 : j + normal(random)));
  const chunks = [0, 1, 2, 3].map((i) => sliceRows(points, 500 * i, 500 * (i + 1)));

  it('has the moments of all its chunks together, and an even sample of them', () => {
    const { mean, covariance, sample } = summaryIn(
      encode(summariser(unchanged, { sample: 200, covariance: true, leastCount: 2 }, freshArrays), ...chunks),
      3,
    );
    const whole = summaryOf({ ...points, values: new Float64Array(points.values) });
    expect(
      largestGap([...mean.values, ...covariance.values], [...whole.mean.values, ...whole.covariance.values]),
    ).toBeLessThan(1e-4);
    const places = rowsOf(sample).map(([place]) => place);
    expect(new Set(places).size).toBe(200);
    for (const quarter of [0, 1, 2, 3])
      expect(places.filter((place) => Math.floor(4 * place) === quarter).length).toBeGreaterThan(30);
  });

  it('is zeros for too few descriptors', () => {
    expect(
      new Set(
        encode(
          summariser(unchanged, { sample: 5, covariance: true, leastCount: 2 }, freshArrays),
          sliceRows(points, 0, 1),
        ),
      ),
    ).toEqual(new Set([0]));
  });

  it('can be probed through descriptors that have its moments', () => {
    const shot = { ...summaryOf(gaussian(30, 4, random)), sample: { rows: 0 } };
    const { mean, covariance } = summaryOf(descriptorsFor(shot));
    expect(
      largestGap([...mean.values, ...covariance.values], [...shot.mean.values, ...shot.covariance.values]),
    ).toBeLessThan(1e-9);
  });
});

describe('training', () => {
  // The concepts differ only in the sign of a correlation between two faint dimensions.
  const shotOf = (sign) =>
    stack(
      indices(60).map(() => {
        const faint = 0.3 * normal(random);
        return Float32Array.of(...indices(6).map(() => normal(random)), faint, sign * faint + 0.1 * normal(random));
      }),
    );
  const signs = indices(80).map((i) => (i % 2 ? 1 : -1));
  const shots = signs.map(shotOf);
  const lesson = {
    rows: indices(60),
    labels: [1, -1].map((sign) => Uint8Array.from(signs, (own) => Number(own === sign))),
  };

  function tuned(options, notes = undefined) {
    const kind = choose(encoderSlot, { batch: 10, ...options });
    const draft = kind.train(stack(shots.flatMap(rowsOf)), { project: { dims: 8 } }, learning());
    const summaries = stack(shots.map((shot) => encode(kind.load(draft, {}), shot)));
    const { parameters, codes } = kind.tune(draft, summaries, lesson, {
      ...learning(),
      note: notes && ((text) => notes.push(text)),
    });
    return { codes: rowsOf(codes), encoder: kind.load(parameters, {}) };
  }

  /** Among the shots that were not learned from: the mean cosine within a concept, less that between. */
  function separation({ codes }) {
    const unseen = indices(20).map((i) => 60 + i);
    const pairs = unseen.flatMap((i) =>
      unseen.filter((j) => j > i).map((j) => signs[i] * signs[j] * dot(codes[i], codes[j])),
    );
    return (2 * pairs.reduce((sum, own) => sum + own)) / pairs.length;
  }

  it.each([
    { method: 'covariance', dims: 3, rate: 0.1 },
    { method: 'covariance', dims: 3, rate: 0.3, optimiser: 'sgd', schedule: 'linear' },
    { method: 'bilinear', dims: 3, rate: 0.1 },
    { method: 'smso', dims: 4, length: 8, rate: 0.1 },
    { method: 'generalized-gaussian', dims: 5, blocks: 1, rate: 0.1 },
    { method: 'compact-bilinear', dims: 3, length: 8, rate: 0.1 },
    { method: 'hadamard-bilinear', length: 8, rate: 0.1 },
  ])('finds what the starting weights miss: %o', (options) => {
    const learned = tuned({ ...options, epochs: 12 });
    expect(separation(learned)).toBeGreaterThan(separation(tuned({ ...options, epochs: 0 })) + 0.4);
    expect(encode(learned.encoder, shots[70])).toEqual(learned.codes[70]);
  });

  it('reports its smoothness and normality, which changes nothing', () => {
    const notes = [];
    expect(tuned({ method: 'smso', epochs: 4 }, notes).codes).toEqual(tuned({ method: 'smso', epochs: 4 }).codes);
    expect(notes.map((note) => /^epoch (\d).*loss runs from \d.*changes by \d|skew of \d/.exec(note)?.[1])).toEqual([
      '1',
      '2',
      '4',
      undefined,
    ]);
    expect(notes[3]).toContain('skew');
  });

  it.each(['covariance', 'compact-bilinear'])('says so when %s diverges', (method) => {
    expect(() => tuned({ method, optimiser: 'sgd', rate: 100, decay: 10 })).toThrow(
      /diverged in epoch \d+; lower encode.rate/,
    );
  });
});

it('has schedules that start at the full rate and fall as the paper has them', () => {
  for (const schedule of Object.values(SCHEDULES)) expect(schedule(0, [])).toBe(1);
  for (const name of ['adjusted', 'fast', 'linear']) expect(SCHEDULES[name](1)).toBe(0);
  expect([SCHEDULES.adjusted(0.5), SCHEDULES.fast(0.5), SCHEDULES.exponential(0.01)]).toEqual([0.25, 2 ** -11, 0.92]);
  expect(largestGap([0.29, 0.3, 0.6].map(SCHEDULES.step), [1, 0.1, 0.01])).toBeLessThan(1e-12);
  expect(largestGap([1 / 6, 1 / 3, 1].map(SCHEDULES.stages), [61 / 120, 1 / 6, 1 / 6000])).toBeLessThan(1e-12);
  expect([8, 9].map((epochs) => SCHEDULES.plateau(0, new Array(epochs).fill(1)))).toEqual([1, 0.1]);
});

it('probes a bowl as the formulas say', () => {
  const [a, x] = [3, gaussian(4, 5, random)];
  const length = Math.hypot(...x.values);
  const bowl = ([own]) => scaled(rowSums(flat(weighted(own, own))), a / 2);
  const { loss, change } = withTape(() => probe(bowl, [x], [0.045, 1.5]));
  expect(
    largestGap(
      loss,
      [0.045, 1.5].map((eta) => (a * (1 + eta * a) ** 2 * length ** 2) / 2),
    ),
  ).toBeLessThan(1e-9);
  expect(
    largestGap(
      change,
      [0.045, 1.5].map((eta) => eta * a * a * length),
    ),
  ).toBeLessThan(1e-9);
});

it('tells normal values from exponential ones', () => {
  const figures = [() => normal(random), () => -Math.log(1 - random())].map((value) =>
    normality(matrix(20_000, 4, value)),
  );
  expect(largestGap(Object.values(figures[0]), [0, 0])).toBeLessThan(0.05);
  expect(largestGap([figures[1].skew, figures[1].kurtosis / 3], [2, 2])).toBeLessThan(0.25);
});

it('counts flips, and the moves of the best five', () => {
  const frames = [
    [7, 6, 5, 4, 3, 2, 1],
    [7, 6, 5, 4, 3, 1, 2],
    [0, 6, 5, 4, 3, 1, 2],
  ];
  expect(steadinessOf([frames, [frames[0]]])).toEqual({ flips: 0.5, top5Distance: (5 + 4) / 2 });
  expect(steadinessOf([[frames[0]]])).toBeUndefined();
});
