// test/samples/rasters/ was written by GDAL from `valueAt`, and the places below are gdaltransform's.
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { readStrips } from '../../src/index.js';
import { fileStore } from '../../src/io/raster/raster.js';
import { openRaster } from '../../src/io/raster/read-strips.js';
import { encodeLabels } from '../../src/io/raster/write-labels.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { pixelsToLonLat } from '../../src/methods/radar/georeference.js';
import { temporaryFolder, write } from '../support/files.js';
import { npyOf } from '../support/radar.js';

const at = temporaryFolder();
const sample = (name = '') => fileURLToPath(new URL(`../samples/rasters/${name}`, import.meta.url));
const valueAt = (y, x, band) => ((7 * y + 3 * x + 11 * band) % 100) + 1;
const range = (length) => [...new Array(length).keys()];
const wanted = (bands, convert = (value) => value) =>
  range(19).flatMap((y) => range(21).flatMap((x) => range(bands).flatMap((band) => convert(valueAt(y, x, band)))));
const asComplex = (value) => [value, -value - 1];

/** In windows that fit no block. */
async function read(path) {
  const store = await fileStore(path);
  try {
    const raster = await openRaster(store);
    const values = [];
    for (let top = 0; top < raster.sceneHeight; top += 7)
      values.push(...(await raster.read(top, Math.min(7, raster.sceneHeight - top))));
    return { ...raster, values };
  } finally {
    await store.close();
  }
}

describe('a GeoTIFF', () => {
  it.each(readdirSync(sample()).filter((name) => !name.startsWith('scaled')))('%s has its values', async (name) => {
    const { values, bands, complex } = await read(sample(name));
    expect(complex).toBe(/^c(int|float)/.test(name));
    expect(values).toEqual(wanted(bands, complex ? asComplex : undefined));
  });

  it("gives its scale, and applies its band's gain and no-data", async () => {
    expect(await read(sample('scaled-db-point-utm.tif'))).toMatchObject({
      scale: 'db',
      values: wanted(1, (value) => (value === 1 ? Number.NaN : value / 2 - 30)),
    });
    expect((await read(sample('polar-rotated.tif'))).scale).toBe('intensity');
    expect((await read(sample('uint8-packbits.tif'))).scale).toBeUndefined();
  });

  it.each([
    ['scaled-db-point-utm', 3.00063608808018, 45.1528470636582],
    ['polar-rotated', -38.6494693972762, 81.65302995657],
    ['custom-projection-feet', -73.971249450608, 40.246497894446],
    ['control-points', 20.0539356368474, 49.93],
  ])('%s lies where GDAL says, and so do labels written for it', async (name, lon, lat) => {
    const { georeference } = await read(sample(`${name}.tif`));
    const labels = await read(
      write(
        at('labels.tif'),
        encodeLabels({ width: 2, height: 1, largestId: 2 ** 40, georeference }, [Float64Array.of(0, 2 ** 40)]),
      ),
    );
    expect(labels).toMatchObject({ values: [0, 2 ** 40], noData: 0 });
    for (const own of [georeference, labels.georeference])
      expect(pixelsToLonLat(own)(5, 7)).toEqual([expect.closeTo(lon, 6), expect.closeTo(lat, 6)]);
  });
});

describe('a .npy', () => {
  const inOrder = (axes, columnOrder) => {
    const order = columnOrder ? [...axes].reverse() : [...axes];
    const lengths = { y: 19, x: 21, b: 3 };
    const places = order.reduce(
      (all, axis) => all.flatMap((place) => range(lengths[axis]).map((i) => ({ ...place, [axis]: i }))),
      [{ b: 0 }],
    );
    return { shape: [...axes].map((axis) => lengths[axis]), values: places.map(({ y, x, b }) => valueAt(y, x, b)) };
  };

  it.each(['yx', 'yxb', 'byx'].flatMap((axes) => [false, true].map((columnOrder) => [axes, columnOrder])))(
    'with axes %s, in column order %s, has its values',
    async (axes, columnOrder) => {
      const { shape, values } = inOrder(axes, columnOrder);
      const bands = axes.length === 3 ? 3 : 1;
      expect(
        (await read(write(at('a.npy'), npyOf('<u2', shape, Uint16Array.from(values), columnOrder)))).values,
      ).toEqual(wanted(bands));
      const complex = Float32Array.from(values.flatMap(asComplex));
      Buffer.from(complex.buffer).swap32();
      expect(await read(write(at('c.npy'), npyOf('>c8', shape, complex, columnOrder)))).toMatchObject({
        complex: true,
        values: wanted(bands, asComplex),
      });
    },
  );

  it('of two bands is complex only if they scatter about zero', async () => {
    const random = seededRandom(1);
    for (const [offset, complex] of [
      [-0.5, true],
      [0, false],
      [-20, false],
    ]) {
      const path = write(
        at('two.npy'),
        npyOf(
          '<f4',
          [19, 21, 2],
          new Float32Array(798).map(() => random() + offset),
        ),
      );
      expect(await read(path)).toMatchObject({ complex, bands: complex ? 1 : 2 });
    }
  });
});

it('an MSTAR chip and a 16-bit PNG have their values', async () => {
  const header =
    '\n[PhoenixHeaderVer01.04]\nPhoenixHeaderLength= 00131\nNumberOfColumns= 21\nNumberOfRows= 19\n'.padEnd(131);
  const chip = write(
    at('chip.004'),
    Buffer.concat([Buffer.from(header), Buffer.from(Float32Array.from(wanted(1)).buffer).swap32()]),
  );
  expect(await read(chip)).toMatchObject({ scale: 'amplitude', values: wanted(1) });
  const deep = wanted(1, (value) => 601 * value);
  await sharp(Uint16Array.from(deep), { raw: { width: 21, height: 19, channels: 1 } })
    .toColourspace('grey16')
    .png()
    .toFile(at('deep.png'));
  expect((await read(at('deep.png'))).values).toEqual(deep);
});

it.each([
  ['the file is empty', ''],
  ['not a TIFF, .npy', 'hello, this is no scene'],
  ['cut off', readFileSync(sample('cfloat32-big-endian.tif')).subarray(0, 100)],
  ['cut off', npyOf('<f4', [19, 21], new Float32Array(5))],
  ['is damaged', Buffer.from(readFileSync(sample('float64-deflate-predictor.tif'))).fill(7, 200, 230)],
  ['shape (5) is not a scene', npyOf('<f4', [5], new Float32Array(5))],
  ['type i8 are not supported', npyOf('<i8', [1, 1], new Float64Array(1))],
])('a bad file says so: %s', async (message, bytes) => {
  await expect(readStrips(write(at('bad'), bytes)).next()).rejects.toThrow(message);
});
