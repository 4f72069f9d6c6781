// Still images (Galasso et al. 2014, Sec. 4): local boundaries are joined with spectral ones, and
// superpixels are merged across the weakest border first, which gives a hierarchy.
//
// Departures: the superpixels are grown rather than watersheds, and besides the border's mean
// strength, the cost of a merge counts colour and texture, and is less for a small region.
import { z } from 'zod';
import { groupsAfter, type Merge } from '../graph/agglomerate.js';
import { type Grouping, lookUp } from '../graph/grouping.js';
import { REDUCTIONS } from '../graph/reduction.js';
import { between, whole } from '../options.js';
import { packColours } from '../picture/bands.js';
import { defineMethod, type Method } from '../slot.js';
import { mergeSuperpixels } from '../superpixels/cues.js';
import { growSuperpixels } from '../superpixels/grow.js';
import { measure } from '../superpixels/superpixels.js';
import type { Joining, Segmentation, Segmenter, SegmenterKind } from './segmenter.js';
import { spectralBoundaries } from './spectral-boundaries.js';

const CUES = { colour: 0.02, texture: 0.03, motion: 0, boundary: 1 };
/** The spectral contrast, in means, that counts as half a boundary. */
const HALF_SPECTRAL = 5;
/** A merge costs this power of the regions' share of the image. */
const SIZE_POWER = 0.22;

function hierarchyOf(merges: readonly Merge[], regions: Grouping, ids: Float64Array): Joining[] {
  let level = 0;
  return merges.map(({ into, from, cost }) => {
    level = Math.max(level, cost);
    return { region: ids[regions.labels[from]], into: ids[regions.labels[into]], cost: level };
  });
}

export const globalContours: Method<SegmenterKind> = defineMethod({
  name: 'global-contours',
  summary: 'each frame on its own, with a hierarchy, from the eigenvectors of a reduced pixel graph',
  options: {
    threshold: between(0, 100).default(0.35).describe('Merges that cost less are made. Higher leaves fewer regions.'),
    regions: whole(1, 100_000).optional().describe('How many regions to leave. Without it `threshold` decides.'),
    spectral: between(0, 1)
      .default(0.7)
      .describe("The spectral boundaries' share of the strength. At 0 they are not computed."),
    keepAbove: between(0, 1).default(0.7).describe('Pixels on a stronger boundary than this stay single nodes.'),
    eigenvectors: whole(1, 64).default(12).describe('How many make the spectral boundaries.'),
    reduction: z.enum(REDUCTIONS).default('ncut').describe('What the reduced graph preserves.'),
  },
  create:
    (options): SegmenterKind =>
    ({ superpixels }): Segmenter<{ nextId: number }> => ({
      start: (nextId) => ({ nextId }),
      step(state, image, { strength: local, texture }): Segmentation[] {
        const grown = growSuperpixels(packColours(image), local, superpixels.spacing);
        const global = options.spectral > 0 ? spectralBoundaries(local, image.width, grown, options) : local;
        const strength = local.map(
          (own, i) => (1 - options.spectral) * own + (options.spectral * global[i]) / (global[i] + HALF_SPECTRAL),
        );
        const fine = measure(grown, image, { strength, texture });
        const merges = mergeSuperpixels(
          fine,
          CUES,
          (area) => (area / local.length) ** SIZE_POWER,
          () => true,
        );
        const stop = options.regions
          ? fine.count - options.regions
          : merges.findIndex(({ cost }) => cost > options.threshold);
        const made = stop < 0 && !options.regions ? merges.length : Math.max(0, stop);
        const regions = groupsAfter(fine.count, merges.slice(0, made));
        const ids = new Float64Array(regions.count).map(() => state.nextId++);
        return [
          {
            labels: lookUp(fine.labels, regions.labels),
            ids,
            hierarchy: hierarchyOf(merges.slice(made), regions, ids),
          },
        ];
      },
      flush: () => [],
    }),
});
