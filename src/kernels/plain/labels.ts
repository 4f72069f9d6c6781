import type { Bands, Labels, Matrix, Moved } from '../types.js';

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

export function countOverlaps(
  { labels, shifts, width, height }: Moved,
  groups: Labels,
  before: Labels,
  step: number,
  overlaps: Float64Array,
): number {
  const places = new Map<number, number>();
  for (let y = 0; y < height; y += step) {
    for (let x = 0; x < width; x += step) {
      const label = labels[y * width + x];
      const fromX = Math.min(Math.max(x + shifts[2 * label], 0), width - 1);
      const fromY = Math.min(Math.max(y + shifts[2 * label + 1], 0), height - 1);
      const [own, other] = [groups.labels[label], before.labels[fromY * width + fromX]];
      let at = places.get(own * before.count + other);
      if (at === undefined) {
        at = 3 * places.size;
        places.set(own * before.count + other, at);
        overlaps.set([own, other, 0], at);
      }
      overlaps[at + 2] += step * step;
    }
  }
  return places.size;
}
