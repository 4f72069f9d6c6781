import type { Packed } from '../types.js';

const BUCKETS = 256;
const BUCKETS_A_LEVEL = 2;
const TAKEN = -1;

export function growRegions(image: Packed, seeds: Int32Array, pull: number, labels: Int32Array): void {
  const { colours, width, height } = image;
  const level = (pixel: number, band: number): number => (colours[pixel] >> (8 * band)) & 255;
  const area = width * height;
  const means = new Float32Array(3 * seeds.length);
  const areas = new Float32Array(seeds.length);
  /** The best bucket that each pixel waits in. */
  const offers = new Int16Array(area).fill(BUCKETS);
  const buckets = Array.from({ length: BUCKETS }, (): number[] => []);
  let lowest = 0;

  function enqueue(pixel: number, region: number, bucket: number): void {
    offers[pixel] = bucket;
    labels[pixel] = region;
    buckets[bucket].push(pixel);
    lowest = Math.min(lowest, bucket);
  }

  function offer(x: number, y: number, region: number): void {
    const pixel = y * width + x;
    if (x < 0 || x === width || y < 0 || y === height || offers[pixel] === TAKEN) return;
    if (labels[pixel] === region && offers[pixel] < BUCKETS) return;
    let gap = pull * ((x - (seeds[region] % width)) ** 2 + (y - Math.floor(seeds[region] / width)) ** 2);
    for (let band = 0; band < 3; band++) gap += (level(pixel, band) - means[3 * region + band]) ** 2;
    const bucket = Math.min(BUCKETS - 1, Math.floor(BUCKETS_A_LEVEL * Math.sqrt(gap)));
    if (bucket < offers[pixel]) enqueue(pixel, region, bucket);
  }

  function take(pixel: number): void {
    if (offers[pixel] === TAKEN) return;
    offers[pixel] = TAKEN;
    const region = labels[pixel];
    areas[region]++;
    for (let band = 0; band < 3; band++) {
      means[3 * region + band] += (level(pixel, band) - means[3 * region + band]) / areas[region];
    }
    const x = pixel % width;
    const y = Math.floor(pixel / width);
    offer(x - 1, y, region);
    offer(x + 1, y, region);
    offer(x, y - 1, region);
    offer(x, y + 1, region);
  }

  for (const [region, seed] of seeds.entries()) enqueue(seed, region, 0);
  while (lowest < BUCKETS) {
    const wave = buckets[lowest].splice(0).reverse();
    if (wave.length === 0) lowest++;
    wave.forEach(take);
  }
}
