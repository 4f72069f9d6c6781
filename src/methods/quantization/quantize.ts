// Spatially regularized vector quantization (Chaux, Jezierska, Pesquet and Talbot 2011, Algorithm 2). It lowers
//
//   sum_i loss(codeword of i, f_i) + mu sum over edges of w_ij psi(|l_i - l_j|)        (Eq. 18)
//
// by turns in the labels and in the codebook. At mu = 0 it is Lloyd's algorithm. Codewords are ordered by the first band.
// Not built: the Kullback-Leibler, sup-norm and general lp losses, and the square psi, which the paper does not run either.
import type { z } from 'zod';
import { UsageError } from '../../errors.js';
import type { Signal } from '../graph/signal.js';
import { between, oneOf, whole } from '../options.js';
import { type Cost, energyOf, expansions, type Labelling, type LabelStep, layeredCut } from './labelling.js';
import { LOSSES, lossOf } from './losses.js';
import { areApart, orderedLevels, pushApart } from './ordering.js';
import { firstCodebook, STARTS } from './starts.js';

export const quantizationOptions = {
  levels: whole(2, 256).default(8).describe('Codewords.'),
  loss: oneOf(...LOSSES)
    .default('squared')
    .describe('`squared`, or `absolute` for noise with long tails.'),
  truncation: whole(1, 256)
    .default(1)
    .describe(
      'A step of more levels than this costs no more. At 1 every change costs the same. At `levels` the labels are exact.',
    ),
  gap: between(0, 1e6)
    .default(0)
    .describe('With a `truncation` above 1, levels stay in order and at least this far apart.'),
  start: oneOf(...STARTS)
    .default('median-cut')
    .describe('The first codebook: `median-cut`, `quantiles` or `uniform`.'),
  rounds: whole(1, 1000).default(6).describe('The most turns of labels and codebook.'),
};

export type Quantization = z.output<z.ZodObject<typeof quantizationOptions>> & { readonly mu: number };

export interface Quantized {
  readonly labels: Int32Array;
  /** A row for each level. */
  readonly codebook: Float64Array;
  /** After each round. */
  readonly energies: readonly number[];
}

/** The exact cut has a node for each level of each pixel, and these take about 500 MB. */
const MOST_LAYERED = 1_700_000;
const SETTLED = 1e-3;

function nearest(size: number, levels: number, cost: Cost): Int32Array {
  return new Int32Array(size).map((_, node) => {
    let best = 0;
    for (let label = 1, least = cost(node, 0); label < levels; label++) {
      const own = cost(node, label);
      if (own >= least) continue;
      best = label;
      least = own;
    }
    return best;
  });
}

function labelStepFor(labelling: Labelling): LabelStep {
  const { graph, levels, mu, truncation } = labelling;
  if (mu === 0) return (cost) => nearest(graph.size, levels, cost);
  if (truncation < levels - 1) return expansions(labelling);
  if (graph.size * (levels - 1) <= MOST_LAYERED || levels === 2) return layeredCut(labelling);
  const remedy = 'lower `truncation`, `levels` or resize.maxPixels';
  throw new UsageError(
    `exact labels take at most ${MOST_LAYERED} nodes times levels, not ${graph.size} times ${levels}; ${remedy}`,
  );
}

/** `before` is an earlier frame's answer, with its labels carried over to these nodes. */
export function quantize(signal: Signal, options: Quantization, before?: Omit<Quantized, 'energies'>): Quantized {
  const { levels, truncation, gap, rounds } = options;
  const bands = signal.values.columns;
  const labelling = { ...options, graph: signal.graph };
  const [loss, labelStep] = [lossOf(options.loss, signal), labelStepFor(labelling)];
  const firstsOf = (rows: Float64Array): Float64Array => new Float64Array(levels).map((_, k) => rows[k * bands]);
  const withFirsts = (rows: Float64Array, firsts: Float64Array): Float64Array =>
    rows.map((value, i) => (i % bands === 0 ? firsts[i / bands] : value));

  let codebook = before?.codebook ?? firstCodebook(signal, levels, options.start);
  if (truncation > 1) codebook = withFirsts(codebook, pushApart(firstsOf(codebook), gap));
  let labels = before?.labels ?? nearest(signal.graph.size, levels, loss.costOf(codebook));
  const energies: number[] = [];
  for (let gain = Infinity; energies.length < rounds && gain > SETTLED * (energies.at(-1) ?? 0); ) {
    labels = labelStep(loss.costOf(codebook), labels);
    const { codebook: free, slopes } = loss.fit({ labels, count: levels }, codebook);
    const isAllowed = truncation === 1 || areApart(firstsOf(free), gap);
    // PPXA+ is inexact, so its levels must beat the old ones.
    const firsts = isAllowed ? [firstsOf(free)] : [orderedLevels(slopes, firstsOf(codebook), gap), firstsOf(codebook)];
    const choices = firsts.map((own) => withFirsts(free, own));
    const tried = choices.map((own) => energyOf(labelling, loss.costOf(own), labels));
    const energy = Math.min(...tried);
    codebook = choices[tried.indexOf(energy)];
    gain = (energies.at(-1) ?? Infinity) - energy;
    energies.push(energy);
  }
  return { labels, codebook, energies };
}
