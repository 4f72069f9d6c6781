// Joins the cues of the other methods by weights that were fitted to people's segmentations: local and spectral
// boundaries, colour, texture, and the codewords of MWIS. ../superpixels/border-odds.ts has the model.
import { normal, seededRandom } from '../maths/random.js';
import { between, whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { BORDER_WEIGHTS, type Evidence, mergeByOdds } from '../superpixels/border-odds.js';
import { type Divider, type Division, LOCAL, levelOf, regionsToLeave, type Still } from './still.js';

/** The deviation of the logarithm of what a seed scales each border's strength by. */
const JITTER = 0.4;

/** Greedy merging makes chance mistakes. Another `seed` makes other ones, which a fusion can vote down. */
export function evidenceOf(still: Still, seed = 0): Evidence {
  const random = seededRandom(seed);
  const shaken = (strengths: readonly number[]): readonly number[] =>
    seed === 0 ? strengths : strengths.map((own) => own * Math.exp(JITTER * normal(random) - JITTER ** 2 / 2));
  const spectral = shaken(still.superpixels({ ...LOCAL, spectral: 1 }).borders.strengths);
  const local = still.superpixels();
  const borders = { ...local.borders, strengths: shaken(local.borders.strengths) };
  return { superpixels: { ...local, borders }, spectral, words: still.words() };
}

/** A little under a half, since a needless border costs less than a missing one. */
export const THRESHOLD = 0.45;

export const learnedMerging: Method<Divider> = defineMethod({
  name: 'learned-merging',
  summary: 'photographs, with a hierarchy, by merging across the borders that people would least likely draw',
  options: {
    threshold: between(0, 1)
      .default(THRESHOLD)
      .describe('Borders that are less likely than this go. Higher leaves fewer regions.'),
    regions: regionsToLeave,
    seed: whole(0, 2 ** 31 - 1)
      .default(0)
      .describe("Above 0 it shakes the borders' strengths, to give `mwis` another opinion."),
  },
  create:
    (options): Divider =>
    (still): Division => {
      const evidence = evidenceOf(still, options.seed);
      return levelOf(evidence.superpixels, mergeByOdds(evidence, Object.values(BORDER_WEIGHTS)), options);
    },
});
