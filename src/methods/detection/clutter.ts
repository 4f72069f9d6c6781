// The laws of clutter intensity, their fit with bright outliers censored, and their thresholds.
import { gammaKernel, gammaQuantile, normalQuantile, normalTail } from '../maths/gamma.js';

/** The mean and variance of a law's own variable: intensity, or its logarithm. */
export interface Moments {
  readonly mean: number;
  readonly variance: number;
}

export interface Law {
  /** From intensity to the law's variable, and back. */
  toVariable(intensity: number): number;
  toIntensity(variable: number): number;
  /** The value that clutter exceeds with the chance `tail`. */
  exceeded(moments: Moments, tail: number): number;
  /** The moments of the whole law, from those of the part below `exceeded(fit, tail)`. */
  uncensor(censored: Moments, fit: Moments, tail: number): Moments;
}

/** The limits keep a noiseless or a spiky patch from having no fit. */
const shapeOf = ({ mean, variance }: Moments): number => Math.min(1e4, Math.max(0.05, (mean * mean) / variance));
const LEAST_LOG_VARIANCE = 1e-4;

const gamma: Law = {
  toVariable: (intensity) => intensity,
  toIntensity: (variable) => variable,
  exceeded: (moments, tail) => (moments.mean * gammaQuantile(shapeOf(moments), tail)) / shapeOf(moments),
  uncensor({ mean, variance }, fit, tail): Moments {
    // With P the gamma distribution function, the k-th moment below z is short by P(shape + k, z) / P(shape, z).
    const shape = shapeOf(fit);
    const z = gammaQuantile(shape, tail);
    const step = gammaKernel(shape, z) / shape / (1 - tail);
    const whole = mean / (1 - step);
    return {
      mean: whole,
      variance: Math.max(0, (variance + mean * mean) / (1 - step * (1 + z / (shape + 1))) - whole * whole),
    };
  },
};

const logNormal: Law = {
  toVariable: Math.log,
  toIntensity: Math.exp,
  exceeded: ({ mean, variance }, tail) =>
    mean + Math.sqrt(Math.max(variance, LEAST_LOG_VARIANCE)) * normalQuantile(tail),
  uncensor({ mean, variance }, _fit, tail): Moments {
    const z = normalQuantile(tail);
    const hazard = Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI) / (1 - tail);
    const whole = variance / (1 - hazard * (z + hazard));
    return { mean: mean + hazard * Math.sqrt(whole), variance: whole };
  },
};

export const LAWS = { gamma, 'log-normal': logNormal } as const;

/** Samples that clutter would reach less often than this are outliers. */
const CENSORED_TAIL = 1e-3;
const ROUNDS = 3;

function momentsBelow(samples: Float32Array, limit: number): Moments {
  let count = 0;
  let sum = 0;
  let squares = 0;
  for (let i = 0; i < samples.length; i++) {
    if (samples[i] > limit) continue;
    count++;
    sum += samples[i];
    squares += samples[i] * samples[i];
  }
  return { mean: sum / count, variance: Math.max(0, squares / count - (sum / count) ** 2) };
}

/** `samples` are of the law's variable. The first fit is to those up to `limit`, and each fit sets the next limit. */
export function fitCensored(law: Law, samples: Float32Array, limit: number): Moments {
  let fit = momentsBelow(samples, limit);
  for (let round = 0; round < ROUNDS; round++) {
    const censored = momentsBelow(samples, law.exceeded(fit, CENSORED_TAIL));
    fit = fit.variance > 0 ? law.uncensor(censored, fit, CENSORED_TAIL) : censored;
  }
  return fit;
}

/** A fit to few samples errs, and its errors raise more alarms than they spare. This is the tail to ask for instead. */
export function tailFor(rate: number, samples: number): number {
  const z = normalQuantile(rate);
  return Math.max(1e-100, normalTail(z * Math.sqrt(1 + (1 + (z * z) / 2) / samples)));
}
