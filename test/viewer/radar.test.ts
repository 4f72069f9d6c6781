import { cpSync } from 'node:fs';
import sharp from 'sharp';
import { beforeAll, describe, expect, it } from 'vitest';
import { readScenes } from '../../src/io/arrow/read-scenes.js';
import { labelRows } from '../../src/methods/regions/label-rows.js';
import { openBackscatter } from '../../src/viewer/radar/backscatter.js';
import { readRegions } from '../../src/viewer/radar/regions.js';
import { openFolder } from '../../src/viewer/results/folder.js';
import { set } from '../support/command.js';
import { readRows, temporaryFolder, write } from '../support/files.js';
import { centreOf, geoTiffOf, harbour, inside, npyOf, SHIPS, UTM } from '../support/radar.js';
import { browsing, colourAt, eventually, noBrowser, optionsOf, placeIn, runInto, serving } from './support.js';

const at = temporaryFolder();
const open = browsing();
const [out, stream] = [at('out'), at('harbour.tif')];
const SIZE = { width: 200, height: 448 };

beforeAll(async () => {
  write(stream, await geoTiffOf(harbour(), UTM));
  runInto(out, ['sar', stream, ...set('regions.lambda=0.5')]);
});

async function greysIn(png, points) {
  const { data, info } = await sharp(png).greyscale().raw().toBuffer({ resolveWithObject: true });
  return points.map(([x, y]) => data[y * info.width + x]);
}

it('replays the merge list as an export does', async () => {
  const regions = await readRegions(openFolder(out, expect.unreachable), { stream, epoch: 0 }, SIZE.width, 0.5);
  const { levels } = regions;
  expect(levels.length).toBeGreaterThan(10);
  for (const { lambda, regions: count } of [levels[0], levels[5], levels.at(-3), levels.at(-1)]) {
    const [{ masks }] = await readScenes(out, () => true, lambda);
    const wanted = Array.from(labelRows(masks, SIZE.width), (row) => [...row]);
    expect([...regions.idsIn({ x0: 0, y0: 0, step: 1, ...SIZE }, lambda)].join()).toBe(wanted.join());
    expect(new Set(wanted.flat()).size).toBe(count);
    expect([...regions.idsIn({ x0: 32, y0: 40, step: 8, width: 2, height: 1 }, lambda)]).toEqual([
      wanted[44][36],
      wanted[44][44],
    ]);
  }
});

it('reads only two rows for each row of a coarse window, through the files of a sequence', async () => {
  // Each pixel is its row's number.
  const part = (top) =>
    npyOf(
      '<f4',
      [500, 16],
      new Float32Array(500 * 16).map((_, i) => top + (i >> 4)),
    );
  const paths = [0, 500].map((top) => write(at(`part${top}.npy`), part(top)));
  const { intensityIn } = await openBackscatter(
    { kind: 'sequence', paths },
    { width: 16, scale: 'intensity', bands: [1] },
  );
  const means = async (window) =>
    Array.from(await intensityIn({ x0: 0, width: 1, ...window }), (mean) => Math.round(2 * mean) / 2);
  expect(await means({ y0: 498, step: 1, height: 4 })).toEqual([498, 499, 500, 501]);
  expect(await means({ y0: 497, step: 2, height: 2 })).toEqual([497.5, 499.5]);
  expect(await means({ y0: 256, step: 256, height: 4 })).toEqual([256.5, 512.5, 768.5, NaN]);
});

it('draws the scene, or its regions in their means where the file is not there', async () => {
  for (const table of ['scenes', 'masks', 'merges', 'regions'])
    cpSync(`${out}/${table}`, at('bare', table), { recursive: true });
  for (const [folder, reason] of [
    [out, undefined],
    [at('bare'), expect.stringContaining('--inputs')],
  ]) {
    const { json, bytes, ask } = await serving(folder);
    const scene = await json('/view/scene', { stream });
    expect([scene.width, scene.height, scene.reason]).toEqual([200, 448, reason]);
    const [sea, land, ship] = await greysIn(await bytes('/view/tile', { stream, level: 1, column: 0, row: 0 }), [
      [50, 60],
      [85, 60],
      [25, 22],
    ]);
    expect([sea < land, land < ship]).toEqual([true, true]);
    expect((await ask('/view/tile', { stream, level: 0, column: 1, row: 0 })).status).toBe(404);
  }
});

it('ranks the targets, with a chip of each', async () => {
  const { json, arrow, bytes } = await serving(out);
  const ranked = readRows(out, 'detections').sort((a, b) => b.score - a.score);
  expect(await arrow('/api/targets', { limit: 10_000 })).toEqual(ranked);
  expect((await json('/api/targets', { stream, min_score: ranked[2].score })).rows).toEqual(ranked.slice(0, 3));
  const chip = await bytes('/view/chip', { stream, track: ranked[0].track });
  const middle = (await sharp(chip).metadata()).width >> 1;
  const [corner, centre] = await greysIn(chip, [
    [0, 0],
    [middle, middle],
  ]);
  expect(centre).toBeGreaterThan(corner + 60);
  const [x, y] = centreOf(ranked[0]).map(Math.floor);
  expect(await json('/view/spot', { stream, x, y, lambda: 0 })).toMatchObject({
    lon: expect.closeTo(ranked[0].lon, 3),
    lat: expect.closeTo(ranked[0].lat, 3),
  });
});

describe.skipIf(noBrowser)('the page', () => {
  it('merges regions with its slider, pans and zooms, and goes to a chip', async () => {
    const page = await open((await serving(out)).url);
    const map = page.locator('.map canvas');
    const outlined = () =>
      map.evaluate((own) => {
        const { data } = own.getContext('2d').getImageData(0, 0, own.width, own.height);
        let count = 0;
        for (let at = 0; at < data.length; at += 4) if (data[at + 2] > data[at] + 90) count++;
        return count;
      });
    await eventually(outlined).toBeGreaterThan(1000);
    await page.getByLabel('Lambda').press('End');
    await page.getByText(/· 1 region$/).waitFor();
    await eventually(outlined).toBe(0);
    await page.getByLabel('Regions').uncheck();
    await eventually(async () => (await colourAt(map, SIZE, [50, 45], 0.98))[0]).toBeGreaterThan(150);

    async function pixelUnder(position) {
      await page.mouse.move(0, 0);
      await map.hover({ position: { x: 1, y: 1 } });
      await eventually(() => page.getByText(/^x \d+, y/).count()).toBe(0);
      await map.hover({ position });
      return (await page.getByText(/^x \d+, y/).textContent()).match(/\d+/g).slice(0, 2).map(Number);
    }
    const place = await placeIn(map, SIZE, [100.5, 100.5], 0.98);
    expect(await pixelUnder(place)).toEqual([100, 100]);
    await page.mouse.wheel(0, -250);
    expect(await pixelUnder(place)).toEqual([100, 100]);
    const scale = (await placeIn(map, SIZE, [100.5, 101.5], 0.98)).y - place.y;
    await map.dragTo(map, { sourcePosition: place, targetPosition: { x: place.x, y: place.y + 40 * scale } });
    expect(await pixelUnder(place)).toEqual([100, 80]);

    await optionsOf(page, 'Targets').first().click();
    await page.getByText(/^Score .* lat /).waitFor();
    const { width, height } = await map.boundingBox();
    await map.hover({ position: { x: width / 2, y: height / 2 } });
    const under = async () => (await page.getByText(/^x \d+, y/).textContent()).match(/\d+/g).map(Number);
    await eventually(async () => {
      const [x, y] = await under();
      return SHIPS.some((ship) => inside(ship, x, y));
    }).toBe(true);
  });
});
