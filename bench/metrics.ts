// Scores of a segmentation against people's, all from how their labels overlap.
import sharp from 'sharp';
import type { LabelMap } from '../src/methods/regions/overlay.js';

/** Pixels by our id, then by the true label. */
export type Overlaps = Map<number, Map<number, number>>;

const sum = (values: Iterable<number>): number => [...values].reduce((total, value) => total + value, 0);
export const mean = (values: readonly number[]): number => sum(values) / values.length;
const harmonic = (a: number, b: number): number => (2 * a * b) / (a + b || 1);

export async function readTruth(path: string): Promise<LabelMap> {
  const deep = (await sharp(path).metadata()).depth === 'ushort';
  const image = sharp(path)
    .toColourspace(deep ? 'grey16' : 'b-w')
    .raw({ depth: deep ? 'ushort' : 'uchar' });
  const { data, info } = await image.toBuffer({ resolveWithObject: true });
  const levels = deep ? new Uint16Array(new Uint8Array(data).buffer) : data;
  return { ids: new Float64Array(levels), width: info.width, height: info.height };
}

/** Nearest-neighbour resize. */
export function fitted({ ids, width, height }: LabelMap, size: Omit<LabelMap, 'ids'>): LabelMap {
  const out = new Float64Array(size.width * size.height);
  for (let y = 0, i = 0; y < size.height; y++) {
    const row = Math.floor(((y + 0.5) * height) / size.height) * width;
    for (let x = 0; x < size.width; x++) out[i++] = ids[row + Math.floor(((x + 0.5) * width) / size.width)];
  }
  return { ids: out, width: size.width, height: size.height };
}

/** The two maps have the same size. */
export function addOverlaps(overlaps: Overlaps, { ids: ours }: LabelMap, { ids: truth }: LabelMap): Overlaps {
  for (let begin = 0, end = 0; begin < ours.length; begin = end) {
    while (ours[end] === ours[begin] && truth[end] === truth[begin]) end++;
    const own = overlaps.get(ours[begin]) ?? new Map<number, number>();
    overlaps.set(ours[begin], own.set(truth[begin], (own.get(truth[begin]) ?? 0) + end - begin));
  }
  return overlaps;
}

function byTruth(overlaps: Overlaps): Overlaps {
  const turned: Overlaps = new Map();
  for (const [id, own] of overlaps) {
    for (const [label, pixels] of own) turned.set(label, (turned.get(label) ?? new Map()).set(id, pixels));
  }
  return turned;
}

const sizesOf = (overlaps: Overlaps): number[] => [...overlaps.values()].map((own) => sum(own.values()));
const bestsOf = (overlaps: Overlaps): number[] => [...overlaps.values()].map((own) => Math.max(0, ...own.values()));

/** The overlap with the object when each track is called object or background once, by majority. Label 0 is background. */
export function trackIou(overlaps: Overlaps): number {
  let both = 0;
  let either = 0;
  for (const own of overlaps.values()) {
    const background = own.get(0) ?? 0;
    const object = sum(own.values()) - background;
    both += object > background ? object : 0;
    either += object + (object > background ? background : 0);
  }
  return both / either;
}

/** Each track takes its commonest class. Returns the share of pixels that are right, and its mean over the classes. */
export function trackAccuracy(overlaps: Overlaps, ignored: number): { pixels: number; classes: number } {
  const right = new Map<number, number>();
  for (const own of overlaps.values()) {
    const [best] = [...own].filter(([label]) => label !== ignored).sort(([, a], [, b]) => b - a);
    if (best) right.set(best[0], (right.get(best[0]) ?? 0) + best[1]);
  }
  const totals = [...byTruth(overlaps)]
    .filter(([label]) => label !== ignored)
    .map(([label, own]) => [label, sum(own.values())]);
  return {
    pixels: sum(right.values()) / sum(totals.map(([, total]) => total)),
    classes: mean(totals.map(([label, total]) => (right.get(label) ?? 0) / total)),
  };
}

/** Covering, probabilistic Rand index and variation of information (Arbelaez et al. 2011), against one person. */
export function regionScores(overlaps: Overlaps): number[] {
  const total = sum(sizesOf(overlaps));
  const truths = byTruth(overlaps);
  const cells = [...overlaps.values()].flatMap((own) => [...own.values()]);
  const squares = (counts: number[]): number => sum(counts.map((count) => (count / total) ** 2));
  const entropy = (counts: number[]): number => -sum(counts.map((count) => (count / total) * Math.log2(count / total)));
  const covered = [...truths.values()].map((own) => {
    const size = sum(own.values());
    return (
      size *
      Math.max(...[...own].map(([id, pixels]) => pixels / (size + sum(overlaps.get(id)?.values() ?? []) - pixels)))
    );
  });
  return [
    sum(covered) / total,
    1 - squares(sizesOf(overlaps)) - squares(sizesOf(truths)) + 2 * squares(cells),
    2 * entropy(cells) - entropy(sizesOf(overlaps)) - entropy(sizesOf(truths)),
  ];
}

