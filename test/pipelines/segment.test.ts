import fc from 'fast-check';
import { Subject } from 'rxjs';
import { describe, expect, it } from 'vitest';
import * as api from '../../src/index.js';
import { dot } from '../../src/methods/maths/vector.js';
import { encodeRuns } from '../../src/methods/regions/runs.js';
import { FEATURES, MOTION } from '../../src/methods/superpixels/superpixels.js';
import { createCheckpoint } from '../../src/operators/checkpoint.js';
import { film, framesOf, picture, scene, shotsOf, through, tinyModel } from '../support/synthetic.js';

const [ground, skin] = [scene(0), scene(5)];
const inDisc = (x, y, t) => Math.hypot(x - 20 - 2 * t, y - 32) < 13;
/** A bright disc that crosses a dim background at 2 pixels a frame. */
const crossing = (count) =>
  film(count, (x, y, t) => (inDisc(x, y, t) ? 170 + skin(3 * (x - 2 * t), 3 * y) / 4 : ground(2 * x, 2 * y) / 3));
const segment = (frames, options = {}) =>
  through(frames, api.segmentVideo({ superpixels: { spacing: 5 }, ...options }));
const idsOf = ({ labels, ids }) => Array.from(labels, (label) => ids[label]);
const STILL = { segmenter: { method: 'global-contours' } };

it("finds each superpixel's motion, up to the object's edge", async () => {
  const [, { superpixels }] = await through(
    crossing(2),
    api.toLab(),
    api.findBoundaries(),
    api.findSuperpixels(),
    api.estimateMotion(),
  );
  const right = [...superpixels.labels].flatMap((label, i) => {
    const [now, before] = [1, 0].map((t) => inDisc(i % 96, Math.floor(i / 96), t));
    const [dx, dy] = superpixels.means.values.subarray(label * FEATURES + MOTION);
    // Ground that the disc has just uncovered has no motion to find.
    return before && !now ? [] : [Math.hypot(dx - (now ? -2 : 0), dy) < 0.6];
  });
  expect(right.filter(Boolean).length / right.length).toBeGreaterThan(0.97);
});

describe.each([
  ['the default', {}],
  ['a small budget', { segmenter: { nodes: 40, batch: 1, delay: 0 } }],
  ['the whole video at once', { segmenter: { batch: 1000 } }],
  ['the tree', { partition: { method: 'tree' } }],
])('with %s', (_, options) => {
  it('no id is on the disc in one place and off it in another', async () => {
    const frames = await segment(crossing(28), options);
    expect(frames.map(({ frame }) => frame.index)).toEqual([...Array(28).keys()]);
    const sides = new Map();
    for (const [t, frame] of frames.entries()) {
      for (const [i, id] of idsOf(frame).entries()) {
        if (!sides.has(id)) sides.set(id, [0, 0]);
        sides.get(id)[Number(inDisc(i % 96, Math.floor(i / 96), t))]++;
      }
    }
    const onDisc = [...sides.values()].filter(([off, on]) => on > off);
    expect([...sides.values()].reduce((wrong, counts) => wrong + Math.min(...counts), 0)).toBeLessThan(28 * 10);
    expect(onDisc.length).toBeLessThan(28);
  });
});

it('the disc keeps one id all the way when there are two regions', async () => {
  const frames = await segment(crossing(28), { partition: { regions: 2 } });
  expect(new Set(frames.map((frame, t) => idsOf(frame)[32 * 96 + 20 + 2 * t])).size).toBe(1);
  expect(new Set(frames.flatMap(({ ids }) => [...ids])).size).toBe(2);
  const disc = frames[10].regions.find(({ mean }) => mean[0] > 170);
  expect(disc).toMatchObject({ x0: 28, y0: 20, x1: 53, y1: 45, area: expect.closeTo(517, -1) });
});

it('the single steps give what the segmenter gives', async () => {
  const steps = [api.findSuperpixels({ spacing: 5 }), api.estimateMotion(), api.linkFrames(), api.clusterFrames()];
  expect((await through(crossing(9), api.toLab(), api.findBoundaries(), ...steps)).map(idsOf)).toEqual(
    (await segment(crossing(9))).map(idsOf),
  );
});

it('the carried graph keeps to its budget and its volume, however long the stream', async () => {
  const checkpoint = createCheckpoint();
  const source = new Subject();
  source
    .pipe(api.segmentVideo({ segmenter: { nodes: 60, delay: 5 }, shots: { detect: false } }, checkpoint))
    .subscribe();
  const volumes = film(120, (x, y, t) => ground(x + 2 * t, y)).map((frame) => {
    source.next(frame);
    const { carried, held, waiting } = checkpoint.save().segment.own.stream;
    expect(carried.graph.size).toBeLessThanOrEqual(60);
    expect(held.length + waiting.length).toBeLessThanOrEqual(6);
    return carried.graph.degrees.reduce((sum, degree) => sum + degree, 0);
  });
  expect(Math.max(...volumes.slice(80))).toBeLessThan(1.5 * Math.max(...volumes.slice(0, 40)));
});

