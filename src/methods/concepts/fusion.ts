// The channels' outputs, weighted for each concept (Inoue 2014, Eq. 4.28) and turned to a probability
// (Platt 1999), in one logistic regression on the outputs for held-out shots:
//
//   log-odds = bias + sum over the channels of weight * (output - centre)
//
// A channel that a shot lacks, such as sound, adds nothing. Departure: a concept with few examples can't
// set its own weights, so they are drawn toward those that fit all the concepts together.
import { type Matrix, rowOf } from '../../kernels/types.js';
import { asRow, stack } from '../maths/matrix.js';
import { concatenate, indices, sum } from '../maths/vector.js';
import { type Parameters, parameter } from '../parameters.js';

/** The log-odds for one standard deviation of output, before any evidence, and the least that keeps a ranking. */
const USUAL_SLOPE = 2;
const LEAST_SLOPE = 0.01;
/** The standard deviations of the priors. Those of weights are shares of the weight that they are about. */
const SPREAD = { sharedWeight: 0.5, sharedBias: 2, ownWeight: 0.25, ownBias: 0.5 };
const SWEEPS = 200;
const SETTLED = 1e-4;
/** Newton's step overshoots where the chances are near 0 or 1. */
const LONGEST_STEP = 0.5;
/** Keeps the log-odds finite for a concept that all shots show, or none. */
const LEAST_SHARE = 1e-6;

/** One concept's held-out shots. An output is NaN where the channel had nothing to say. */
export interface Evidence {
  /** A list for each channel. */
  readonly outputs: readonly Float32Array[];
  readonly labels: Uint8Array;
  /** Of all the shots, those that show the concept. */
  readonly share: number;
  /** For each channel, whether it has seen shots with the concept and without. */
  readonly learned: readonly boolean[];
}

interface Regression {
  /** A column for each channel, and then one of ones. */
  readonly columns: readonly Float32Array[];
  readonly targets: Float32Array;
  readonly offsets: Float32Array;
}

export const logistic = (logOdds: number): number => 1 / (1 + Math.exp(-logOdds));
const logOddsOf = (share: number): number => Math.log((share + LEAST_SHARE) / (1 - share + LEAST_SHARE));

/** By Newton steps on one coefficient at a time. All but the last stay above 0. */
function regress(
  { columns, targets, offsets }: Regression,
  prior: readonly number[],
  spreads: readonly number[],
): number[] {
  const coefficients = [...prior];
  const logOdds = Float64Array.from(
    offsets,
    (offset, i) => offset + sum(columns.map((column, c) => column[i] * prior[c])),
  );
  for (let sweep = 0, moved = Infinity; sweep < SWEEPS && moved > SETTLED; sweep++) {
    moved = 0;
    for (const [c, column] of columns.entries()) {
      let slope = (coefficients[c] - prior[c]) / spreads[c] ** 2;
      let curvature = 1 / spreads[c] ** 2;
      for (let i = 0; i < targets.length; i++) {
        const chance = logistic(logOdds[i]);
        slope += (chance - targets[i]) * column[i];
        curvature += chance * (1 - chance) * column[i] * column[i];
      }
      const least = c < columns.length - 1 ? LEAST_SLOPE - coefficients[c] : -Infinity;
      const step = Math.max(least, -LONGEST_STEP, Math.min(LONGEST_STEP, -slope / curvature));
      coefficients[c] += step;
      for (let i = 0; i < targets.length; i++) logOdds[i] += step * column[i];
      moved = Math.max(moved, Math.abs(step));
    }
  }
  return coefficients;
}

/** Halfway between the outputs for shots with and without their concept, and their spread about that point. */
function scaleOf(all: readonly Evidence[], channel: number): { centre: number; deviation: number } {
  const sides = [0, 1].map((side) =>
    all.flatMap(({ outputs, labels }) => [
      ...outputs[channel].filter((output, i) => labels[i] === side && !Number.isNaN(output)),
    ]),
  );
  if (sides.some(({ length }) => length < 2)) return { centre: 0, deviation: 1 };
  const means = sides.map((side) => sum(side) / side.length);
  const centre = sum(means) / 2;
  const variance = sum(sides.map((side) => sum(side.map((output) => (output - centre) ** 2)) / side.length)) / 2;
  return { centre, deviation: Math.sqrt(variance) || 1 };
}

export function learnFusion(all: readonly Evidence[]): Parameters {
  const scales = all[0].outputs.map((_, channel) => scaleOf(all, channel));
  const regressions = all.map(({ outputs, labels, share }): Regression => {
    const columns = outputs.map((own, c) =>
      own.map((output) => (output - scales[c].centre) / scales[c].deviation || 0),
    );
    const shown = sum(labels);
    const others = labels.length - shown;
    return {
      columns: [...columns, new Float32Array(labels.length).fill(1)],
      // Platt's targets, which keep a few examples from making a certainty.
      targets: Float32Array.from(labels, (label) => (label ? (shown + 1) / (shown + 2) : 1 / (others + 2))),
      offsets: new Float32Array(labels.length).fill(logOddsOf(share)),
    };
  });
  const together = (of: (regression: Regression) => Float32Array): Float32Array => concatenate(regressions.map(of));
  const pooled = {
    columns: indices(scales.length + 1).map((c) => together(({ columns }) => columns[c])),
    targets: together(({ targets }) => targets),
    offsets: together(({ offsets }) => offsets),
  };
  const even = (2 * USUAL_SLOPE) / (1 + scales.length);
  const shared = regress(
    pooled,
    [...scales.map(() => even), 0],
    [...scales.map(() => SPREAD.sharedWeight * even), SPREAD.sharedBias],
  );
  const spreads = [...scales.map(() => SPREAD.ownWeight * even), SPREAD.ownBias];
  const fitted = regressions.map((regression) => regress(regression, shared, spreads));
  return {
    weights: stack(
      fitted.map((own, concept) =>
        Float32Array.from(scales, ({ deviation }, c) => (all[concept].learned[c] ? own[c] / deviation : 0)),
      ),
    ),
    centres: asRow(Float32Array.from(scales, ({ centre }) => centre)),
    bias: asRow(Float32Array.from(fitted, (own, concept) => own[scales.length] + logOddsOf(all[concept].share))),
  };
}

export interface Scores {
  /** For each concept, the chance that the shot shows it. */
  readonly scores: Float32Array;
  /** The weighted mean of the channels' own outputs. */
  readonly margins: Float32Array;
}

/** `outputs` has each concept's, for each channel that the shot has. */
export function loadFusion(parameters: Parameters): (outputs: readonly (Float32Array | undefined)[]) => Scores {
  const [weights, centres, bias]: Matrix[] = ['weights', 'centres', 'bias'].map((name) => parameter(parameters, name));
  return (outputs) => {
    const weighted = (concept: number, of: (output: number, channel: number) => number): number =>
      sum(outputs.map((own, channel) => (own ? rowOf(weights, concept)[channel] * of(own[concept], channel) : 0)));
    return {
      scores: bias.values.map((own, concept) =>
        logistic(own + weighted(concept, (output, channel) => output - centres.values[channel])),
      ),
      margins: bias.values.map(
        (_, concept) => weighted(concept, (output) => output) / (weighted(concept, () => 1) || 1),
      ),
    };
  };
}
