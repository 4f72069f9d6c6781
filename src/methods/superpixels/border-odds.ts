// Merges superpixels across the border that people would least likely draw. It is ours, in the manner of learned
// agglomeration: the odds are a logistic regression on TRAITS of the two regions as they are at that moment.
import { agglomerate, type Merge } from '../graph/agglomerate.js';
import { COLOUR, FEATURES, type Superpixels, TEXTURE } from './superpixels.js';
import type { Words } from './words.js';

/**
 * Fitted by `npm run evaluate -- --full borders` to 60 validation images of BSDS500, which people segmented for
 * Arbelaez, Maire, Fowlkes and Malik.
 */
export const BORDER_WEIGHTS = {
  bias: -5.01,
  local: 0.17,
  spectral: 1.37,
  lightness: -0.5,
  hue: 0.2,
  texture: 0.64,
  words: 2.01,
  smaller: -1.95,
  larger: 2.68,
  contact: -0.93,
  wordsBySize: 0.97,
  localBySize: 5.97,
  spectralBySize: 0.15,
  inner: 2.01,
};

export const TRAITS = Object.keys(BORDER_WEIGHTS);

export interface Evidence {
  readonly superpixels: Superpixels;
  /** The spectral boundaries' strength, summed along each border. */
  readonly spectral: readonly number[];
  readonly words: Words;
}

/** Sees each pair that is priced, and again if it is `joined`, `b` into `a`. `traits` is valid during the call. */
export type Witness = (a: number, b: number, traits: Float64Array, joined: boolean) => void;

/** Sizes are logarithms of shares of the picture, in this unit and from 1 down. */
const SIZE_UNIT = 8;
/** Gaps in CIELAB count by their logarithms, from about these on. */
const GAPS = { lightness: 5, hue: 3, texture: 2 };
/** A region with no inner border yet is taken to have this much of one. */
const PRIOR = { strength: 3, length: 10 };

/** The roots of each region's shares of the codewords, whose dot products are Bhattacharyya's coefficient. */
function wordShares({ superpixels, words }: Evidence): {
  overlap(a: number, b: number): number;
  join(into: number, from: number): void;
} {
  const { count } = words;
  const totals = new Float64Array(superpixels.count);
  const counts = new Float32Array(superpixels.count * count);
  for (const [n, pixel] of words.pixels.entries()) {
    totals[superpixels.labels[pixel]]++;
    counts[superpixels.labels[pixel] * count + words.labels[n]]++;
  }
  const roots = counts.map(Math.sqrt);
  return {
    overlap(a, b): number {
      let total = 0;
      for (let i = a * count, j = b * count, end = i + count; i < end; i++, j++) total += roots[i] * roots[j];
      return total / Math.sqrt(totals[a] * totals[b] || 1);
    },
    join(into, from): void {
      totals[into] += totals[from];
      for (let i = into * count, j = from * count, end = i + count; i < end; i++, j++) {
        counts[i] += counts[j];
        roots[i] = Math.sqrt(counts[i]);
      }
    },
  };
}

/** All the way, to one region. A merge's cost is the chance that its border is a true one. `weights` are in the order of TRAITS. */
export function mergeByOdds(evidence: Evidence, weights: readonly number[], witness?: Witness): Merge[] {
  const { count, borders, labels } = evidence.superpixels;
  const areas = evidence.superpixels.areas.slice();
  const means = evidence.superpixels.means.values.slice();
  const [lengths, locals, spectrals] = [borders.weights, borders.strengths, evidence.spectral].map((own) =>
    Float64Array.from(own),
  );
  const [perimeters, innerStrengths, innerLengths] = [0, 1, 2].map(() => new Float64Array(count));
  for (const [e, length] of lengths.entries())
    for (const end of [borders.from[e], borders.to[e]]) perimeters[end] += length;
  const shares = wordShares(evidence);
  const traits = new Float64Array(TRAITS.length);

  function describe(a: number, b: number, edge: number): Float64Array {
    const gap = (feature: number): number => (means[a * FEATURES + feature] - means[b * FEATURES + feature]) ** 2;
    const local = locals[edge] / lengths[edge];
    const spectral = spectrals[edge] / lengths[edge];
    const words = 1 - shares.overlap(a, b);
    const size = 1 + Math.log(Math.min(areas[a], areas[b]) / labels.length) / SIZE_UNIT;
    traits[0] = 1;
    traits[1] = local;
    traits[2] = spectral;
    traits[3] = Math.log(1 + Math.sqrt(gap(COLOUR)) / GAPS.lightness);
    traits[4] = Math.log(1 + Math.sqrt(gap(COLOUR + 1) + gap(COLOUR + 2)) / GAPS.hue);
    traits[5] = Math.log(1 + Math.sqrt(gap(TEXTURE) + gap(TEXTURE + 1)) / GAPS.texture);
    traits[6] = words;
    traits[7] = size;
    traits[8] = 1 + Math.log(Math.max(areas[a], areas[b]) / labels.length) / SIZE_UNIT;
    traits[9] = Math.sqrt(lengths[edge] / Math.min(perimeters[a], perimeters[b]));
    traits[10] = words * size;
    traits[11] = local * size;
    traits[12] = spectral * size;
    traits[13] =
      (innerStrengths[a] + innerStrengths[b] + PRIOR.strength) / (innerLengths[a] + innerLengths[b] + PRIOR.length);
    return traits;
  }

  const merges = agglomerate(
    count,
    borders,
    {
      cost(a, b, edge): number {
        describe(a, b, edge);
        witness?.(a, b, traits, false);
        let logOdds = 0;
        for (let k = 0; k < traits.length; k++) logOdds += weights[k] * traits[k];
        return logOdds;
      },
      joinNodes(into, from, edge): void {
        witness?.(into, from, describe(into, from, edge), true);
        shares.join(into, from);
        areas[into] += areas[from];
        perimeters[into] += perimeters[from] - 2 * lengths[edge];
        innerStrengths[into] += innerStrengths[from] + locals[edge];
        innerLengths[into] += innerLengths[from] + lengths[edge];
        for (let d = 0; d < FEATURES; d++)
          means[into * FEATURES + d] +=
            ((means[from * FEATURES + d] - means[into * FEATURES + d]) * areas[from]) / areas[into];
      },
      joinEdges(into, from): void {
        for (const sums of [lengths, locals, spectrals]) sums[into] += sums[from];
      },
    },
    () => true,
  );
  return merges.map((merge) => ({ ...merge, cost: 1 / (1 + Math.exp(-merge.cost)) }));
}
