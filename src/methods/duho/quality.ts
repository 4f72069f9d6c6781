// Six scores of a segmentation that need no truth (Duong 2013, Sec. 8.4). Lower is better in all.
//
// Grey is lightness over 100. Departures: D is a mean, so that pictures of any size compare; E counts pixels, not regions,
// that are over 6 CIELAB units from their region's mean, which is the thesis's 0.36 in tens of units; and DD weighs
// each region's variance, not its sum of squares, by area. Pixels with a negative label are left out.
import { EdgeSums } from '../graph/edges.js';
import { type Grouping, sizesOf, totalsOf } from '../graph/grouping.js';
import { squaredGap, sum } from '../maths/vector.js';
import type { Bands } from '../picture/bands.js';

export interface Quality {
  /** Squared error of the regions' grey (Eq. 8.1). */
  readonly d: number;
  /** Visible error within regions, and invisible borders between them (Eq. 8.6). */
  readonly e: number;
  /** Borsotti's colour error, with a penalty for many small regions (Eq. 8.7). */
  readonly q: number;
  /** Entropy of grey within regions, and of their layout (Eq. 8.11). */
  readonly h: number;
  /** Contrast within regions over that along their borders. */
  readonly c: number;
  /** Variance within regions less the disparity between them. */
  readonly dd: number;
}

const WHITE = 100;
const GREYS = 256;
const VISIBLE = 6 ** 2;
/** In Q, the areas that count as a region's own, as shares of it, and what the whole is divided by. */
const SAME_AREA = { from: 0.98, to: 1.02 };
const Q_SCALE = 1e4;

interface Measured extends Grouping {
  readonly image: Bands;
  readonly areas: Float64Array;
  readonly means: readonly number[][];
  readonly total: number;
}

function errorsOf({ image, labels, count, means }: Measured): { grey: number; colour: Float64Array; visible: number } {
  const errors = { grey: 0, colour: new Float64Array(count), visible: 0 };
  for (let i = 0; i < labels.length; i++) {
    if (labels[i] < 0) continue;
    let error = 0;
    for (let d = 0; d < image.count; d++) error += (image.values[d * labels.length + i] - means[labels[i]][d]) ** 2;
    errors.grey += ((image.values[i] - means[labels[i]][0]) / WHITE) ** 2;
    errors.colour[labels[i]] += error;
    if (error > VISIBLE) errors.visible++;
  }
  return errors;
}

function invisibleBorders({ image: { width }, labels, count, means }: Measured): number {
  const borders = new EdgeSums(count);
  const perimeters = new Float64Array(count);
  const meet = (a: number, b: number): void => {
    if (a === b || a < 0 || b < 0) return;
    borders.add(a, b, 1);
    perimeters[a]++;
    perimeters[b]++;
  };
  for (let i = 0; i < labels.length; i++) {
    if (i % width > 0) meet(labels[i], labels[i - 1]);
    if (i >= width) meet(labels[i], labels[i - width]);
  }
  const { from, to, weights } = borders.list();
  const isHidden = (e: number): boolean => squaredGap(means[from[e]], means[to[e]]) < VISIBLE;
  return sum(weights.map((length, e) => (isHidden(e) ? (2 * length) / (perimeters[from[e]] * perimeters[to[e]]) : 0)));
}

function smallRegionPenalty({ areas }: Measured): number {
  const sorted = areas.slice().sort();
  let penalty = 0;
  for (let k = 0, low = 0, high = 0; k < sorted.length; k++) {
    while (sorted[low] < SAME_AREA.from * sorted[k]) low++;
    while (sorted[high] <= SAME_AREA.to * sorted[k]) high++;
    penalty += ((high - low) / sorted[k]) ** 2;
  }
  return penalty;
}

function entropies({ image, labels, count, areas, total }: Measured): number {
  const keys = new Float64Array(total);
  for (let i = 0, at = 0; i < labels.length; i++) {
    const grey = Math.max(0, Math.min(GREYS - 1, Math.round((image.values[i] / WHITE) * (GREYS - 1))));
    if (labels[i] >= 0) keys[at++] = labels[i] * GREYS + grey;
  }
  keys.sort();
  let within = 0;
  for (let begin = 0, end = 0; begin < total; begin = end) {
    while (keys[end] === keys[begin]) end++;
    within -= ((end - begin) / total) * Math.log((end - begin) / areas[Math.floor(keys[begin] / GREYS)]);
  }
  return Math.sqrt(count) * within - sum(areas.map((area) => (area / total) * Math.log(area / total)));
}

function contrasts({ image, labels, count, areas, total }: Measured): number {
  const { values, width, height } = image;
  const [inner, outer, rims] = [0, 1, 2].map(() => new Float64Array(count));
  for (let i = 0; i < labels.length; i++) {
    if (labels[i] < 0) continue;
    const x = i % width;
    let within = 0;
    let across = -1;
    for (let row = Math.max(x, i - width); row <= i + width && row < width * height; row += width) {
      for (let j = row - Math.min(x, 1); j <= row + Math.min(width - 1 - x, 1); j++) {
        let gap = 0;
        for (let at = 0; at < values.length; at += labels.length) gap += (values[at + i] - values[at + j]) ** 2;
        if (labels[j] === labels[i]) within = Math.max(within, gap);
        else if (labels[j] >= 0) across = Math.max(across, gap);
      }
    }
    inner[labels[i]] += Math.sqrt(within);
    if (across < 0) continue;
    outer[labels[i]] += Math.sqrt(across);
    rims[labels[i]]++;
  }
  const weighted = areas.map((area, k) => {
    const both = [inner[k] / area, outer[k] / (rims[k] || 1)];
    return (area * Math.min(...both)) / (Math.max(...both) || 1);
  });
  return sum(weighted) / total;
}

/** The mean gap in grey over all pairs of regions. In order, region k is above k others and below the rest. */
function disparity({ means, count }: Measured): number {
  const greys = Float64Array.from(means, ([light]) => light / WHITE).sort();
  return (2 * sum(greys.map((grey, k) => grey * (2 * k + 1 - count)))) / count ** 2;
}

/** `image` has lightness first, and any further bands of CIELAB. Every region has a pixel. */
export function qualityOf(image: Bands, regions: Grouping): Quality {
  const { labels, count } = regions;
  const areas = sizesOf(regions);
  const sums = Array.from({ length: image.count }, (_, d) =>
    totalsOf(regions, image.values.subarray(d * labels.length)),
  );
  const means = Array.from(areas, (area, k) => sums.map((own) => own[k] / area));
  const total = sum(areas);
  const measured = { image, labels, count, areas, means, total };
  const { grey, colour, visible } = errorsOf(measured);
  const errors = sum(colour.map((error, k) => error / (1 + Math.log(areas[k]))));
  return {
    d: grey / total,
    e: (visible + invisibleBorders(measured)) / (2 * total),
    q: (Math.sqrt(count) * (errors + smallRegionPenalty(measured))) / (Q_SCALE * total),
    h: entropies(measured),
    c: contrasts(measured),
    dd: (grey / total - disparity(measured)) / 2,
  };
}
