// Each pooling head's forward pass, from one frame's descriptors to its code, beside the same in NumPy.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Descriptors, readFrames } from '../src/index.js';
import { asMatrix } from '../src/methods/descriptors.js';
import type { Encoder } from '../src/methods/encoder/encoder.js';
import { encoderSlot } from '../src/methods/encoder/slot.js';
import { featureSlot } from '../src/methods/features/slot.js';
import { asRow, pickRows } from '../src/methods/maths/matrix.js';
import { drawIndices, seededRandom } from '../src/methods/maths/random.js';
import { dot, indices } from '../src/methods/maths/vector.js';
import type { Parameters } from '../src/methods/parameters.js';
import { choose, suitedTo } from '../src/methods/slot.js';
import { freshArrays } from '../src/methods/workspace.js';
import { ownMilliseconds } from './command.js';
import { dataPath, scratchPath } from './data.js';
import { atMost, type Figure } from './figure.js';
import { asBytes, PEERS, preparePython } from './peers.js';

const HEADS = [
  'average',
  'bilinear',
  'covariance',
  'smso',
  'generalized-gaussian',
  'robust-covariance',
  'compact-bilinear',
  'hadamard-bilinear',
];
/** A frame of dense SIFT, and a network's 14x14 map. */
const COUNTS = [4096, 196];
const ROUNDS = 5;
/** Descriptors that each round takes, over its repeats. */
const WORK = 16_384;
/** Passes before the timing, in which the code is compiled. */
const WARMING = 100;
const LEAST_COSINE = 0.999;

async function realDescriptors(video: string, count: number): Promise<Descriptors> {
  for await (const frame of readFrames(dataPath(video))) {
    const all = asMatrix(choose(featureSlot, {}).describe(frame, freshArrays));
    const { values, columns } = pickRows(all, drawIndices(all.rows, count, seededRandom(1)));
    return { values, count, dims: columns, positions: new Float32Array(2 * count) };
  }
  throw new Error('the video has no frame');
}

function codeOf(encoder: Encoder, state: unknown, descriptors: Descriptors): Float32Array {
  encoder.add(state, descriptors);
  return encoder.finish(state);
}

/** With its starting weights. A head that samples keeps every descriptor, so that both sides see the same ones. */
function prepare(method: string, training: Descriptors, count: number): { encoder: Encoder; parameters: Parameters } {
  const sampled = ['generalized-gaussian', 'robust-covariance'].includes(method);
  const kind = choose(encoderSlot, { method, ...(sampled && { sample: count }) });
  const learning = { random: seededRandom(1), progress: (): void => undefined };
  const settings = { project: { dims: 64, ...suitedTo(encoderSlot, { method }).project }, codebook: { method: 'gmm' } };
  const draft = kind.train(asMatrix(training), settings, learning);
  const summaries = kind.load(draft, {});
  const summary = asRow(codeOf(summaries, summaries.start(), training));
  const parameters = kind.tune?.(draft, summary, { rows: [0], labels: [] }, learning).parameters ?? draft;
  return { encoder: kind.load(parameters, {}), parameters };
}

function inNumpy(
  python: string,
  method: string,
  arrays: Parameters,
  repeats: number,
): { milliseconds: number; code: number[] } {
  const files = Object.entries(arrays).map(([name, { values, rows, columns }]) => {
    const path = scratchPath('array.f32');
    writeFileSync(path, asBytes(values));
    return [name, [path, [rows, columns]]];
  });
  const listing = scratchPath('arrays.json');
  writeFileSync(listing, JSON.stringify(Object.fromEntries(files)));
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1' };
  return JSON.parse(
    execFileSync(python, [join(PEERS, 'heads.py'), method, listing, String(repeats)], { encoding: 'utf8', env }),
  );
}

export async function* headSpeed(): AsyncGenerator<Figure> {
  const python = preparePython();
  const training = await realDescriptors('davis2016/dog.mp4', COUNTS[0]);
  const few = await realDescriptors('video/vtest.avi', COUNTS[1]);
  for (const count of COUNTS) {
    const descriptors = await realDescriptors('video/vtest.avi', count);
    const repeats = Math.ceil(WORK / (count + 500));
    for (const method of HEADS) {
      const { encoder, parameters } = prepare(method, training, count);
      const state = encoder.start();
      const round = (): number =>
        ownMilliseconds(() => indices(repeats).map(() => codeOf(encoder, state, descriptors)))[1];
      for (let i = 0; i < WARMING; i++) codeOf(encoder, state, few);
      const ours = Math.min(...indices(ROUNDS).map(round)) / repeats;
      const peer = inNumpy(python, method, { ...parameters, descriptors: asMatrix(descriptors) }, repeats);
      const cosine = dot(codeOf(encoder, state, descriptors), Float32Array.from(peer.code));
      if (!(cosine >= LEAST_COSINE)) throw new Error(`${method}: the cosine to NumPy's code is only ${cosine}`);
      yield {
        ...atMost(`\`${method}\` on ${count} descriptors, time over NumPy's`, ours / peer.milliseconds, 2, 2),
        value: `${(ours / peer.milliseconds).toFixed(2)} (${ours.toFixed(2)} against ${peer.milliseconds.toFixed(2)} ms)`,
      };
    }
  }
}
