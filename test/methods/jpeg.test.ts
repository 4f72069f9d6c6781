import fc from 'fast-check';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { seededRandom } from '../../src/methods/maths/random.js';
import { jpegOf } from '../../src/methods/picture/jpeg.js';

it('makes JPEGs that libjpeg reads back, of any size, from smooth pictures and from noise', () => {
  const side = fc.integer({ min: 1, max: 60 });
  const check = fc.asyncProperty(side, side, fc.boolean(), async (width, height, noisy) => {
    const random = seededRandom(width, height);
    const level = (i) =>
      noisy
        ? 255 * Math.round(random())
        : 128 + 120 * Math.sin(((i >> 2) % width) / 9 + Math.floor(i / 4 / width) / 5 + (i & 3));
    const data = Uint8Array.from({ length: 4 * width * height }, (_, i) => level(i));
    const read = await sharp(jpegOf({ width, height, data }), { failOn: 'warning' }).raw().toBuffer();
    expect(read).toHaveLength(3 * width * height);
    const error = read.reduce((total, own, i) => total + Math.abs(own - data[4 * Math.floor(i / 3) + (i % 3)]), 0);
    expect(error / read.length).toBeLessThan(noisy ? 14 : 6);
  });
  return fc.assert(check, { numRuns: 40 });
});
