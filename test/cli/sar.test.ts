import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { beforeAll, expect, it } from 'vitest';
import { speckle } from '../../bench/speckle.js';
import { readStrips } from '../../src/index.js';
import { framesift, set, succeed } from '../support/command.js';
import { encodeImage, readRows, temporaryFolder, write } from '../support/files.js';
import { centreOf, geoTiffOf, harbour, inside, npyOf, SHIPS, UTM } from '../support/radar.js';

const at = temporaryFolder();
const scene = at('in', 'harbour.tif');
const npy = ({ width, height, samples }) => npyOf('<f4', [height, width], samples);

beforeAll(() => {
  write(scene, geoTiffOf(harbour(), UTM));
  write(at('in', 'fork.npy'), npy(speckle(120, 700, 16, (x, y) => (y < 600 && x > 40 && x < 80 ? 1 : 10))));
  write(at('in', 'broken.npy'), npy(harbour()).subarray(0, 100_000));
});

async function labelsIn(path) {
  const ids = [];
  for await (const { samples } of readStrips(path)) ids.push(...samples);
  return ids;
}

it('runs a folder, says what it chose, and exports and draws the results', async () => {
  const { status, errors, stderr } = await framesift('run', 'sar', at('in'), '--out', at('out'));
  expect([status, errors]).toEqual([1, [expect.stringContaining('broken.npy: it is cut off')]]);
  expect(stderr).toMatch(/harbour.tif: read as amplitude, a guess/);
  expect(stderr).toMatch(/.npy: read as intensity, a guess/);
  expect(readRows(at('out'), 'merges').some(({ hierarchy }) => !hierarchy)).toBe(true);

  await succeed('export', at('out'), '--min-score', '0.5');
  const all = JSON.parse(readFileSync(at('out', 'export', 'detections.geojson'), 'utf8')).features;
  const features = all.filter(({ geometry }) => geometry !== null);
  expect(SHIPS.map((box) => features.filter(({ properties }) => inside(box, ...centreOf(properties))).length)).toEqual([
    1, 1, 1,
  ]);
  for (const { properties, geometry } of features) {
    const [ring] = geometry.coordinates;
    expect(ring[0]).toEqual(ring[4]);
    expect([(ring[0][0] + ring[2][0]) / 2, (ring[0][1] + ring[2][1]) / 2]).toEqual([
      expect.closeTo(properties.lon, 6),
      expect.closeTo(properties.lat, 6),
    ]);
  }
  const fork = await labelsIn(at('out', 'export', 'fork.labels.tif'));
  expect([fork.length, fork[119]]).toEqual([120 * 700, fork[0]]);
  for (const { region, area } of readRows(at('out'), 'regions').filter(({ stream }) => stream.endsWith('fork.npy'))) {
    expect(fork.filter((id) => id === region)).toHaveLength(area);
  }
  await succeed('export', at('out'), '--to', at('one.tif'), '--stream', 'harbour.tif', '--lambda', '1e9');
  expect(new Set(await labelsIn(at('one.tif'))).size).toBe(1);
  expect((await framesift('export', at('out'), '--to', at('two.tif'))).errors).toEqual([
    expect.stringContaining('choose it with --stream'),
  ]);
  expect((await framesift('export', at('out'), '--to', scene, '--stream', 'harbour.tif')).errors).toEqual([
    expect.stringContaining('would overwrite the input'),
  ]);

  await succeed('render', at('out'), scene, '--to', at('drawn.png'));
  const { data, info } = await sharp(at('drawn.png')).raw().toBuffer({ resolveWithObject: true });
  const { x0, y0 } = features[0].properties;
  expect([info.width, info.height, ...data.subarray(3 * (200 * y0 + x0 - 2)).subarray(0, 3)]).toEqual([
    200, 448, 255, 40, 40,
  ]);
});

