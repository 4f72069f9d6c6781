import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { kernels } from '../../src/kernels/load.js';
import { expectation, trainGmm } from '../../src/methods/codebook/gmm.js';
import { fisherGradients } from '../../src/methods/encoder/fisher.js';
import { rowsOf, sliceRows } from '../../src/methods/maths/matrix.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { squaredGap } from '../../src/methods/maths/vector.js';
import { classifyOptions, learnSignals } from '../../src/methods/signals/classifier.js';
import { record, startRecording } from '../../src/methods/signals/recording.js';
import { centresOf, PEAK_FINDERS, windowsOf } from '../../src/methods/signals/sampling.js';
import { embed, placerAmong } from '../../src/methods/signals/scaling.js';
import { slopeHistograms } from '../../src/methods/signals/shapes.js';
import { signalSlot } from '../../src/methods/signals/slot.js';
import { classifySignals } from '../../src/operators/classify-signals.js';
import { largestGap, learning, matrix, normal, through, tinyModel } from '../support/synthetic.js';
import { ramps } from '../support/yard.js';

const SAMPLING = { sampling: 'hybrid', peaks: 'prominent', rise: 0.1, stride: 5, window: 8 };
const wholes = (most) => fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 1, maxLength: most });

describe('landmarks', () => {
  const { spikes, turns, prominent } = PEAK_FINDERS;
  it('of slow peaks are found by the second and third detectors alone', () => {
    const signal = [0, 1, 2, 3, 2, 1, 0, 1, 2, 3, 2, 1, 0];
    expect([spikes, turns, prominent].map((find) => find(signal, 1.5))).toEqual([[], [3, 9], [3, 9]]);
    expect([turns, prominent].map((find) => find([0, 3, 3, 3, 0], 1))).toEqual([[1], [1]]);
  });

  it('nest, ignore offset and scale, and leave no long gap', () => {
    fc.assert(
      fc.property(wholes(60), (values) => {
        expect(turns(values, 2.5)).toEqual(expect.arrayContaining(spikes(values, 2.5)));
        const centres = centresOf(Float32Array.from(values), SAMPLING);
        expect(
          centresOf(
            Float32Array.from(values, (value) => 4 * value + 7),
            SAMPLING,
          ),
        ).toEqual(centres);
        expect(centres.every((centre, i) => i === 0 || centre - centres[i - 1] <= 7)).toBe(true);
      }),
    );
    expect([...windowsOf(Float32Array.of(1, 2), SAMPLING)[0]]).toEqual([1, 1, 1, 1, 1, 2, 2, 2]);
  });
});

it('HOG-1D votes by a Gaussian of the angle, and is mirrored by negation', () => {
  const votes = (values) => slopeHistograms(Float32Array.from(values), 1, { voting: 'kernel', overlap: false });
  expect(largestGap(votes([5, 6]).subarray(0, 8), [0, 0, 0.0022, 0.0439, 0.3247, 0.8825, 0.8825, 0.3247])).toBeLessThan(
    1e-4,
  );
  const window = [0, 3, 1, 1, 8, 2];
  const own = votes(window);
  expect(
    largestGap(votes(window.map((value) => 10 - value)), [...own.slice(0, 8).reverse(), ...own.slice(8).reverse()]),
  ).toBeLessThan(1e-5);
});

it('the warping distance is the least over all paths', () => {
  const warp = (a, b) => {
    const out = new Float32Array(1);
    kernels().warpDistances(
      Float32Array.from(a),
      matrix(b.length, 1, (i) => b[i]),
      out,
    );
    return out[0];
  };
  const least = (a, b, i, j) =>
    i < 0 || j < 0
      ? i === j
        ? 0
        : Infinity
      : (a[i] - b[j]) ** 2 + Math.min(least(a, b, i - 1, j), least(a, b, i, j - 1), least(a, b, i - 1, j - 1));
  fc.assert(
    fc.property(wholes(5), wholes(5), (a, other) => {
      const b = a.map((_, i) => other[i % other.length]);
      expect(warp(a, b)).toBeCloseTo(Math.sqrt(least(a, b, a.length - 1, b.length - 1)), 4);
    }),
  );
  expect(warp([0, 1, 2, 2], [0, 0, 1, 2])).toBe(0);
});

