import { asMatrix } from '../../src/methods/descriptors.js';
import { encoderSlot } from '../../src/methods/encoder/slot.js';
import { featureSlot } from '../../src/methods/features/slot.js';
import { stack } from '../../src/methods/maths/matrix.js';
import { concatenate } from '../../src/methods/maths/vector.js';
import { choose } from '../../src/methods/slot.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { channelsToTrain } from '../../src/pipelines/index/config.js';
import { film, learning, scene } from './synthetic.js';

/** Each chunk is a matrix with a descriptor in each row. They lie in the middle of the frame unless it has `positions`. */
export function encode(encoder, ...chunks) {
  const state = encoder.start();
  for (const { values, rows, columns, positions = new Float32Array(2 * rows).fill(0.5) } of chunks) {
    encoder.add(state, { values, count: rows, dims: columns, positions });
  }
  return encoder.finish(state);
}

const WORDS = { project: { dims: 8 }, codebook: { size: 3, iterations: 1 } };
const small = (method, options = {}, features = { step: 8 }) => ({
  ...WORDS,
  features,
  encode: { method, ...options },
});
const NETWORK = { method: 'onnx', width: 64, height: 48 };

/** A config for each encoder that learns parameters of its own, and for each form of descriptor. */
export const SMALL_CHANNELS = {
  vlad: small('vlad'),
  'subspace-vlad': small('subspace-vlad', { members: 6 }),
  'kernel-vlad': small('kernel-vlad', { members: 6, sample: 10 }),
  'nystrom-vlad': small('nystrom-vlad', { rank: 6, landmarks: 8 }),
  'fourier-vlad': small('fourier-vlad', { rank: 8 }),
  'high-order': small('high-order', { atoms: 6, neighbours: 3 }),
  'zero-order': small('zero-order', { atoms: 6, neighbours: 3 }),
  'local-fisher': small('local-fisher', { atoms: 2, pyramid: '1x1' }),
  'as-is': small('as-is', {}, NETWORK),
  average: { ...small('average', { dims: 4 }), project: { dims: 8, positions: true } },
  bilinear: small('bilinear', { dims: 4 }),
  covariance: small('covariance', { dims: 4 }),
  smso: small('smso', { length: 8 }),
  'generalized-gaussian': small('generalized-gaussian', { dims: 4, blocks: 1, sample: 40 }),
  'robust-covariance': small('robust-covariance', { sample: 40 }),
  'compact-bilinear': small('compact-bilinear', { dims: 3, length: 8, orders: 'second+third', sample: 40 }),
  'hadamard-bilinear': small('hadamard-bilinear', { length: 8 }),
  stein: small('nystrom-vlad', { rank: 6, landmarks: 8 }, { method: 'region-covariance' }),
  projection: small('subspace-vlad', { members: 4 }, { method: 'block-subspaces', frames: 2, rank: 2, step: 16 }),
  'network pair': small(
    'compact-bilinear',
    { dims: 3, length: 8 },
    { method: 'pair', first: { step: 8 }, second: NETWORK },
  ),
};

/** The descriptors of a short pan over a scene. */
export function framesFor({ features }, seed) {
  const { describe, timeline } = choose(featureSlot, features);
  const state = timeline?.start();
  const level = scene(seed);
  return film(4, (x, y, t) => level(2 * (x + t), 2 * y)).flatMap((frame) =>
    timeline ? (timeline.step(state, frame, true) ?? []) : describe(frame, freshArrays),
  );
}

export function smallChannel(name) {
  const [{ settings }] = channelsToTrain(SMALL_CHANNELS[name]);
  const kind = choose(encoderSlot, settings.encode);
  const frames = [0, 1].flatMap((seed) => framesFor(settings, seed));
  const [values, positions] = ['values', 'positions'].map((key) => concatenate(frames.map((frame) => frame[key])));
  const rows = positions.length / 2;
  const origins = {
    positions,
    inputs: new Int32Array(rows),
    classes: Int32Array.of(0),
    form: choose(featureSlot, settings.features).form,
  };
  const draft = kind.train({ values, rows, columns: frames[0].dims }, settings, learning(), origins);
  const summaries = stack(
    frames.map((frame) => encode(kind.load(draft, {}), { ...asMatrix(frame), positions: frame.positions })),
  );
  const labels = [0, 1].map((side) => Uint8Array.from(frames, (_, i) => Number(2 * i < frames.length) ^ side));
  return {
    name,
    settings,
    parameters: kind.tune?.(draft, summaries, { rows: [...frames.keys()], labels }, learning()).parameters ?? draft,
  };
}
