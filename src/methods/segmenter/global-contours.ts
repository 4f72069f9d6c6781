// Still images (Galasso et al. 2014, Sec. 4): local boundaries are joined with spectral ones, and
// superpixels are merged across the weakest border first, which gives a hierarchy.
//
// Departures: the superpixels are grown rather than watersheds, and besides the border's mean
// strength, the cost of a merge counts colour and texture, and is less for a small region.
import * as z from 'zod';
import type { Merge } from '../graph/agglomerate.js';
import { REDUCTIONS } from '../graph/reduction.js';
import { between, whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { mergeSuperpixels } from '../superpixels/cues.js';
import type { Superpixels } from '../superpixels/superpixels.js';
import { type Divider, type Division, LOCAL, levelOf, regionsToLeave } from './still.js';

const CUES = { colour: 0.02, texture: 0.03, motion: 0, boundary: 1 };
/** A merge costs this power of the regions' share of the image. */
const SIZE_POWER = 0.22;

/** All the way, to one region. */
export const mergeAcrossContours = (superpixels: Superpixels): Merge[] =>
  mergeSuperpixels(superpixels, { ...CUES, sizePower: SIZE_POWER }, { groups: 0, cost: 0 }).map((merge) => ({
    ...merge,
    cost: merge.cost / superpixels.labels.length ** SIZE_POWER,
  }));

export const globalContours: Method<Divider> = defineMethod({
  name: 'global-contours',
  summary: 'each frame on its own, with a hierarchy, from the eigenvectors of a reduced pixel graph',
  options: {
    threshold: between(0, 100).default(0.35).describe('Merges that cost less are made. Higher leaves fewer regions.'),
    regions: regionsToLeave,
    spectral: between(0, 1)
      .default(0.7)
      .describe("The spectral boundaries' share of the strength. At 0 they are not computed."),
    keepAbove: between(0, 1)
      .default(LOCAL.keepAbove)
      .describe('Pixels on a stronger boundary than this stay single nodes.'),
    eigenvectors: whole(1, 64).default(LOCAL.eigenvectors).describe('How many make the spectral boundaries.'),
    reduction: z.enum(REDUCTIONS).default(LOCAL.reduction).describe('What the reduced graph preserves.'),
  },
  create:
    (options): Divider =>
    (still): Division => {
      const fine = still.superpixels(options);
      return levelOf(fine, mergeAcrossContours(fine), options);
    },
});
