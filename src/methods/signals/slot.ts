// How a signal's windows are described (Zhao and Itti 2016). Each descriptor is scaled to unit length, and the
// paper's two are then joined.
import { kernels } from '../../kernels/load.js';
import type { Matrix } from '../../kernels/types.js';
import { asRow, stack, transpose } from '../maths/matrix.js';
import { drawIndices, type Random } from '../maths/random.js';
import { concatenate, normalise, quantile } from '../maths/vector.js';
import { between, flag, oneOf, whole } from '../options.js';
import { type Parameters, parameter } from '../parameters.js';
import { type Choice, defineMethod, type Method, type Slot } from '../slot.js';
import { type Sampling, windowsOf } from './sampling.js';
import { embed, placerAmong } from './scaling.js';
import { fourierSizesOf, slopeHistograms, slopesOf, type Voting, waveletsOf } from './shapes.js';

type Describe = (window: Float32Array) => Float32Array;

interface Descriptor {
  learn(windows: readonly Float32Array[], random: Random): Parameters;
  load(parameters: Parameters): Describe;
}

export interface SignalFeatures extends Descriptor {
  windowsOf(signal: Float32Array): Float32Array[];
}

const SWEEPS = 50;
const USUAL_WINDOW = 40;
/** A window that is not given is about one of so many `parts` of the median signal, and a multiple of `step`. */
const OWN_WINDOW = { parts: 5, step: 4, least: 8 };

const samplingOptions = {
  window: whole(4, 1024)
    .optional()
    .describe("Samples in a window. Without it, a fifth of the median signal's, from 8 to the paper's 40."),
  stride: whole(1, 1024).default(5).describe('Samples between windows.'),
  sampling: oneOf('hybrid', 'uniform', 'random').default('hybrid').describe('`hybrid` also cuts at peaks and valleys.'),
  peaks: oneOf('prominent', 'turns', 'spikes')
    .default('prominent')
    .describe('A peak stands above the valleys, turns or samples beside it,'),
  rise: between(0, 1).default(0.1).describe("by this share of the signal's range."),
};
const hogOptions = {
  voting: oneOf('kernel', 'linear').default('kernel').describe('A slope votes for all bins by nearness, or for two.'),
  overlap: flag().default(false).describe("Adds a histogram of the window's middle."),
};
const mdsOptions = {
  dims: whole(1, 128).default(20).describe('Dimensions of the embedding.'),
  references: whole(2, 2000).default(200).describe('The windows that others are placed against.'),
};

function hog(options: Voting): Descriptor {
  return {
    learn(windows): Parameters {
      const slopes = concatenate(windows.map(slopesOf))
        .map(Math.abs)
        .filter((slope) => slope > 0);
      return { slope: asRow(Float32Array.of(quantile(slopes, 0.5) || 1)) };
    },
    load: (parameters) => (window) => slopeHistograms(window, 1 / parameter(parameters, 'slope').values[0], options),
  };
}

/** `references` has a window in each column. */
function warped(window: Float32Array, references: Matrix): Float32Array {
  const distances = new Float32Array(references.columns);
  kernels().warpDistances(window, references, distances);
  return distances;
}

function dtwMds({ dims, references: most }: { dims: number; references: number }): Descriptor {
  return {
    learn(windows, random): Parameters {
      const chosen = Array.from(drawIndices(windows.length, most, random), (i) => windows[i]);
      const references = transpose(stack(chosen));
      return { references, points: embed(stack(chosen.map((own) => warped(own, references))), dims, SWEEPS) };
    },
    load(parameters): Describe {
      const place = placerAmong(parameter(parameters, 'points'));
      return (window) => place(warped(window, parameter(parameters, 'references')));
    },
  };
}

const fixed = (describe: Describe): Descriptor => ({ learn: () => ({}), load: () => describe });

/** The choice with its window, which a model must keep. */
export function withWindow(choice: Choice, lengths: readonly number[]): Choice {
  const { parts, step, least } = OWN_WINDOW;
  const wanted = step * Math.round(quantile(lengths, 0.5) / (parts * step));
  return { ...choice, window: choice.window ?? Math.max(least, Math.min(USUAL_WINDOW, wanted)) };
}

function featuresOf(
  { window = USUAL_WINDOW, ...sampling }: Omit<Sampling, 'window'> & { window?: number },
  ...parts: Descriptor[]
): SignalFeatures {
  return {
    windowsOf: (signal) => windowsOf(signal, { ...sampling, window }),
    learn: (windows, random) => Object.assign({}, ...parts.map((part) => part.learn(windows, random))),
    load(parameters): Describe {
      const all = parts.map((part) => part.load(parameters));
      return (own) => concatenate(all.map((describe) => normalise(describe(own))));
    },
  };
}

const baseline = (name: string, summary: string, describe: Describe): Method<SignalFeatures> =>
  defineMethod({ name, summary, options: samplingOptions, create: (options) => featuresOf(options, fixed(describe)) });

export const signalSlot: Slot<SignalFeatures> = {
  key: 'signal',
  summary: "descriptors of a signal's windows, for `train`",
  methods: [
    defineMethod({
      name: 'hog-dtw',
      summary: 'HOG-1D and DTW-MDS together',
      options: { ...samplingOptions, ...hogOptions, ...mdsOptions },
      create: (options) => featuresOf(options, hog(options), dtwMds(options)),
    }),
    defineMethod({
      name: 'hog-1d',
      summary: 'histograms of slopes',
      options: { ...samplingOptions, ...hogOptions },
      create: (options) => featuresOf(options, hog(options)),
    }),
    defineMethod({
      name: 'dtw-mds',
      summary: 'an embedding of the distances under time warping',
      options: { ...samplingOptions, ...mdsOptions },
      create: (options) => featuresOf(options, dtwMds(options)),
    }),
    baseline('fourier', 'the spectrum; a baseline', fourierSizesOf),
    baseline('haar', 'three levels of wavelets; a baseline', (window) => waveletsOf(window.slice())),
  ],
};
