import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/methods/maths/random.js';
import { crop } from '../../src/methods/picture/crop.js';
import { keepFootage } from '../../src/operators/keep-footage.js';
import { rowsOf } from '../../src/pipelines/watch/rows.js';
import { watchVideo } from '../../src/pipelines/watch/watch-video.js';
import { picture, through, tinyModel } from '../support/synthetic.js';
import { walker, watch, yard } from '../support/yard.js';

const rightward = (from, y = 60, paint = undefined) => walker(from, from + 36, (t) => [10 + 4 * t, y], paint);
const leftward = (from, y = 60) => walker(from, from + 36, (t) => [150 - 4 * t, y]);
const crossing = yard(70, { things: [rightward(15)] });
const brief = (events) => events.map(({ rule, kind, startFrame }) => `${rule} ${kind} ${startFrame}`);
const RIGHT_HALF = [
  [80, 0],
  [160, 0],
  [160, 120],
  [80, 120],
];

it('follows a walker with one id, and opens and closes one event', async () => {
  const { items, opened, closed } = await watch(crossing);
  expect(opened).toMatchObject([{ rule: 'motion', kind: 'object', startFrame: 15, endFrame: 18 }]);
  expect(closed).toMatchObject([{ id: opened[0].id, track: opened[0].track, startFrame: 15, endFrame: 51 }]);
  expect([...opened[0].thumbnail.subarray(0, 2)]).toEqual([0xff, 0xd8]);
  expect(closed[0].signal).toHaveLength(36);
  expect(closed[0].signal[20]).toBeCloseTo(40, -1);
  const [track] = items[30].tracks;
  for (const [side, wanted] of Object.entries({ x0: 64, x1: 76, y0: 47, y1: 73 }))
    expect(Math.abs(track[side] - wanted)).toBeLessThanOrEqual(1);
});

it('keeps the ids of two who pass each other', async () => {
  const { items, opened } = await watch(yard(55, { things: [rightward(12, 55), leftward(12, 63)] }));
  const fromLeft = ({ tracks }) => [...tracks].sort((a, b) => a.x0 - b.x0).map(({ id }) => id);
  expect(opened).toHaveLength(2);
  expect(fromLeft(items[44])).toEqual(fromLeft(items[16]).reverse());
});

describe('no event comes of', () => {
  const random = seededRandom(3);
  it.each([
    ['a fade', { light: (t) => 1 - t / 150 }],
    ['a light that is switched on and off', { light: (t) => (t >= 20 && t < 40 ? 1.5 : 1) }],
    [
      'a lamp',
      { light: (t, x, y) => (t >= 20 && t < 40 ? 1 + 0.6 * Math.exp(-((x - 50) ** 2 + (y - 60) ** 2) / 2000) : 1) },
    ],
    ['shake', { shake: () => [0, 1].map(() => Math.floor(11 * random()) - 5) }],
    ['a shadow', { light: (t, x, y) => (t > 15 && Math.abs(x - 3 * t + 30) < 12 && Math.abs(y - 60) < 14 ? 0.8 : 1) }],
  ])('%s, but a walker during it still gives one', async (_, options) => {
    expect(brief((await watch(yard(60, options))).opened)).toEqual([]);
    const { opened } = await watch(yard(60, { ...options, things: [rightward(19, 100)] }));
    expect(opened.map(({ kind }) => kind)).toEqual(['object']);
    expect(opened[0].endFrame - 19).toBeLessThanOrEqual(5);
  });
});

it('forgets the place where something stood in the first frame', async () => {
  const { items } = await watch(yard(45, { things: [walker(0, 30, (t) => [30 + 5 * t, 60])] }));
  expect(items[44].tracks).toEqual([]);
});

