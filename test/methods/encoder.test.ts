import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { accumulate, assign, fisher, supervector } from '../../src/index.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { naivePosteriors, pointsOf } from '../support/naive.js';
import { largestGap, randomMixture, shotEnd, through, wanderingGrid } from '../support/synthetic.js';

const DIMS = 5;
const mixture = randomMixture(7, DIMS, seededRandom(1));
const descriptors = wanderingGrid(1, 200, DIMS, seededRandom(2));
const points = pointsOf(descriptors);
const posteriors = naivePosteriors(mixture, descriptors);

const sum = (term) => points.reduce((total, x, i) => total + term(x, posteriors[i]), 0);
const unit = (values) => values.map((value) => value / Math.hypot(...values));
const eachCell = (value) =>
  [...mixture.means.values].map((mean, i) => {
    const k = Math.floor(i / DIMS);
    return value({ k, d: i % DIMS, mean, sigma: Math.sqrt(mixture.variances.values[i]), weight: mixture.weights[k] });
  });

async function encode(frames, encoder) {
  const exactly = assign(mixture, { method: 'exact', minPosterior: 1e-12 });
  const [{ code }] = await through([...frames, shotEnd()], exactly, accumulate(), encoder(mixture));
  return code;
}

it('the Fisher vector is that of its formula, means first', async () => {
  const u = eachCell(
    ({ k, d, mean, sigma, weight }) => sum((x, p) => (p[k] * (x[d] - mean)) / sigma) / (200 * Math.sqrt(weight)),
  );
  const v = eachCell(
    ({ k, d, mean, sigma, weight }) =>
      sum((x, p) => p[k] * (((x[d] - mean) / sigma) ** 2 - 1)) / (200 * Math.sqrt(2 * weight)),
  );
  const wanted = unit([...u, ...v].map((value) => Math.sign(value) * Math.sqrt(Math.abs(value))));
  expect(largestGap(await encode([descriptors], fisher), wanted)).toBeLessThan(1e-4);
});

it("the supervector is that of Eqs. 3.29 and 3.34, less the background's", async () => {
  const wanted = eachCell(({ k, d, mean, sigma, weight }) => {
    const adapted = (20 * mean + sum((x, p) => p[k] * x[d])) / (20 + sum((_, p) => p[k]));
    return (Math.sqrt(weight) * (adapted - mean)) / sigma;
  });
  expect(largestGap(await encode([descriptors], supervector), unit(wanted))).toBeLessThan(1e-5);
});

describe.each([
  ['fisher', fisher, 70],
  ['supervector', supervector, 35],
])('%s', (_, encoder, length) => {
  const part = (begin, end) => ({
    ...descriptors,
    count: end - begin,
    values: descriptors.values.subarray(begin * DIMS, end * DIMS),
  });

  it('is the background itself, all zeros, for no features', async () => {
    expect([...(await encode([], encoder))]).toEqual(new Array(length).fill(0));
    expect([...(await encode([part(0, 0)], encoder))]).toEqual(new Array(length).fill(0));
  });

  it('is the same however the descriptors are split into frames', async () => {
    const whole = await encode([descriptors], encoder);
    await fc.assert(
      fc.asyncProperty(fc.array(fc.nat(200)), async (cuts) => {
        const edges = [0, ...cuts.sort((a, b) => a - b), 200];
        const frames = edges.slice(1).map((end, i) => part(edges[i], end));
        expect(largestGap(await encode(frames, encoder), whole)).toBeLessThan(1e-5);
      }),
    );
  });
});
