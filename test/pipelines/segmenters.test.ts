// What every way to divide a picture must do, on frames and on radar strips.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { adjustedRand } from '../../bench/metrics.js';
import { cut, screen, speckle } from '../../bench/speckle.js';
import * as api from '../../src/index.js';
import { gridGraph } from '../../src/methods/graph/grid.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { mergeSlot } from '../../src/methods/merging/slot.js';
import { partitionSlot } from '../../src/methods/partition/slot.js';
import { mirroredBlur } from '../../src/methods/pursuit/losses.js';
import { segmenterSlot } from '../../src/methods/segmenter/slot.js';
import { choose } from '../../src/methods/slot.js';
import { quadrants } from '../support/graphs.js';
import { logOf, runPartition, serviceFor } from '../support/partition.js';
import { raw, rawStrip } from '../support/streams.js';
import { film, framesOf, picture, scene, through, tinyModel } from '../support/synthetic.js';

const segment = (frames, options) => through(frames, api.segmentVideo({ superpixels: { spacing: 5 }, ...options }));
const inDisc = (x, y, t) => Math.hypot(x - 30 - 2 * t, y - 32) < 20;
const noise = seededRandom(1);
const crossing = film(4, (x, y, t) => (inDisc(x, y, t) ? 190 : 50) + 20 * noise());
const idsOf = ({ labels, ids }) => Float64Array.from(labels, (label) => ids[label]);
const LOW_RANK = { superpixels: [24, 12], regions: 2 };
const pursuit = (options) => ({ segmenter: { method: 'cut-pursuit', ...options } });
const quantization = (options) => ({ segmenter: { method: 'regularized-quantization', ...options } });

describe.each(
  [
    pursuit(),
    pursuit({ graph: 'pixels', neighbours: 8, backward: 'resplit' }),
    pursuit({ penalty: 'variation' }),
    pursuit({ penalty: 'root', frankWolfe: true }),
    pursuit({ lambda: 1e6, regions: 2 }),
    quantization(),
    quantization({ graph: 'pixels', levels: 3, truncation: 3, gap: 5, loss: 'absolute', mu: 30, ids: 'levels' }),
    { segmenter: { method: 'low-rank', ...LOW_RANK } },
    { segmenter: { method: 'low-rank', ...LOW_RANK }, partition: { method: 'tree' } },
    { segmenter: { method: 'information-cut', clusters: 2, superpixels: 12 } },
    { segmenter: { method: 'duho', superpixels: 100 } },
    { segmenter: { method: 'learned-merging' } },
    { segmenter: { method: 'mwis' } },
    { partition: { method: 'information-cut', regions: 2 }, affinity: { superpixels: 30 } },
    { partition: { method: 'micro-average', regions: 6 }, affinity: { superpixels: 30 } },
  ].map((options) => [JSON.stringify(options), options]),
)('%s', (_, options) => {
  it('parts a moving disc from the ground, and keeps its id', async () => {
    const maps = (await segment(crossing, options)).map(idsOf);
    const sides = new Map();
    for (const [t, ids] of maps.entries()) {
      for (const [i, id] of ids.entries()) {
        if (!sides.has(id)) sides.set(id, [0, 0]);
        sides.get(id)[Number(inDisc(i % 96, Math.floor(i / 96), t))]++;
      }
    }
    expect([...sides.values()].reduce((wrong, counts) => wrong + Math.min(...counts), 0)).toBeLessThan(4 * 60);
    expect(sides.size).toBeLessThan(12);
    expect(maps[3][32 * 96 + 33]).toBe(maps[2][32 * 96 + 33]);
  });

  it('gives whole, finite regions on flat, thin and tiny frames', async () => {
    const side = fc.integer({ min: 1, max: 20 });
    const check = fc.asyncProperty(side, side, fc.nat(), async (width, height, seed) => {
      const levels = [() => 0, (x, y) => scene(seed)(9 * x, 9 * y)];
      for (const level of levels) {
        const [{ regions, hierarchy = [], scores = [] }] = await segment(
          framesOf([picture(level, width, height)]),
          options,
        );
        expect(regions.reduce((sum, { area }) => sum + area, 0)).toBe(width * height);
        expect(
          [...regions.flatMap(({ mean }) => [...mean]), ...hierarchy.map(({ cost }) => cost), ...scores].every(
            Number.isFinite,
          ),
        ).toBe(true);
      }
    });
    await fc.assert(check, {
      numRuns: 6,
      examples: [
        [1, 1, 0],
        [1, 30, 0],
        [3, 2, 0],
      ],
    });
  });
});

