// The two costs that `segment` merges by in every frame. src/methods/superpixels/cues.ts and graph/sure-groups.ts explain them.
import {
  type BorderList,
  COLOUR,
  type Cues,
  FEATURES,
  type Looks,
  type Matrix,
  type MergeList,
  MOTION,
  type SizedCues,
  type Stop,
  TEXTURE,
} from '../types.js';
import { agglomerate, type Merge } from './agglomerate.js';

const ACROSS_REGIONS = 1e6;
/** Shading changes lightness within a thing far more than it changes hue. */
const LIGHTNESS_SHARE = 0.5;
/** Beyond this many pixels a frame, a difference in motion is no surer a sign, and is often a mismatch. */
const MOST_MOTION = 4;

export function squaredColourGap({ values: p }: Matrix, a: number, { values: q }: Matrix, b: number): number {
  const i = a * FEATURES + COLOUR;
  const j = b * FEATURES + COLOUR;
  return LIGHTNESS_SHARE * (p[i] - q[j]) ** 2 + (p[i + 1] - q[j + 1]) ** 2 + (p[i + 2] - q[j + 2]) ** 2;
}

/** The gap between row `a` of one set of means and row `b` of another, borders aside. */
export function gapBetween(first: Matrix, a: number, second: Matrix, b: number, cues: Cues): number {
  const p = first.values;
  const q = second.values;
  const i = a * FEATURES;
  const j = b * FEATURES;
  const colour = squaredColourGap(first, a, second, b);
  const texture = (p[i + TEXTURE] - q[j + TEXTURE]) ** 2 + (p[i + TEXTURE + 1] - q[j + TEXTURE + 1]) ** 2;
  const motion = Math.sqrt((p[i + MOTION] - q[j + MOTION]) ** 2 + (p[i + MOTION + 1] - q[j + MOTION + 1]) ** 2);
  // Where the two look the very same, nothing could have shown them to move apart.
  const shown = Math.min(motion, MOST_MOTION) * Math.min(1, colour + texture);
  return cues.colour * Math.sqrt(colour) + cues.texture * Math.sqrt(texture) + cues.motion * shown;
}

function write(merges: readonly Merge[], out: MergeList): number {
  for (const [i, { into, from, cost }] of merges.entries()) {
    out.regions.set([into, from], 2 * i);
    out.costs[i] = cost;
  }
  return merges.length;
}

export function mergeAlike(looks: Looks, borders: BorderList, cues: SizedCues, stop: Stop, out: MergeList): number {
  const [areas, lengths, strengths] = [looks.areas.slice(), borders.weights.slice(), looks.strengths.slice()];
  const means = { ...looks.means, values: looks.means.values.slice() };
  const merges = agglomerate(
    areas.length,
    borders,
    {
      cost: (a, b, edge) =>
        (gapBetween(means, a, means, b, cues) + (cues.boundary * strengths[edge]) / lengths[edge]) *
        ((areas[a] * areas[b]) / (areas[a] + areas[b])) ** cues.sizePower,
      joinNodes(into, from): void {
        areas[into] += areas[from];
        for (let d = 0; d < FEATURES; d++) {
          const gap = means.values[from * FEATURES + d] - means.values[into * FEATURES + d];
          means.values[into * FEATURES + d] += (gap * areas[from]) / areas[into];
        }
      },
      joinEdges(into, from): void {
        lengths[into] += lengths[from];
        strengths[into] += strengths[from];
      },
    },
    (cost, groups) => groups > stop.groups || cost < stop.cost,
  );
  return write(merges, out);
}

const softened = (volume: number): number => Math.sqrt(volume * Math.sqrt(volume));

export function mergeSure(
  degrees: Float64Array,
  regions: Int32Array,
  borders: BorderList,
  budget: number,
  out: MergeList,
): number {
  const [volumes, weights] = [degrees.slice(), borders.weights.slice()];
  const merges = agglomerate(
    volumes.length,
    borders,
    {
      cost: (a, b, edge) =>
        (regions[a] === regions[b] ? 1 : ACROSS_REGIONS) *
        (softened((volumes[a] * volumes[b]) / (volumes[a] + volumes[b])) / weights[edge]),
      joinNodes(into, from): void {
        volumes[into] += volumes[from];
      },
      joinEdges(into, from): void {
        weights[into] += weights[from];
      },
    },
    (_cost, groups) => groups > budget,
  );
  return write(merges, out);
}
