// Joins the cues of the other methods by weights that were fitted to people's segmentations: local and spectral
// boundaries, colour, texture, and the codewords of MWIS. ../superpixels/border-odds.ts has the model.
import { between, whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { BORDER_WEIGHTS, type Evidence, mergeByOdds } from '../superpixels/border-odds.js';
import { type Divider, type Division, LOCAL, levelOf, type Still } from './still.js';

/** A little under a half, since a needless border costs less than a missing one. */
export const THRESHOLD = 0.45;

export const evidenceOf = (still: Still): Evidence => ({
  superpixels: still.superpixels(),
  spectral: still.superpixels({ ...LOCAL, spectral: 1 }).borders.strengths,
  words: still.words(),
});

export const learnedMerging: Method<Divider> = defineMethod({
  name: 'learned-merging',
  summary: 'photographs, with a hierarchy, by merging across the borders that people would least likely draw',
  options: {
    threshold: between(0, 1)
      .default(THRESHOLD)
      .describe('Borders that are less likely than this go. Higher leaves fewer regions.'),
    regions: whole(1, 100_000).optional().describe('How many regions to leave. Without it `threshold` decides.'),
  },
  create:
    (options): Divider =>
    (still): Division =>
      levelOf(still.superpixels(), mergeByOdds(evidenceOf(still), Object.values(BORDER_WEIGHTS)), options),
});
