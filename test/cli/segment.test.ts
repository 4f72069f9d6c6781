import { existsSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { makeSampleVideo } from '../../scripts/sample-video.js';
import { readFrames } from '../../src/index.js';
import { framesift, ROOT, set, succeed } from '../support/command.js';
import { encodeImage, readRows, temporaryFolder, write } from '../support/files.js';
import { picture, through } from '../support/synthetic.js';

const at = temporaryFolder();
const video = at('sample.avi');

beforeAll(() => makeSampleVideo(video, 8, '160x120'));

it('writes masks and regions that agree, the same on any number of threads', async () => {
  const { stdout } = await succeed(
    'run',
    'segment',
    video,
    '--out',
    at('one'),
    '--threads',
    '1',
    ...set('resize.maxPixels=4800'),
  );
  await succeed('run', 'segment', video, '--out', at('three'), '--threads', '3', ...set('resize.maxPixels=4800'));
  expect(stdout).toMatch(/Regions in a frame: \d+.*masks +24 rows/s);
  const [masks, regions] = ['masks', 'regions'].map((table) => readRows(at('one'), table));
  expect([masks, regions]).toEqual(['masks', 'regions'].map((table) => readRows(at('three'), table)));
  for (const [frame, mask] of masks.entries()) {
    expect(mask).toMatchObject({ frame, time: expect.closeTo(frame / 25, 6), y0: 0, width: 80, height: 60 });
    const areas = new Map();
    for (const [run, id] of mask.run_ids.entries()) areas.set(id, (areas.get(id) ?? 0) + 4 * mask.run_lengths[run]);
    expect(new Map(regions.filter((row) => row.frame === frame).map(({ region, area }) => [region, area]))).toEqual(
      areas,
    );
  }
  expect(regions[0]).not.toHaveProperty('vector');
});

it('segments a still with its hierarchy, vectors and edges, and draws it', async () => {
  const still = write(at('still.png'), await encodeImage(picture((x) => (x < 50 ? 60 : 190), 101, 61)));
  await succeed(
    'run',
    `${ROOT}/config/segment-image.yaml`,
    still,
    '--out',
    at('still'),
    ...set('output.vectors=true', 'output.edges=true'),
  );
  expect(readRows(at('still'), 'regions').map(({ x0, x1, vector }) => [x0, x1, vector.length])).toEqual([
    [0, 50, 1024],
    [50, 101, 1024],
  ]);
  expect(readRows(at('still'), 'merges')).toMatchObject([{ frame: 0, hierarchy: true }]);
  expect(readRows(at('still'), 'edges')[0]).toMatchObject({ x0: expect.closeTo(50, 1), maximum: true });

  await succeed('render', at('still'), still, '--to', at('drawn.png'));
  const [{ pixels, width }] = await through(readFrames(at('drawn.png')));
  const colour = (x, y) => [...pixels.subarray(3 * (y * width + x), 3 * (y * width + x + 1))];
  expect([colour(5, 5), colour(90, 5)]).toEqual([colour(40, 50), colour(60, 50)]);
  expect(new Set(colour(5, 5)).size).toBeGreaterThan(1);
  expect(colour(49, 30)).not.toEqual(colour(48, 30));
});

it('draws every frame of a video at its rate, and says what it cannot draw', async () => {
  await succeed('run', 'segment', video, '--out', at('film'));
  await succeed('render', at('film'), video, '--to', at('drawn.mp4'));
  const frames = await through(readFrames(at('drawn.mp4')));
  expect([frames.length, frames[0].width, frames[23].time - frames[0].time]).toEqual([
    24,
    160,
    expect.closeTo(0.92, 3),
  ]);
  for (const [words, message] of [
    [[at('none'), video, '--to', at('x.png')], 'has no masks'],
    [[at('film'), at('other.avi'), '--to', at('x.png')], 'name one with --stream'],
    [[at('film'), video, '--to', at('x.png'), '--frame', '99'], 'no mask for frame 99'],
    [[at('film'), video, '--to', video], 'would overwrite the input'],
    [[at('film'), video, '--to', at('x.txt')], 'name a .png'],
  ]) {
    expect(await framesift('render', ...words)).toMatchObject({
      status: 2,
      errors: [expect.stringContaining(message)],
    });
  }
  expect(existsSync(at('x.png'))).toBe(false);
});

it('writes the quality scores and distinctiveness only when there are some', async () => {
  const still = write(at('halves.png'), await encodeImage(picture((x) => (x < 50 ? 60 : 190), 101, 61)));
  await succeed('run', 'segment', still, '--out', at('scored'), ...set('segmenter.method=mwis', 'output.quality=true'));
  expect(readRows(at('scored'), 'masks')).toMatchObject([
    { quality_d: 0, quality_h: expect.closeTo(Math.LN2, 3), quality_c: 0 },
  ]);
  expect(readRows(at('scored'), 'regions').map(({ distinctiveness }) => distinctiveness > 1)).toEqual([true, true]);
  expect(Object.keys({ ...readRows(at('one'), 'masks')[0], ...readRows(at('one'), 'regions')[0] }).join()).not.toMatch(
    /quality|distinct/,
  );
});
