import type { Bands, Labels, Matrix, Packed } from '../types.js';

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

export function sumRegions({ values, count }: Bands, { labels }: Labels, sums: Float64Array): void {
  for (let i = 0; i < labels.length; i++) {
    const at = labels[i] * (count + 1);
    sums[at]++;
    for (let band = 0; band < count; band++) sums[at + band + 1] += values[band * labels.length + i];
  }
}

export function findBorders(
  { values, rows, columns }: Matrix,
  { labels, count }: Labels,
  borders: Float64Array,
): number {
  const places = new Map<number, number>();
  function meet(a: number, b: number): void {
    if (labels[a] === labels[b]) return;
    const high = Math.max(labels[a], labels[b]);
    const low = Math.min(labels[a], labels[b]);
    let at = places.get(high * count + low);
    if (at === undefined) {
      at = 4 * places.size;
      places.set(high * count + low, at);
      borders.set([high, low, 0, 0], at);
    }
    borders[at + 2]++;
    borders[at + 3] += Math.max(values[a], values[b]);
  }
  for (let y = 0; y < rows; y++) {
    for (let i = y * columns; i < (y + 1) * columns - 1; i++) meet(i, i + 1);
    for (let i = y * columns; i < (y + 1) * columns && y + 1 < rows; i++) meet(i, i + columns);
  }
  return places.size;
}

export function lookUp(indices: Int32Array, table: Int32Array, out: Int32Array): void {
  for (let i = 0; i < indices.length; i++) out[i] = indices[i] < 0 ? indices[i] : table[indices[i]];
}

export function findRunEnds(labels: Int32Array, width: number, out: Int32Array): number {
  let count = 0;
  for (let end = 1; end <= labels.length; end++)
    if (end % width === 0 || labels[end] !== labels[end - 1]) out[count++] = end;
  return count;
}
