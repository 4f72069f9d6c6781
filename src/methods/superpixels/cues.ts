import type { Matrix } from '../../kernels/types.js';
import { agglomerate, type Merge } from '../graph/agglomerate.js';
import { COLOUR, FEATURES, MOTION, type Superpixels, TEXTURE } from './superpixels.js';

/** What a unit of each cue adds to the gap between two superpixels. */
export interface Cues {
  /** For a unit of CIELAB. */
  readonly colour: number;
  readonly texture: number;
  /** For a pixel a frame. */
  readonly motion: number;
  /** For a mean strength of 1 along their border. */
  readonly boundary: number;
}

/** Shading changes lightness within a thing far more than it changes hue. */
const LIGHTNESS_SHARE = 0.5;
/** Beyond this many pixels a frame, a difference in motion is no surer a sign, and is often a mismatch. */
const MOST_MOTION = 4;

/** The gap between row `a` of one set of means and row `b` of another, borders aside. */
export function gapBetween({ values: p }: Matrix, a: number, { values: q }: Matrix, b: number, cues: Cues): number {
  const i = a * FEATURES;
  const j = b * FEATURES;
  const colour =
    LIGHTNESS_SHARE * (p[i + COLOUR] - q[j + COLOUR]) ** 2 +
    (p[i + COLOUR + 1] - q[j + COLOUR + 1]) ** 2 +
    (p[i + COLOUR + 2] - q[j + COLOUR + 2]) ** 2;
  const texture = (p[i + TEXTURE] - q[j + TEXTURE]) ** 2 + (p[i + TEXTURE + 1] - q[j + TEXTURE + 1]) ** 2;
  const motion = Math.sqrt((p[i + MOTION] - q[j + MOTION]) ** 2 + (p[i + MOTION + 1] - q[j + MOTION + 1]) ** 2);
  // Where the two look the very same, nothing could have shown them to move apart.
  const shown = Math.min(motion, MOST_MOTION) * Math.min(1, colour + texture);
  return cues.colour * Math.sqrt(colour) + cues.texture * Math.sqrt(texture) + cues.motion * shown;
}

/**
 * Merges neighbouring superpixels, cheapest first. The cost is their gap times `bySize` of
 * area_a area_b / (area_a + area_b), which is near the smaller area and sends small ones first.
 */
export function mergeSuperpixels(
  superpixels: Superpixels,
  cues: Cues,
  bySize: (area: number) => number,
  wanted: (cost: number, groups: number) => boolean,
): Merge[] {
  const areas = superpixels.areas.slice();
  const means = { ...superpixels.means, values: superpixels.means.values.slice() };
  const lengths = Float64Array.from(superpixels.borders.weights);
  const strengths = Float64Array.from(superpixels.borders.strengths);
  return agglomerate(
    superpixels.count,
    superpixels.borders,
    {
      cost: (a, b, edge) =>
        (gapBetween(means, a, means, b, cues) + (cues.boundary * strengths[edge]) / lengths[edge]) *
        bySize((areas[a] * areas[b]) / (areas[a] + areas[b])),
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
    wanted,
  );
}
