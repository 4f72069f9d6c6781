// One picture, for the methods that divide it without looking at others. What several of them need is made once.
import type { Boundaries } from '../boundaries/boundaries.js';
import { groupsAfter, type Merge } from '../graph/agglomerate.js';
import { type Grouping, lookUp } from '../graph/grouping.js';
import { whole } from '../options.js';
import { type Bands, packColours } from '../picture/bands.js';
import { growSuperpixels } from '../superpixels/grow.js';
import { measure, type Superpixels } from '../superpixels/superpixels.js';
import { type Words, wordsOf } from '../superpixels/words.js';
import type { SegmenterSettings } from './segmenter.js';
import { type SpectralOptions, spectralBoundaries } from './spectral-boundaries.js';

export interface Contouring extends SpectralOptions {
  /** The spectral boundaries' share of the strength. */
  readonly spectral: number;
}

export const LOCAL: Contouring = { spectral: 0, keepAbove: 0.7, eigenvectors: 12, reduction: 'ncut' };

export interface Still {
  /** In CIELAB. */
  readonly image: Bands;
  readonly boundaries: Boundaries;
  readonly settings: SegmenterSettings;
  /** The fine superpixels. They are the same at any `contouring`, but for the strengths of their borders. */
  superpixels(contouring?: Contouring): Superpixels;
  words(): Words;
}

/** A label for each pixel. Every label is in use. */
export interface Division<Memory = unknown> extends Grouping {
  /** The coarser levels, in order. */
  readonly merges?: readonly Merge[];
  /** For each region, a number that means the same in every frame. */
  readonly keys?: Int32Array;
  readonly scores?: Float32Array;
  /** Plain data. */
  readonly memory?: Memory;
}

/** `before` is its answer for the frame before, if that was of the same shot. */
export type Divider<Memory = unknown> = (still: Still, before?: Division<Memory>) => Division<Memory>;

export const regionsToLeave = whole(1, 100_000)
  .optional()
  .describe('How many regions to leave. Without it `threshold` decides.');

/** One level of a hierarchy over superpixels: that with so many `regions`, or else the last before a cost above `threshold`. */
export function levelOf(
  fine: Grouping,
  merges: readonly Merge[],
  { regions, threshold }: { regions?: number; threshold: number },
): Division {
  const stop = regions ? fine.count - regions : merges.findIndex(({ cost }) => cost > threshold);
  const made = stop < 0 && !regions ? merges.length : Math.max(0, stop);
  const { labels, count } = groupsAfter(fine.count, merges.slice(0, made));
  const above = merges.slice(made).map(({ into, from, cost }) => ({ into: labels[into], from: labels[from], cost }));
  return { labels: lookUp(fine.labels, labels), count, merges: above };
}

/** The spectral contrast, in means, that counts as half a boundary. */
const HALF_SPECTRAL = 5;

const keyOf = ({ keepAbove, eigenvectors, reduction }: SpectralOptions): string =>
  `${keepAbove} ${eigenvectors} ${reduction}`;

export function stillOf(image: Bands, boundaries: Boundaries, settings: SegmenterSettings): Still {
  const { strength: local, texture } = boundaries;
  const globals = new Map<string, Float32Array>();
  const measured = new Map<string, Superpixels>();
  let grown: Grouping | undefined;
  let words: Words | undefined;

  function strengthOf(regions: Grouping, contouring: Contouring): Float32Array {
    const { spectral } = contouring;
    if (spectral === 0) return local;
    const key = keyOf(contouring);
    const global = globals.get(key) ?? spectralBoundaries(local, image.width, regions, contouring);
    globals.set(key, global);
    return local.map((own, i) => (1 - spectral) * own + (spectral * global[i]) / (global[i] + HALF_SPECTRAL));
  }
  return {
    image,
    boundaries,
    settings,
    superpixels(contouring = LOCAL): Superpixels {
      grown ??= growSuperpixels(packColours(image), local, settings.superpixels.spacing);
      const key = `${contouring.spectral} ${keyOf(contouring)}`;
      const superpixels =
        measured.get(key) ?? measure(grown, image, { strength: strengthOf(grown, contouring), texture });
      measured.set(key, superpixels);
      return superpixels;
    },
    words(): Words {
      words ??= wordsOf(image);
      return words;
    },
  };
}
