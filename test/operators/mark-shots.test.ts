import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isShotEnd, markShots, sampleFrames } from '../../src/index.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { film, normal, scene, shotsOf, through } from '../support/synthetic.js';

const [first, second] = [scene(0), scene(1)];
const clamp = (value) => Math.min(1, Math.max(0, value));
const shots = async (frames, options) =>
  (await through(frames, markShots(options))).filter(isShotEnd).map((end) => end.shotEnd);
const ends = async (frames, options) =>
  (await shots(frames, options)).map((shot) => `${shot.endedBy} ${shot.endFrame}`);

describe('finds', () => {
  it('cuts, at the very frame', async () => {
    expect(await ends(shotsOf(20, 6, 30, 1))).toEqual(['cut 20', 'cut 26', 'cut 56', 'end 57']);
  });

  it('a cut between dark scenes, and between flat colours', async () => {
    expect(await ends(film(20, (x, y, t) => (t < 10 ? first : second)(x, y) / 8))).toEqual(['cut 10', 'end 20']);
    expect(await ends(film(20, (_x, _y, t) => (t < 10 ? 40 : 120)))).toEqual(['cut 10', 'end 20']);
  });

  it.each([
    [0, 10, 0],
    [0, 25, 20],
    [255, 12, 3],
    [0, 4, 8],
  ])('one boundary in a fade through %i, of %i frames each way and %i between', async (level, ramp, pause) => {
    const frames = film(60 + 2 * ramp + pause, (x, y, t) => {
      const gain = Math.max(clamp((30 + ramp - t) / ramp), clamp((t - 30 - ramp - pause) / ramp));
      return level + gain * ((t < 30 + ramp ? first : second)(x + t / 3, y) - level);
    });
    const found = await shots(frames);
    expect(found).toHaveLength(2);
    expect(found[0].endFrame).toBeGreaterThanOrEqual(30 + ramp);
    expect(found[0].endFrame).toBeLessThanOrEqual(30 + 2 * ramp + pause);
  });

  it.each([6, 16, 40])('one boundary in a dissolve of %i frames', async (length) => {
    const share = (t) => clamp((t - 30) / length);
    const found = await shots(film(80 + length, (x, y, t) => (1 - share(t)) * first(x, y) + share(t) * second(x, y)));
    expect(found.map(({ endedBy }) => endedBy)).toEqual(['dissolve', 'end']);
    expect(Math.abs(share(found[0].endFrame) - 0.6)).toBeLessThan(0.4);
  });
});

describe('finds no boundary in', () => {
  const random = seededRandom(1);
  it.each([
    ['a fast pan', (x, y, t) => first(x + 6 * t, y)],
    ['a pan that starts at once', (x, y, t) => first(x + 5 * Math.max(0, t - 20), y)],
    ['a white flash', (x, y, t) => (t === 20 || t === 21 ? 255 : first(x, y))],
    ['a flash in the dark', (x, y, t) => first(x, y) / (t === 20 ? 1 : 8)],
    ['a lost frame', (x, y, t) => (t === 20 ? 0 : first(x, y))],
    ['a light switched on', (x, y, t) => first(x, y) * (t < 20 ? 0.4 : 0.9)],
    ['a fade in and a fade out', (x, y, t) => first(x, y) * clamp(t / 12) * clamp((36 - t) / 12)],
    ['a black first frame', (x, y, t) => (t === 0 ? 0 : first(x, y))],
    ['noise in the dark', () => 12 + 5 * normal(random)],
  ])('%s', async (_, level) => {
    expect(await ends(film(40, level))).toEqual(['end 40']);
  });
});

it('ends a shot at maxFrames, and still finds a cut just after', async () => {
  expect(await ends(shotsOf(21, 9), { maxFrames: 10 })).toEqual(['length 10', 'length 20', 'cut 21', 'end 30']);
  expect(await ends(shotsOf(21, 9), { maxFrames: 20, detect: false })).toEqual(['length 20', 'end 30']);
});

it("takes numbers and times from the frames' own", async () => {
  const frames = shotsOf(4).map((frame, i) => ({
    ...frame,
    index: 100 + 2 * i,
    time: [1, 1.5, 4, 4.25][i],
    timestamp: 5000 + i,
  }));
  expect(await shots(frames, { maxFrames: 2 })).toEqual([
    { startFrame: 100, endFrame: 103, startTime: 1, endTime: 4, timestamp: 5000, endedBy: 'length' },
    { startFrame: 104, endFrame: 107, startTime: 4, endTime: 4.5, timestamp: 5002, endedBy: 'end' },
  ]);
});

it('puts every frame in exactly one shot, and sampling leaves no shot empty', async () => {
  const count = (max) => fc.integer({ min: 1, max });
  const check = fc.asyncProperty(
    fc.array(count(9), { minLength: 1, maxLength: 4 }),
    count(12),
    count(5),
    async (lengths, maxFrames, every) => {
      const frames = shotsOf(...lengths);
      let next = 0;
      let kept = [];
      for (const item of await through(frames, markShots({ maxFrames }), sampleFrames({ every }))) {
        if (!isShotEnd(item)) {
          kept.push(item.index);
          continue;
        }
        const length = item.shotEnd.endFrame - item.shotEnd.startFrame;
        expect(length).toBeLessThanOrEqual(maxFrames);
        expect(kept).toEqual(Array.from({ length: Math.ceil(length / every) }, (_, i) => next + i * every));
        next += length;
        kept = [];
      }
      expect(next).toBe(frames.length);
    },
  );
  await fc.assert(check);
});
