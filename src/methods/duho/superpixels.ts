// DUHO's superpixels (Duong 2013, Sec. 7.1): k-means on colour and place, each scaled to the range 0 to 1, from a
// grid of centres that each look only 2S x 2S about them.
//
// Ours: the thesis assumes that they come out connected. Here each keeps its largest piece, and the rest are shared out.
import { rowOf } from '../../kernels/types.js';
import { closeHoles, connectedPixels, labelsOfParts } from '../graph/components.js';
import { compact, type Grouping, lookUp } from '../graph/grouping.js';
import { squaredGap } from '../maths/vector.js';
import { type Bands, bandOf } from '../picture/bands.js';
import { bordersOf, regionMeans } from '../superpixels/superpixels.js';

const MOST_PASSES = 10;
const SETTLED_SHARE = 0.02;
/** Ours. A band with less range than this, in CIELAB, holds only noise, and is not stretched. */
const LEAST_RANGE = 20;

/** Each band over its range (Eq. 7.3). The offset changes no distance, and is left. */
export function unitRanges(image: Bands): Bands {
  const scaled = { ...image, values: image.values.slice() };
  for (let band = 0; band < image.count; band++) {
    const { values } = bandOf(scaled, band);
    const range = values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));
    for (let i = 0; i < values.length; i++) values[i] /= Math.max(range, LEAST_RANGE);
  }
  return scaled;
}

/** A row for each: three colours, then x and y in pixels. An empty superpixel's are NaN, and it draws no pixel. */
export function centresOf(image: Bands, superpixels: Grouping): number[][] {
  const { labels, count } = superpixels;
  const { areas, means } = regionMeans(image, superpixels);
  const [xs, ys] = [new Float64Array(count), new Float64Array(count)];
  for (let y = 0, i = 0; y < image.height; y++) {
    for (let x = 0; x < image.width; x++, i++) {
      xs[labels[i]] += x;
      ys[labels[i]] += y;
    }
  }
  return Array.from(areas, (area, k) => [...means.values.subarray(3 * k, 3 * k + 3), xs[k] / area, ys[k] / area]);
}

/** Eq. 7.9, over the centres within `reach` of each pixel. A pixel that none reaches keeps its label. */
export function assignPixels(
  image: Bands,
  centres: readonly number[][],
  reach: number,
  place: number,
  old: Int32Array,
): Int32Array {
  const { values, width, height } = image;
  const area = width * height;
  const labels = old.slice();
  const gaps = new Float32Array(area).fill(Infinity);
  const [across, down] = [place / width ** 2, place / height ** 2];
  for (const [k, [l, a, b, cx, cy]] of centres.entries()) {
    const [left, right] = [Math.max(0, Math.ceil(cx - reach)), Math.min(width - 1, cx + reach)];
    for (let y = Math.max(0, Math.ceil(cy - reach)); y <= Math.min(height - 1, cy + reach); y++) {
      const vertical = down * (y - cy) ** 2;
      for (let x = left, i = y * width + left; x <= right; x++, i++) {
        const colour = (values[i] - l) ** 2 + (values[area + i] - a) ** 2 + (values[2 * area + i] - b) ** 2;
        const gap = colour + across * (x - cx) ** 2 + vertical;
        if (gap >= gaps[i]) continue;
        gaps[i] = gap;
        labels[i] = k;
      }
    }
  }
  return labels;
}

/** Each label keeps its largest piece. The others join across the least change of colour. */
function connected(image: Bands, { labels, count }: Grouping): Grouping {
  const pieces = connectedPixels(labels, image.width);
  const { areas, means } = regionMeans(image, pieces);
  const owners = labelsOfParts(pieces, labels);
  const largest = new Int32Array(count).fill(-1);
  for (const [piece, owner] of owners.entries()) if (!(areas[largest[owner]] >= areas[piece])) largest[owner] = piece;
  const kept = owners.map((owner, piece) => (largest[owner] === piece ? owner : -1));
  const borders = bordersOf(pieces, image.width, bandOf(image, 0).values);
  const closed = closeHoles(kept, borders, (e) =>
    squaredGap(rowOf(means, borders.from[e]), rowOf(means, borders.to[e])),
  );
  return compact(lookUp(pieces.labels, closed), count);
}

/** About `wanted` superpixels, in raster order. `image` has unit ranges, and `place` weighs x and y. */
export function clusterPixels(image: Bands, wanted: number, place: number): Grouping {
  const { width, height } = image;
  const spacing = Math.max(1, Math.sqrt((width * height) / wanted));
  const [across, down] = [width, height].map((side) => Math.min(wanted, Math.max(1, Math.round(side / spacing))));
  const count = across * down;
  let labels: Int32Array = new Int32Array(width * height).map(
    (_, i) => Math.floor((Math.floor(i / width) * down) / height) * across + Math.floor(((i % width) * across) / width),
  );
  for (let pass = 0, moved = Infinity; pass < MOST_PASSES && moved > SETTLED_SHARE * labels.length; pass++) {
    const next = assignPixels(image, centresOf(image, { labels, count }), spacing, place, labels);
    moved = 0;
    for (let i = 0; i < next.length; i++) if (next[i] !== labels[i]) moved++;
    labels = next;
  }
  return connected(image, { labels, count });
}