it("takes a mask beside its config, and refuses one that it can't use", async () => {
  const ring = [
    [3, 45.125],
    [3.02, 45.125],
    [3.02, 45.135],
    [3, 45.135],
    [3, 45.125],
  ];
  write(
    at('masked', 'land.geojson'),
    JSON.stringify({ type: 'Feature', geometry: { type: 'Polygon', coordinates: [ring] } }),
  );
  const config = write(at('masked', 'sar.yaml'), 'pipeline: sar\nmask:\n  within: land.geojson\n');
  await succeed('run', config, scene, '--out', at('masked'));
  expect(readRows(at('masked'), 'detections').map((row) => inside(SHIPS[1], ...centreOf(row)))).toEqual([true]);
  const metres = write(at('utm.json'), '{"type":"Polygon","coordinates":[[[5e5,5e6],[6e5,5e6],[5e5,6e6]]]}');
  for (const [words, message] of [
    [set(`mask.ignore=${metres}`), 'must be longitude and latitude'],
    [set('sar.scale=loud'), 'expected auto, amplitude'],
    [['--model', 'models/scene15.fsm'], 'has no discriminator'],
  ]) {
    expect(await framesift('run', 'sar', scene, '--out', at('none'), ...words)).toMatchObject({
      status: 2,
      errors: [expect.stringContaining(message)],
    });
  }
});

it('learns to rank squares over ships, the same on any number of threads', async () => {
  const squaresOf = (seed) => [0, 1, 2, 3].map((i) => [95, 30 + 90 * i + seed, 109 + i, 44 + 91 * i + seed]);
  const lines = [1, 2, 3, 4, 5].flatMap((seed) => {
    write(at('train', `${seed}.npy`), npy(harbour(seed, [...SHIPS, ...squaresOf(seed)])));
    return seed < 5 ? squaresOf(seed).map((box) => `${seed}.npy,${box}`) : [];
  });
  const manifest = write(at('train', 'boxes.csv'), ['path,x0,y0,x1,y1', ...lines].join('\n'));
  for (const threads of ['1', '2'])
    await succeed(
      'train',
      manifest,
      '--model',
      at(`${threads}.fsm`),
      '--threads',
      threads,
      ...set('pipeline=sar', 'train.trees=60'),
    );
  expect(readFileSync(at('1.fsm')).equals(readFileSync(at('2.fsm')))).toBe(true);
  await succeed('run', 'sar', at('train', '5.npy'), '--model', at('1.fsm'), '--out', at('own'));
  const likely = readRows(at('own'), 'detections').filter(({ score }) => score > 0.5);
  expect(likely.map((row) => squaresOf(5).findIndex((box) => inside(box, ...centreOf(row)))).sort()).toEqual([
    0, 1, 2, 3,
  ]);
  const backward = write(at('train', 'bad.csv'), 'path,x0,y0,x1,y1\n1.npy,9,1,3,4');
  expect((await framesift('train', backward, '--model', at('x.fsm'), ...set('pipeline=sar'))).errors).toEqual([
    expect.stringContaining('line 2: x0, y0'),
  ]);
});

it.each([['full-lambda'], ['full-lambda', 'segmenter.regions=3'], ['koepfler']])(
  'segment by %s finds the three bands of a flag %s',
  async (method, ...more) => {
    const pixels = new Uint8Array(60 * 40).map((_, i) => 100 * Math.floor((i % 60) / 20) + (i % 7));
    const flag = write(at('flag.png'), await encodeImage({ width: 60, height: 40, pixels }));
    const out = at(`flag-${method}${more.length}`);
    await succeed(
      'run',
      'segment',
      flag,
      '--out',
      out,
      ...set(`segmenter.method=${method}`, 'segmenter.lambda=1000', ...more),
    );
    expect(readRows(out, 'regions').map(({ x0, area }) => [x0, area])).toEqual([
      [0, 800],
      [20, 800],
      [40, 800],
    ]);
    expect(readRows(out, 'merges').map(({ hierarchy }) => hierarchy)).toEqual([true, true]);
  },
);