/** The F-measure of volume precision and recall (Galasso et al. 2013). One region for all, or one a pixel, scores 0. */
export function volumeF(overlaps: Overlaps): number {
  const truths = byTruth(overlaps);
  const total = sum(sizesOf(overlaps));
  const largest = Math.max(...sizesOf(truths));
  const precision = (sum(bestsOf(overlaps)) - largest) / (total - largest);
  return harmonic(precision, (sum(bestsOf(truths)) - truths.size) / (total - truths.size));
}

function boundaryOf({ ids, width }: LabelMap): Uint8Array {
  const marks = new Uint8Array(ids.length);
  for (let i = 0; i < ids.length; i++) {
    marks[i] = Number(
      ((i + 1) % width > 0 && ids[i] !== ids[i + 1]) || (i + width < ids.length && ids[i] !== ids[i + width]),
    );
  }
  return marks;
}

/** Boundary pixels that are paired one to one, ours, and the true ones. Pairs are made greedily, nearest first. */
export function boundaryCounts(ours: LabelMap, truth: LabelMap): number[] {
  const { width, height } = ours;
  const reach = 0.0075 * Math.hypot(width, height);
  const steps = Array.from({ length: 2 * Math.floor(reach) + 1 }, (_, i) => i - Math.floor(reach));
  const offsets = steps
    .flatMap((dy) => steps.map((dx) => ({ dx, dy, far: Math.hypot(dx, dy) })))
    .filter(({ far }) => far <= reach);
  const free = boundaryOf(ours);
  const found = free.reduce((count, mark) => count + mark, 0);
  let open: number[] = [];
  boundaryOf(truth).forEach((mark, i) => void (mark && open.push(i)));
  const wanted = open.length;
  for (const { dx, dy } of offsets.sort((a, b) => a.far - b.far)) {
    open = open.filter((i) => {
      const other = i + dy * width + dx;
      if ((i % width) + dx < 0 || (i % width) + dx >= width || !free[other]) return true;
      free[other] = 0;
      return false;
    });
  }
  return [wanted - open.length, found, wanted];
}

export function boundaryF(counts: readonly number[][]): number {
  const [paired, found, wanted] = [0, 1, 2].map((column) => sum(counts.map((row) => row[column])));
  return harmonic(paired / (found || 1), paired / wanted);
}

/** Hubert and Arabie's adjusted Rand index of two maps of one size, over the pixels that hold data. */
export function adjustedRand(ours: LabelMap, other: LabelMap): number {
  const overlaps = addOverlaps(new Map(), ours, other);
  overlaps.delete(0);
  const pairs = (counts: Iterable<number>): number => sum([...counts].map((count) => (count * (count - 1)) / 2));
  const theirs = new Map<number, number>();
  for (const row of overlaps.values()) for (const [id, count] of row) theirs.set(id, (theirs.get(id) ?? 0) + count);
  const rows = [...overlaps.values()].map((row) => [...row.values()]);
  const [a, b] = [pairs(rows.map(sum)), pairs(theirs.values())];
  const expected = (a * b) / pairs([sum(theirs.values())]);
  return (pairs(rows.flat()) - expected) / ((a + b) / 2 - expected);
}

/** The share of items that are right when clusters are paired with classes, largest overlap first. The best pairing gives no less. */
export function matchedAccuracy(clusters: ArrayLike<number>, classes: readonly (number | string)[]): number {
  const overlaps = new Map<string, number>();
  for (const [i, own] of classes.entries())
    overlaps.set(`${clusters[i]} :${own}`, (overlaps.get(`${clusters[i]} :${own}`) ?? 0) + 1);
  const paired = new Set<string>();
  let right = 0;
  for (const [pair, count] of [...overlaps].sort(([, a], [, b]) => b - a)) {
    const sides = pair.split(' ');
    if (sides.some((side) => paired.has(side))) continue;
    for (const side of sides) paired.add(side);
    right += count;
  }
  return right / classes.length;
}

interface Spread {
  readonly mean: number;
  readonly deviation: number;
}

/** Duong 2013, Sec. 8.4.7. */
export const fisherDistance = (a: Spread, b: Spread): number =>
  (2 * (a.mean - b.mean) ** 2) / (a.deviation ** 2 + b.deviation ** 2);