describe('rules', () => {
  it('have zones, a least size and ignored areas', async () => {
    const rules = { in: { zone: 'right' }, large: { minArea: 500 }, small: { minArea: 200 } };
    expect(brief((await watch(crossing, { zones: { right: RIGHT_HALF }, rules })).opened)).toEqual([
      'small object 15',
      'in object 33',
    ]);
    const { closed } = await watch(crossing, { ignore: { right: RIGHT_HALF } });
    expect(closed.map(({ endFrame }) => endFrame <= 35)).toEqual([true]);
  });

  it('tell the ways across a line apart, and only between its ends', async () => {
    const line = [
      [80, 120],
      [80, 40],
    ];
    const rules = { east: { line, direction: 'left-to-right' }, west: { line, direction: 'right-to-left' } };
    const { opened, closed } = await watch(yard(100, { things: [rightward(15), rightward(20, 18), leftward(60)] }), {
      rules,
    });
    expect(brief(opened)).toEqual(['east crossing 33', 'west crossing 78']);
    expect(closed.map(({ id }) => id)).toEqual(opened.map(({ id }) => id));
  });

  it('wait for one who stays, and do not lose them to the background', async () => {
    const things = [rightward(5, 20), walker(10, 200, (t) => [Math.min(120, 20 + 5 * t), 80])];
    const options = { zones: { right: RIGHT_HALF }, rules: { stay: { zone: 'right', dwellSeconds: 8 } } };
    const { opened, closed } = await watch(yard(140, { things }), options);
    expect(opened.map(({ kind, startFrame, endFrame }) => [kind, Math.round((endFrame - startFrame) / 10)])).toEqual([
      ['dwell', 8],
    ]);
    expect(closed[0].endFrame).toBe(140);
  });

  it('can ask for the unusual', async () => {
    const bars = (_x, y) => (y & 4 ? 10 : 240);
    const { items } = await watch(yard(150, { things: [rightward(10), rightward(55), rightward(100, 60, bars)] }));
    const [first, usual, odd] = [40, 85, 130].map((frame) => items[frame].tracks[0].novelty);
    expect(first).toBe(1);
    expect(odd).toBeGreaterThan(5 * usual);
    const rules = { odd: { minNovelty: odd / 2 } };
    const { opened } = await watch(
      items.flatMap(({ view }) => view?.frame ?? []),
      { rules },
    );
    expect(opened.map(({ startFrame }) => Math.floor(startFrame / 50))).toEqual([0, 2]);
  });

  it.each([
    [
      {
        zones: {
          door: [
            [0, 0],
            [9, 9],
          ],
        },
      },
      'zones.door: a polygon needs at least 3',
    ],
    [
      {
        zones: {
          door: [
            [0, 0],
            [9, 9],
            [9, 0],
            [0, 5],
          ],
        },
      },
      'zones.door: its sides cross',
    ],
    [
      {
        zones: {
          door: [
            [0, 0],
            [4, 4],
            [9, 9],
          ],
        },
      },
      'zones.door: it has no area',
    ],
    [
      {
        ignore: {
          tree: [
            [0, 0],
            [-4, 4],
            [9, 9],
          ],
        },
      },
      'ignore.tree.1.0: it is outside the frame',
    ],
    [
      {
        zones: {
          door: [
            [0, 0],
            [200, 4],
            [9, 9],
          ],
        },
      },
      'zone "door" has the point [200, 4], which is outside the 160x120',
    ],
    [
      { zones: { door: RIGHT_HALF }, rules: { a: { zone: 'dor' } } },
      'rules.a: there is no zone "dor"; did you mean "door"',
    ],
    [{ rules: { a: { concept: 'cat' } } }, 'rules.a: tracks have no concept "cat"'],
  ])('refuse %j', (options, message) => expect(watch(crossing.slice(0, 1), options)).rejects.toThrow(message));
});

describe('the camera', () => {
  const spans = ({ closed }) => closed.map(({ kind, startFrame, endFrame }) => [kind, startFrame, endFrame]);

  it('is covered', async () => {
    expect(spans(await watch(yard(60, { light: (t) => (t >= 20 && t < 45 ? 0.01 : 1) })))).toEqual([
      ['covered', 20, 45],
    ]);
  });

  it('is moved, and then watches its new view', async () => {
    const { opened } = await watch(yard(90, { view: (t) => Number(t >= 20), things: [rightward(55)] }));
    expect(brief(opened)).toEqual(['camera moved 20', 'motion object 55']);
  });

  it('is frozen', async () => {
    const frames = yard(100).map((frame, t, all) => (t > 20 && t < 85 ? { ...frame, pixels: all[20].pixels } : frame));
    expect(spans(await watch(frames))).toEqual([['frozen', 20, 85]]);
  });

  it('has a gap, which ends its tracks', async () => {
    const { closed } = await watch(crossing.map((frame, t) => (t < 30 ? frame : { ...frame, time: frame.time + 60 })));
    expect(spans({ closed })).toEqual([
      ['object', 15, 30],
      ['gap', 30, 30],
      ['object', 30, 51],
    ]);
    expect(closed[1].endTime - closed[1].startTime).toBeCloseTo(60.1);
  });

  it('may change its size, to any', async () => {
    const odd = [
      [1, 1],
      [2, 7],
      [301, 3],
      [33, 35],
    ].flatMap(([width, height]) => [0, 1, 2].map((t) => picture((x, y) => 99 * ((x + y + t) % 3), width, height)));
    const { items } = await watch(
      [...crossing.slice(0, 25), ...odd].map((frame, index) => ({ ...frame, index, time: index / 10 })),
    );
    expect(items[25].events).toMatchObject([{ phase: 'close', endFrame: 25 }]);
    for (const item of items.slice(0, -1)) {
      const [{ run_lengths: lengths }] = rowsOf(item, true)[0].rows;
      expect(lengths.reduce((sum, length) => sum + length)).toBe(item.view.width * item.view.height);
    }
  });
});

it('keeps footage from before an event until after it, in clips of a bounded length', async () => {
  const options = { beforeSeconds: 1, afterSeconds: 0.2, maxSeconds: 4, fps: 5, maxPixels: 5000 };
  const items = await through(crossing, watchVideo(tinyModel()), keepFootage(options));
  const [open, close] = items.flatMap(({ events }) => events);
  const frames = {};
  for (const { clip, pictures } of items.flatMap(({ footage }) => footage))
    frames[clip] = (frames[clip] ?? 0) + pictures.length;
  expect([open.clip, close.clip]).toEqual([`${open.id}.mp4`, `${open.id}.mp4`]);
  expect(Object.keys(frames)).toEqual([open.clip, `${open.id}-2.mp4`]);
  expect(frames[open.clip]).toBe(20);
  expect(items[17].footage[0].pictures).toHaveLength(5);
  expect(items.flatMap(({ footage }) => footage).at(-1).last).toBe(true);
});

it('crops every plane of a picture', () => {
  const pixels = Uint8Array.from({ length: 15 + 2 * 6 }, (_, i) => i);
  const part = crop({ width: 5, height: 3, format: 'yuv420p', pixels }, { x0: 3, y0: 2, x1: 9, y1: 9 });
  expect([part.width, part.height, [...part.pixels]]).toEqual([3, 1, [12, 13, 14, 19, 20, 25, 26]]);
});
