// Segmentation as a maximum-weight independent set (Brendel and Todorovic 2010). The regions of several segmenters
// are pooled, and the heaviest set that does not overlap is kept. ../fusion/ has the parts. A region weighs
//
//   area * KL^distinctiveness * agreement^agreement
//
// Departures: the paper's weight, area * KL, is highest for a region that leaves out only something odd, and so merges too much.
// Agreement between the inputs is ours. Inputs are snapped to the fine superpixels, and holes are closed across
// their weakest borders, not by dilation.
import * as z from 'zod';
import { rowOf } from '../../kernels/types.js';
import { heavyIndependentSet } from '../fusion/independent-set.js';
import { areaOf, conflictsIn, type Pool, poolOf } from '../fusion/pool.js';
import { agreement, distinctiveness } from '../fusion/weights.js';
import { closeHoles, labelsOfParts, majorityOf } from '../graph/components.js';
import { compact, lookUp } from '../graph/grouping.js';
import { seededRandom } from '../maths/random.js';
import { between, whole } from '../options.js';
import { choiceSchema, choose, defineMethod, type Method, type Slot } from '../slot.js';
import { type Borders, regroup } from '../superpixels/superpixels.js';
import { cutPursuit } from './cut-pursuit.js';
import { duho } from './duho.js';
import { globalContours, mergeAcrossContours } from './global-contours.js';
import { informationCut } from './information-cut.js';
import { learnedMerging } from './learned-merging.js';
import { lowRank } from './low-rank.js';
import { regularizedQuantization } from './quantization.js';
import type { Divider, Division, Still } from './still.js';

const inputSlot: Slot<Divider> = {
  key: 'segmenter.inputs',
  summary: 'what is fused',
  methods: [globalContours, learnedMerging, cutPursuit, regularizedQuantization, lowRank, informationCut, duho],
};

const INPUTS = [
  ...[0, 1, 2, 3].map((seed) => ({ method: 'learned-merging', seed })),
  { method: 'global-contours' },
  { method: 'regularized-quantization', spectral: 0.7, edges: 4, mu: 8000 },
];

/** Every two candidates are compared. */
const MOST_CANDIDATES = 1000;

/** The candidate of each superpixel. Where two overlap the surer wins, and those left over join across the weakest border. */
export function cleanUp({ atoms, members }: Pool, surestLast: readonly number[], borders: Borders): Int32Array {
  const owners = new Int32Array(atoms.count).fill(-1);
  for (const candidate of surestLast) {
    for (const [atom, inside] of rowOf(members, candidate).entries()) if (inside) owners[atom] = candidate;
  }
  return closeHoles(lookUp(atoms.labels, owners), borders, (e) => borders.strengths[e] / borders.weights[e]);
}

export const fusionOptions = {
  agreement: between(0, 16)
    .default(1)
    .describe("The power of the inputs' agreement in a region's weight. The paper has 0."),
  distinctiveness: between(0, 16)
    .default(0.3)
    .describe('The power of how much it differs from the rest. The paper has 1.'),
  overlap: between(0, 1).default(0.2).describe('Regions conflict if they share more than this of the smaller.'),
  candidates: whole(1, MOST_CANDIDATES)
    .default(200)
    .describe('The largest so many regions are pooled. Time grows with the cube.'),
  starts: whole(1, 1000).default(10).describe('Of the search.'),
};

export function fuse(
  still: Still,
  divisions: readonly Division[],
  options: z.output<z.ZodObject<typeof fusionOptions>>,
): Division {
  const fine = still.superpixels();
  const offers = divisions.map(({ labels, ...rest }) => ({ ...rest, labels: majorityOf(fine, labels) }));
  const pool = poolOf(offers, fine.areas, options.candidates);
  const distinct = distinctiveness(pool, fine.labels, still.words());
  const merits = agreement(pool).map(
    (agreed, i) => agreed ** options.agreement * Math.max(0, distinct[i]) ** options.distinctiveness,
  );
  const weights = merits.map((merit, candidate) => merit * areaOf(pool, candidate));
  const chosen = heavyIndependentSet(conflictsIn(pool, options.overlap), weights, options.starts, seededRandom(1));
  const owners = cleanUp(
    pool,
    chosen.sort((a, b) => merits[a] - merits[b]),
    fine.borders,
  );
  const groups = compact(owners, weights.length);
  const regions = regroup(fine, groups);
  const scores = Float32Array.from(labelsOfParts(groups, owners), (candidate) => distinct[candidate]);
  return { labels: regions.labels, count: regions.count, merges: mergeAcrossContours(regions), scores };
}

export const mwis: Method<Divider> = defineMethod({
  name: 'mwis',
  summary: 'the best regions of several segmenters and scales, fused into one partition',
  options: {
    inputs: z
      .array(choiceSchema(inputSlot), 'expected a list of segmenters')
      .min(1)
      .max(64)
      .prefault(INPUTS)
      .describe(
        `Each is a \`method\` with its options: ${inputSlot.methods.map(({ name }) => `\`${name}\``).join(', ')}.`,
      ),
    ...fusionOptions,
  },
  create(options): Divider {
    const inputs = options.inputs.map((input) => choose(inputSlot, input));
    return (still): Division =>
      fuse(
        still,
        inputs.map((divide) => divide(still)),
        options,
      );
  },
});