// With windows of two frames, the size changes between windows and then within one.
it.each([...segmenterSlot.methods.map(({ name }) => ({ method: name })), { method: 'hiset', frames: 2 }])(
  '%j labels each frame at its own size, and keeps no id over a change of size',
  async (segmenter) => {
    const sizes = [
      [18, 12],
      [18, 12],
      [12, 9],
      [9, 12],
      [18, 12],
    ];
    const frames = framesOf(sizes.map((size) => picture(() => 90, ...size)));
    const maps = (await segment(frames, { segmenter, shots: { detect: false } })).map(idsOf);
    expect(maps.map(({ length }) => length)).toEqual(sizes.map(([width, height]) => width * height));
    for (const t of [2, 3, 4]) expect(maps[t].some((id) => maps[t - 1].includes(id))).toBe(false);
  },
);

it('finds a blurred bar as one region only when it undoes the blur', async () => {
  const levels = mirroredBlur(40, 1, 2.6)(new Float64Array(40).map((_, x) => (x >= 14 && x < 26 ? 200 : 100)));
  const bar = framesOf([picture((x) => Math.round(levels[x]), 40, 8)]);
  const options = { penalty: 'variation', graph: 'pixels', lambda: 0.5, edges: 0, step: 8, tolerance: 1e-5 };
  const [[sharp], [soft]] = await Promise.all([2.6, 0].map((deblur) => segment(bar, pursuit({ ...options, deblur }))));
  expect(sharp.regions.map(({ x0 }) => x0)).toEqual([0, 14, 26]);
  expect(soft.regions.length).toBeGreaterThan(3);
  expect(() => api.segmentVideo(pursuit({ deblur: 1 }))).toThrow(/segmenter.graph=pixels/);
});

it('names a wrong input of a fusion', () => {
  expect(() => api.segmentVideo({ segmenter: { method: 'mwis', inputs: [{ method: 'duhu' }] } })).toThrow(
    /segmenter.inputs.0.*"duho"/,
  );
});

it.each(['information-cut', 'micro-average'])(
  '%s finds four quadrants, and makes up a region that a start lacks',
  (method) => {
    const { graph, truth } = quadrants(8, 0.01);
    const partition = choose(partitionSlot, { method, regions: 4 });
    const lacking = { labels: truth.map((label) => Math.min(label, 2)), count: 3 };
    expect([partition(graph).labels, partition(graph, lacking).labels]).toEqual([truth, truth]);
  },
);

it('refuses a graph that would take too long, and names the settings', () => {
  expect(() => choose(partitionSlot, { method: 'micro-average' })(gridGraph(100, 100, 4))).toThrow(
    /at most 5000 nodes.*segmenter.batch/,
  );
});

describe.each(mergeSlot.methods.slice(2).map(({ name }) => name))('radar by %s', (method) => {
  const merge = { method, ...(method === 'low-rank' && { ...LOW_RANK, regions: 4 }) };
  const options = { merge, regions: { rows: 64, delay: 64 } };
  const sideOf = (x, y) => (x < 20 && y < 30 ? 0 : x > 50 ? 2 : 1);
  const coast = speckle(96, 200, 4, (x, y) => [Number.NaN, 1, 20][sideOf(x, y)]);

  it('parts land from sea, leaves no-data out, and does not depend on the strips', async () => {
    const found = await screen(cut(coast, 37), options);
    const truth = { ...found, ids: found.ids.map((_, i) => sideOf(i % 96, Math.floor(i / 96))) };
    expect(found.ids.map(Math.sign)).toEqual(truth.ids.map(Math.sign));
    expect(adjustedRand(found, truth)).toBeGreaterThan(0.85);
    expect((await screen([coast], options)).reports).toEqual(found.reports);
  });

  it('gives the same rows from a topic, wherever its worker dies', async () => {
    const words = Object.entries(merge).map(([key, value]) => `merge.${key}=${JSON.stringify(value)}`);
    const service = await serviceFor(
      'sar',
      await api.loadShipModel(),
      ...words,
      'regions.rows=64',
      'regions.delay=64',
      'output.quality=true',
    );
    const strips = cut(
      speckle(30, 200, 4, (x) => (x > 14 ? 20 : 1)),
      50,
    );
    const log = logOf(strips.map(rawStrip));
    const masks = async (chaos) =>
      (await runPartition(service, log, chaos)).rows.filter(({ table }) => table === 'masks');
    const calm = await masks();
    expect(calm[0].quality_h).toBeGreaterThan(0);
    expect(await masks({ seed: 1 })).toEqual(calm);
  });
});

it.each([
  'segmenter.method=cut-pursuit',
  'segmenter.method=information-cut',
  'segmenter.method=duho',
  'segmenter.method=mwis',
  'segmenter.method=low-rank segmenter.superpixels=[20,10]',
  'partition.method=information-cut',
  'partition.method=micro-average',
])('%s gives the same rows from a topic, wherever its worker dies', async (words) => {
  const service = await serviceFor('segment', tinyModel(), 'resize.maxPixels=1500', ...words.split(' '));
  const log = logOf(crossing.map((frame) => raw(frame)));
  const calm = await runPartition(service, log);
  expect(calm.rows.filter(({ table }) => table === 'masks')).toHaveLength(4);
  expect((await runPartition(service, log, { seed: 1 })).rows).toEqual(calm.rows);
});