it('no id outlives a cut or a change of size, or comes again in a stream that is taken up later', async () => {
  const resized = framesOf([0, 1, 2].map((t) => picture(scene(1), t < 2 ? 96 : 50, 64)));
  const later = await segment(shotsOf(3).map((frame) => ({ ...frame, index: frame.index + 12 })));
  const cut = await segment(shotsOf(6, 6));
  const [, before, after] = await segment(resized);
  for (const [a, b] of [
    [cut[5], cut[6]],
    [before, after],
    [cut[0], later[0]],
  ])
    expect([...a.ids].filter((id) => b.ids.includes(id))).toEqual([]);
  expect(after.width).toBe(50);
});

describe.each([
  ['video', {}],
  ['stills', STILL],
  ['the tree', { partition: { method: 'tree' } }],
])('for %s', (_, options) => {
  it.each([
    [96, 64],
    [1, 1],
    [1, 40],
    [3, 2],
  ])('a flat %ix%i frame is one region', async (width, height) => {
    for (const { regions } of await segment(
      framesOf([0, 0, 200, 0].map((level) => picture(() => level, width, height))),
      options,
    )) {
      expect(regions).toMatchObject([{ area: width * height, x0: 0, y0: 0, x1: width, y1: height }]);
      expect([...regions[0].mean].every(Number.isFinite)).toBe(true);
    }
  });

  it('any small frames get whole, finite regions', async () => {
    const side = fc.integer({ min: 1, max: 30 });
    const check = fc.asyncProperty(side, side, fc.nat(), async (width, height, seed) => {
      for (const { regions, hierarchy = [] } of await segment(
        framesOf([0, 1, 2].map((t) => picture((x, y) => scene(seed + t)(9 * x, 9 * y), width, height))),
        options,
      )) {
        expect(regions.reduce((sum, { area }) => sum + area, 0)).toBe(width * height);
        expect(
          [...regions.flatMap(({ mean }) => [...mean]), ...hierarchy.map(({ cost }) => cost)].every(Number.isFinite),
        ).toBe(true);
      }
    });
    await fc.assert(check, { numRuns: 25 });
  });
});

it('a frozen picture, noise and all, keeps its regions and their ids', async () => {
  const frames = await segment(film(40, (x, y, t) => ground(2 * x, 2 * y) + 5 * ((x + t) % 2)));
  expect(frames[0].ids.length).toBeGreaterThan(2);
  expect(new Set(frames.map((frame) => String(idsOf(frame)))).size).toBe(1);
});

it.each(['ncut', 'spectral'])(
  'a still is cut along its edges under the %s reduction, with a hierarchy up to one region',
  async (reduction) => {
    const level = (x, y) => (x < 48 ? 40 : y < 32 ? 150 : 220);
    const [still] = await segment(film(1, level), { segmenter: { ...STILL.segmenter, regions: 3, reduction } });
    expect(new Set(idsOf(still).map((id, i) => `${id} ${level(i % 96, Math.floor(i / 96))}`)).size).toBe(3);
    const [first, second] = still.hierarchy;
    expect([first.region, first.into].sort()).toEqual([idsOf(still)[95], idsOf(still).at(-1)].sort());
    expect([second.region, second.into].sort()).toEqual([first.into, idsOf(still)[0]].sort());
    expect(second.cost).toBeGreaterThan(first.cost);
  },
);

it("a region that is the whole frame has the shot's vector, and a part has another", async () => {
  const model = tinyModel();
  const [shot] = await through(shotsOf(1), api.indexVideo(model, { assign: { method: 'exact' } }));
  const vectors = async (regions) =>
    (await segment(shotsOf(1), { model, partition: { regions } }))[0].regions.map(({ vector }) =>
      dot(vector, shot.vector),
    );
  expect(await vectors(1)).toEqual([expect.closeTo(1, 5)]);
  expect(Math.max(...(await vectors(4)))).toBeLessThan(0.95);
});

it("edges are in the frame's own pixels", async () => {
  const [{ edges }] = await segment(
    film(1, (x) => (x < 40 ? 100 : 160)),
    { edges: {}, resize: { maxPixels: 48 * 32 } },
  );
  expect(edges.length).toBeGreaterThan(20);
  expect(Math.max(...edges.map(({ x0 }) => Math.abs(x0 - 40)))).toBeLessThan(0.1);
});

it('run-length strips are whole rows, and give the labels back', () => {
  const check = fc.property(
    fc.integer({ min: 1, max: 6 }),
    fc.array(fc.nat(2), { minLength: 60, maxLength: 60 }),
    fc.integer({ min: 1, max: 70 }),
    (width, labels, most) => {
      const strips = encodeRuns(Int32Array.from(labels), width, most);
      const decoded = strips.map((strip) =>
        strip.labels.flatMap((label, run) => new Array(strip.lengths[run]).fill(label)),
      );
      expect(decoded).toEqual(strips.map(({ top, height }) => labels.slice(top * width, (top + height) * width)));
      expect(decoded.flat()).toEqual(labels);
      expect(Math.max(...strips.map(({ lengths }) => lengths.length))).toBeLessThan(most + width);
    },
  );
  fc.assert(check);
});
