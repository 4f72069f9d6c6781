import { expect, it } from 'vitest';
import { fisherDistance } from '../../bench/metrics.js';
import { growRegions } from '../../src/methods/duho/growing.js';
import { qualityOf } from '../../src/methods/duho/quality.js';
import { assignPixels, clusterPixels, unitRanges } from '../../src/methods/duho/superpixels.js';
import { connectedPixels } from '../../src/methods/graph/components.js';
import { gridGraph } from '../../src/methods/graph/grid.js';
import { normal, seededRandom } from '../../src/methods/maths/random.js';
import { argMax, indices, squaredGap } from '../../src/methods/maths/vector.js';

const random = seededRandom(1);
const image = (width, height, level) => ({
  width,
  height,
  count: 3,
  values: new Float32Array(3 * width * height).map((_, i) =>
    level(i % width, Math.floor(i / width) % height, Math.floor(i / width / height)),
  ),
});
const labelled = (width, height, count, label) => ({
  count,
  labels: new Int32Array(width * height).map((_, i) => label(i % width, Math.floor(i / width))),
});

it('assigns each pixel to the nearest centre in its window', () => {
  const picture = image(20, 15, random);
  const centres = indices(12).map(() => [random(), random(), random(), 20 * random(), 15 * random()]);
  const wanted = indices(300).map((i) => {
    const [x, y] = [i % 20, Math.floor(i / 20)];
    const gaps = centres.map((own) =>
      Math.abs(own[3] - x) > 5 || Math.abs(own[4] - y) > 5
        ? Infinity
        : squaredGap(
            [0, 300, 600].map((at) => picture.values[at + i]),
            own,
          ) +
          0.2 * (((own[3] - x) / 20) ** 2 + ((own[4] - y) / 15) ** 2),
    );
    return Math.min(...gaps) === Infinity ? -1 : argMax(gaps.map((gap) => -gap));
  });
  expect([...assignPixels(picture, centres, 5, 0.2, new Int32Array(300).fill(-1))]).toEqual(wanted);
});

it('covers noise with connected superpixels, and follows an edge', () => {
  const noisy = clusterPixels(unitRanges(image(45, 31, () => 100 * random())), 30, 0.2);
  expect([connectedPixels(noisy.labels, 45).count, new Set(noisy.labels).size, Math.min(...noisy.labels)]).toEqual([
    noisy.count,
    noisy.count,
    0,
  ]);
  const { labels } = clusterPixels(unitRanges(image(45, 31, (x) => (x < 20 ? 0 : 60))), 30, 0.2);
  const left = new Set(labels.filter((_, i) => i % 45 < 20));
  expect(labels.filter((label, i) => i % 45 >= 20 && left.has(label))).toHaveLength(0);
});

it('grows a two-colour grid into two regions, and widens its limit with the spread', () => {
  const colours = (values) => ({ values: Float32Array.from(values), rows: values.length, columns: 1 });
  const halves = colours(indices(900).map((i) => Number(i % 30 >= 15) + 0.01 * normal(random)));
  expect([...growRegions(gridGraph(30, 30, 4), halves, { floor: 0.08, fence: 1.5 }).labels]).toEqual(
    indices(900).map((i) => Number(i % 30 >= 15)),
  );
  const spread = colours([0, 0, 0.9, -0.6, 1.2]);
  expect([undefined, 1.5].map((fence) => growRegions(gridGraph(5, 1, 4), spread, { floor: 1, fence }).count)).toEqual([
    2, 1,
  ]);
});

it('scores flat regions with their true labels', () => {
  const stripes = image(12, 5, (x, _y, band) => (band === 0 ? 20 * Math.floor(x / 3) : 0));
  const quality = qualityOf(
    stripes,
    labelled(12, 5, 4, (x) => Math.floor(x / 3)),
  );
  // Four regions of 15 pixels, and greys 0.2 apart: the mean gap over 16 pairs is 0.25.
  expect(quality).toEqual({
    d: 0,
    e: 0,
    q: expect.closeTo((2 * 4 * (4 / 15) ** 2) / 6e5, 12),
    h: expect.closeTo(Math.log(4), 9),
    c: 0,
    dd: expect.closeTo(-0.125, 9),
  });
});

it('scores a lumped and a split picture, and leaves out no-data', () => {
  const two = image(4, 1, (x, _y, band) => (band === 0 && x >= 2 ? 20 : 0));
  const lumped = { d: 0.01, e: 0.5, q: (400 / (1 + Math.log(4)) + 1 / 16) / 4e4, h: Math.LN2, c: 0, dd: 0.005 };
  const close = (scores) =>
    Object.fromEntries(Object.entries(scores).map(([name, value]) => [name, expect.closeTo(value, 9)]));
  expect(
    qualityOf(
      two,
      labelled(4, 1, 1, () => 0),
    ),
  ).toEqual(close(lumped));
  const padded = image(5, 1, (x, _y, band) => (x === 4 ? Number.NaN : two.values[4 * band + x]));
  expect(
    qualityOf(
      padded,
      labelled(5, 1, 1, (x) => (x < 4 ? 0 : -1)),
    ),
  ).toEqual(close(lumped));
  expect(
    qualityOf(
      image(4, 1, () => 7),
      labelled(4, 1, 2, (x) => x >> 1),
    ).e,
  ).toBeCloseTo(0.25, 9);
  const ramp = image(4, 1, (x, _y, band) => (band === 0 ? [0, 1, 5, 6][x] : 0));
  expect(
    qualityOf(
      ramp,
      labelled(4, 1, 2, (x) => x >> 1),
    ).c,
  ).toBeCloseTo(0.25, 9);
});

it("gives the thesis's Fisher distances for D and E", () => {
  const distance = (a, b, c, d) => fisherDistance({ mean: a, deviation: b }, { mean: c, deviation: d }).toFixed(2);
  expect([distance(0.32, 0.14, 0.64, 0.13), distance(0.14, 0.08, 0.71, 0.15)]).toEqual(['5.61', '22.48']);
});