describe('scaling', () => {
  const random = seededRandom(1);
  const gapsOf = (points) =>
    matrix(points.rows, points.rows, (i, j) => Math.sqrt(squaredGap(rowsOf(points)[i], rowsOf(points)[j])));

  it('recovers Euclidean points, and places one that was held out', () => {
    const all = matrix(13, 3, () => normal(random));
    const gaps = gapsOf(sliceRows(all, 0, 12));
    const points = embed(gaps, 5, 10);
    expect(largestGap(gapsOf(points).values, gaps.values)).toBeLessThan(1e-3);
    const wanted = rowsOf(gapsOf(all))[12].slice(0, 12);
    const placed = placerAmong(points)(wanted);
    expect(
      largestGap(
        rowsOf(points).map((own) => Math.sqrt(squaredGap(own, placed))),
        wanted,
      ),
    ).toBeLessThan(1e-3);
  });

  it('lowers the stress with every sweep', () => {
    const gaps = gapsOf(matrix(15, 8, () => normal(random)));
    const stresses = [0, 1, 2, 5, 20].map((sweeps) => squaredGap(gapsOf(embed(gaps, 2, sweeps)).values, gaps.values));
    expect(stresses.every((own, i) => i === 0 || own < stresses[i - 1])).toBe(true);
  });
});

it('the Fisher vector has the known values, and vanishes on its own training set', () => {
  const mean = (mixture, sample, power) =>
    fisherGradients(
      mixture,
      expectation(sample, mixture).sums,
      (value) => Math.sign(value) * Math.abs(value / sample.rows) ** power,
    );
  const unit = { weights: Float32Array.of(1), means: matrix(1, 1, () => 0), variances: matrix(1, 1, () => 1) };
  expect(
    largestGap(
      mean(
        unit,
        matrix(2, 1, (i) => 1 + 2 * i),
        1,
      ),
      [2, 2 * Math.SQRT2],
    ),
  ).toBeLessThan(1e-4);
  expect(
    largestGap(
      mean(
        unit,
        matrix(4, 1, (i) => 3 - 2 * (i % 2)),
        0.5,
      ),
      [Math.SQRT2, 1.6818],
    ),
  ).toBeLessThan(1e-4);
  const random = seededRandom(2);
  const sample = matrix(200, 2, (i) => 5 * (i % 2) + normal(random));
  expect(
    largestGap(
      mean(trainGmm(sample, 2, { iterations: 100, varianceFloor: 1e-6 }, learning()), sample, 1),
      new Float32Array(8),
    ),
  ).toBeLessThan(1e-4);
});

describe('a classifier', () => {
  const tested = ramps(20, 2);
  const learn = (choice, options) =>
    learnSignals(ramps(12, 1), choice, classifyOptions.parse({ sizes: [2, 4], ...options }), learning());
  const right = async (model) =>
    (
      await through(
        tested.map(({ signal }) => signal),
        classifySignals(model),
      )
    ).filter(({ label }, i) => label === tested[i].label).length;

  // A ramp and its negative have the same spectrum.
  it.each(signalSlot.methods.map(({ name }) => name))(
    'by %s tells ramps apart if it sees their direction',
    async (method) => {
      expect((await right(learn({ method }))) >= 19).toBe(method !== 'fourier');
    },
  );

  it('can keep the best of its codes alone, and takes empty and constant signals', async () => {
    const model = learn(
      { method: 'hog-dtw', sampling: 'random', voting: 'linear', overlap: true },
      { keep: 'best', powers: [0.5, 1] },
    );
    expect(await right(model)).toBeGreaterThanOrEqual(19);
    const odd = await through([[], [3], new Array(50).fill(0)], classifySignals(model));
    expect(
      odd.every(
        ({ code, concepts }) => code.length <= 2 * 44 * 4 && code.every(Number.isFinite) && concepts[0].score >= 0,
      ),
    ).toBe(true);
    await expect(through([[1, NaN]], classifySignals(model))).rejects.toThrow('not a finite number');
    expect(() => classifySignals(tinyModel())).toThrow('not for signals');
  });
});

it('a recording stays short and keeps its shape', () => {
  const recording = startRecording();
  for (let t = 0; t < 4096; t++) record(recording, t);
  expect(recording.values).toEqual(Array.from({ length: 1024 }, (_, i) => 4 * i + 1.5));
});
