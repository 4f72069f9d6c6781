import { describe, expect, it } from 'vitest';
import { createTeacher, loadConcepts } from '../../src/methods/concepts/concepts.js';
import { groupedFolds } from '../../src/methods/concepts/folds.js';
import { averagePrecision, evaluate } from '../../src/methods/concepts/metrics.js';
import { statisticsOf } from '../../src/methods/encoder/statistics.js';
import { asRow, rowsOf, stack } from '../../src/methods/maths/matrix.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { indices, sum } from '../../src/methods/maths/vector.js';
import { scorerSlot } from '../../src/methods/scorer/slot.js';
import { choose } from '../../src/methods/slot.js';
import { largestGap, learning, matrix, normal } from '../support/synthetic.js';

const bothOf = (labels) => [labels, labels.map((label) => 1 - label)];

function taught(channels, labels, groups = indices(labels.length), score = { method: 'linear' }) {
  const parameters = createTeacher(
    { channels: channels.map((codes) => ({ codes })), labels: bothOf(labels), groups },
    score,
    5,
    learning(),
  ).learn();
  const scorer = loadConcepts({ names: ['yes', 'no'], score, parameters }, channels.length);
  return { parameters, chance: (...codes) => scorer(codes.map((code) => Float32Array.from(code))).scores[0] };
}

describe('fused scores', () => {
  const random = seededRandom(1);
  const labels = Uint8Array.from(indices(400), (i) => Number(i % 4 === 0));
  const telling = () => matrix(400, 1, (i) => 2 * labels[i] - 1 + normal(random));

  it('are the true probabilities', () => {
    const { chance } = taught([telling()], labels);
    const truth = (x) => 1 / (1 + 3 * Math.exp(-2 * x));
    for (const x of [-1.5, -0.5, 0.5, 1, 2]) expect(Math.abs(chance([x]) - truth(x))).toBeLessThan(0.08);
  });

  it('go by the channel that tells, and do without one that a shot lacks', () => {
    const { chance } = taught([matrix(400, 3, () => normal(random)), telling(), telling()], labels);
    expect(Math.abs(chance([2, 2, 2], [0.5], [0.5]) - chance([-2, -2, -2], [0.5], [0.5]))).toBeLessThan(0.25);
    const [agreed, alone, against] = [2, 0, -2].map((third) => chance([1, 0, 0], [1], [third]));
    expect([agreed > alone, alone > 0.5, alone > against]).toEqual([true, true, true]);
  });

  it('are not made sure by shots that only repeat their group', () => {
    const groups = indices(400).map((i) => i % 20);
    const sources = matrix(20, 200, () => normal(random) / 14);
    const codes = stack(groups.map((group) => rowsOf(sources)[group]));
    const strangers = rowsOf(matrix(30, 200, () => normal(random) / 14));
    const [grouped, naive] = [groups, indices(400)].map((own) => {
      const { chance } = taught([codes], labels, own);
      return sum(strangers.map((code) => chance(code))) / 30;
    });
    expect([grouped > 0.15, grouped < 0.4, naive < 0.1]).toEqual([true, true, true]);
  });

  it('still rank when each concept has one example', () => {
    const { chance } = taught([matrix(2, 2, (i, d) => Number(i === d))], Uint8Array.of(1, 0));
    expect([chance([1, 0]) > 0.7, chance([0, 1]) < 0.3]).toEqual([true, true]);
  });
});

it.each(['rbf', 'chi2'])(
  '%s parts what no plane can, and scores from its parameters as it does in a study',
  (method) => {
    const random = seededRandom(2);
    const codes = matrix(120, 2, () => 0.1 + random());
    const labels = Uint8Array.from(rowsOf(codes), ([x, y]) => Number(x > 0.6 === y > 0.6));
    const kind = choose(scorerSlot, { method, cost: 100 });
    const study = kind.study(codes, learning());
    const lesson = { rows: indices(120), labels: [labels] };
    const outputs = rowsOf(codes)
      .map((code) => kind.load(study.learn(lesson))(code)[0])
      .slice(0, 40);
    expect(sum(outputs.map((output, i) => Number(Number(output > 0) === labels[i])))).toBeGreaterThan(35);
    expect(largestGap(study.tryOut(lesson, indices(40)).values, outputs)).toBeLessThan(0.6);
  },
);

it('the likelihood ratio is that of the two Gaussians that fit the two sides', () => {
  const mixture = { weights: Float32Array.of(1), means: matrix(1, 1, () => 0), variances: matrix(1, 1, () => 4) };
  const codeOf = (values) =>
    statisticsOf(mixture, { mass: [values.length], first: [sum(values)], second: [sum(values.map((x) => x * x))] });
  const encoding = {
    'mixture.weights': asRow(mixture.weights),
    'mixture.means': mixture.means,
    'mixture.variances': mixture.variances,
  };
  const kind = choose(scorerSlot, { method: 'likelihood-ratio', tau: 1e-3 });
  const study = kind.study(stack([codeOf([1, 3]), codeOf([-4, 2])]), learning(), encoding);
  const logDensity = (x, mean, sigma) => -Math.log(sigma) - ((x - mean) / sigma) ** 2 / 2;
  const wanted = sum([0.5, 1].map((x) => logDensity(x, 2, 1) - logDensity(x, -1, 3))) / 2;
  expect(kind.load(study.learn({ rows: [0, 1], labels: [Uint8Array.of(1, 0)] }))(codeOf([0.5, 1]))[0]).toBeCloseTo(
    wanted,
    1,
  );
});

it('folds keep groups whole, and spread a rare concept', () => {
  const groups = indices(100).map((i) => i % 25);
  const rare = Uint8Array.from(groups, (group) => Number(group < 5));
  const folds = groupedFolds(indices(100), bothOf(rare), groups, 5, seededRandom(1));
  expect(
    folds.map((fold) => [fold.length, new Set(fold.map((i) => groups[i])).size, sum(fold.map((i) => rare[i]))]),
  ).toEqual(new Array(5).fill([20, 5, 4]));
});

it('counts accuracy, average precision and confusion, with ties and several labels', () => {
  expect(averagePrecision([3, 2, 1], [true, false, true])).toBeCloseTo(5 / 6);
  expect(averagePrecision([1, 1, 1, 1], [true, false, false, false])).toBe(0.25);
  const verdicts = [
    { labels: ['a'], scores: [0.2, 0.7] },
    { labels: ['a', 'b'], scores: [0.9, 0.8] },
    { labels: ['b'] },
  ];
  expect(evaluate(verdicts, ['a', 'b'])).toMatchObject({
    accuracy: 0.5,
    correct: 1,
    concepts: { a: { ap: 1 } },
    confusion: { a: { a: 1, b: 1 }, b: { a: 1, b: 0 } },
  });
});
