// Training a mixture against VLFeat, and merging words against the exhaustive search.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { loadModel } from '../src/index.js';
import { readManifest } from '../src/io/manifest.js';
import { expectation } from '../src/methods/codebook/gmm.js';
import { mergeWords } from '../src/methods/codebook/merged/merging.js';
import { scatterOf } from '../src/methods/codebook/merged/scatter.js';
import { codebookSlot } from '../src/methods/codebook/slot.js';
import { asMatrix } from '../src/methods/descriptors.js';
import { pickRows } from '../src/methods/maths/matrix.js';
import { drawIndices, seededRandom } from '../src/methods/maths/random.js';
import { concatenate } from '../src/methods/maths/vector.js';
import { choose } from '../src/methods/slot.js';
import { childMilliseconds, ownMilliseconds } from './command.js';
import { dataPath, scratchPath } from './data.js';
import { exhaustiveMerging } from './exhaustive-merging.js';
import { equalTo, type Figure, ratio } from './figure.js';
import { asBytes, asFloats, buildVlfeat, projectedFrames } from './peers.js';

const MIXTURE = { images: 100, each: 1000, dims: 64, size: 256, iterations: 30 };
const MERGING = { words: 10_000, histograms: 100 };
/** An exhaustive search takes the same time whatever the data, so one level in so many is timed. */
const TIMED_LEVELS = 25;

async function* mixtureSpeed(): AsyncGenerator<Figure> {
  const { images, each, dims, size, iterations } = MIXTURE;
  const [channel] = (await loadModel()).channels;
  const random = seededRandom(1);
  const rows = await readManifest(dataPath('scene15/train.csv'));
  const parts: Float32Array[] = [];
  for (const i of drawIndices(rows.length, images, random)) {
    const [descriptors] = await projectedFrames(channel, rows[i].path, 1);
    parts.push(pickRows(asMatrix(descriptors), drawIndices(descriptors.count, each, random)).values);
  }
  const sample = { values: concatenate(parts), rows: images * each, columns: dims };
  const file = scratchPath('sample.f32');
  writeFileSync(file, asBytes(sample.values));
  const program = buildVlfeat();
  const [mixture, ours] = ownMilliseconds(() =>
    choose(codebookSlot, { size, iterations }).train(sample, { random, progress: () => undefined }),
  );
  const likelihood = expectation(sample, mixture).likelihood;
  for (const start of ['rand', 'kmeans']) {
    let found: Float32Array = new Float32Array(0);
    const peer = childMilliseconds(() => {
      found = asFloats(execFileSync(program, ['gmm', file, String(dims), String(size), String(iterations), start]));
    });
    const [means, variances] = [0, 1].map((i) => ({
      values: found.subarray(i * size * dims, (i + 1) * size * dims),
      rows: size,
      columns: dims,
    }));
    const theirs = expectation(sample, { means, variances, weights: found.subarray(2 * size * dims) }).likelihood;
    yield ratio(`training a mixture, against vl_gmm_cluster with its ${start} start`, ours, peer, 10);
    yield {
      name: 'its mean log-likelihood',
      value: likelihood.toFixed(3),
      bar: `at least VLFeat's ${theirs.toFixed(3)}`,
      met: likelihood >= theirs,
    };
  }
}

function* mergingSpeed(): Generator<Figure> {
  const { words, histograms: rows } = MERGING;
  const random = seededRandom(1);
  const histograms = {
    values: new Float32Array(rows * words).map(() => Math.floor(100 * random())),
    rows,
    columns: words,
  };
  const classes = { labels: new Int32Array(rows).map((_, i) => i % 2), count: 2 };
  const [{ merges, evaluated }, ours] = ownMilliseconds(() => mergeWords(scatterOf(histograms, classes), 2));
  const exhaustive = exhaustiveMerging(scatterOf(histograms, classes));
  let [peer, different] = [0, 0];
  for (const [level, { kept, absorbed }] of merges.entries()) {
    if (level % TIMED_LEVELS === TIMED_LEVELS >> 1) {
      const [pair, time] = ownMilliseconds(() => exhaustive.best());
      peer += TIMED_LEVELS * time;
      different += Number(String(pair) !== String([kept, absorbed]));
    }
    exhaustive.merge(kept, absorbed);
  }
  yield ratio('merging 10,000 words to 2, against the exhaustive search', ours, peer, 50);
  yield equalTo('timed levels at which it chose another pair', String(different), '0');
  yield { name: "pairs looked at, of the exhaustive search's 1.67e11", value: evaluated.toExponential(2) };
}

export async function* trainingSpeed(): AsyncGenerator<Figure> {
  yield* mixtureSpeed();
  yield* mergingSpeed();
}
