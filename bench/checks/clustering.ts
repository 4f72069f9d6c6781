import { readFileSync } from 'node:fs';
import { type Clustering, clusterGraph, neighbourGraph } from '../../src/methods/clustering/micro-average.js';
import { FORMS } from '../../src/methods/codebook/cross-entropy/cross-entropy.js';
import { lossOf } from '../../src/methods/codebook/cross-entropy/search.js';
import { kMeans } from '../../src/methods/maths/k-means.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { indices } from '../../src/methods/maths/vector.js';
import { banana, fiveGaussians, fuzzy, gaussianStart, localSearch, nearestOnly } from '../clustering-sets.js';
import { dataPath } from '../data.js';
import { atLeast, type Figure } from '../figure.js';
import { matchedAccuracy, mean } from '../metrics.js';
import { asFloats } from '../peers.js';

const COIL = { rows: 1440, columns: 1024 };

export function* coil(full: boolean): Generator<Figure> {
  const values = asFloats(readFileSync(dataPath('coil20/coil20_32x32.npy')).subarray(-4 * COIL.rows * COIL.columns));
  const truth = readFileSync(dataPath('coil20/labels.csv'), 'utf8').trim().split('\n').slice(-COIL.rows).map(Number);
  const graph = neighbourGraph({ values, ...COIL }, 4);
  const usual: Clustering = {
    count: 20,
    objective: { kind: 'micro', power: 1.2 },
    start: 'greedy',
    graduated: false,
    ensemble: true,
    runs: 20,
  };
  const accuracy = (own: Partial<Clustering>): number =>
    matchedAccuracy(
      clusterGraph(graph, { ...usual, ...own }, { random: seededRandom(1), progress: () => undefined }).labels,
      truth,
    );
  yield atLeast('COIL-20 accuracy, micro average, greedy start and ensemble', accuracy({}), 0.95, 3);
  const others: Record<string, Partial<Clustering>> = {
    'with no ensemble': { ensemble: false },
    'graduated, with no ensemble': { ensemble: false, graduated: true },
    'graduated, with the ensemble': { graduated: true },
    'from a spectral start, with no ensemble': { ensemble: false, start: 'spectral' },
  };
  for (const [name, own] of full ? Object.entries(others) : [])
    yield { name: `the same ${name}`, value: accuracy(own).toFixed(3) };
}

/** Mean losses over some starts. The paper's tables are of distances that are not squared. */
export function* crossEntropy(full: boolean): Generator<Figure> {
  const runs = indices(3).map((run) => run + 1);
  for (const [name, points] of [
    ['banana', banana(seededRandom(1))],
    ['five Gaussians', fiveGaussians(seededRandom(1))],
  ] as const) {
    for (const [size, squared] of full
      ? ([
          [5, false],
          [20, false],
          [5, true],
        ] as const)
      : ([[5, false]] as const)) {
      const loss = (find: (random: () => number) => { values: Float32Array }): number =>
        mean(runs.map((run) => lossOf(points, find(seededRandom(run)).values, squared)));
      const ours = loss((random) => FORMS.joint.run(points, { ...FORMS.joint, size, squared }, random).centres);
      const [plain, soft, damped] = (
        [
          [nearestOnly, 1],
          [fuzzy, 1],
          [nearestOnly, 0.5],
        ] as const
      ).map(([membership, rate]) =>
        loss((random) => localSearch(points, gaussianStart(points, size, random), membership, rate)),
      );
      const seeded = loss((random) => kMeans(points, size, 60, random).centres);
      yield {
        name: `${name}, ${size} centres, ${squared ? 'squared ' : ''}distances: cross-entropy; k-means, k-means++, fuzzy, LVQ`,
        value: `${ours.toFixed(1)}; ${[plain, seeded, soft, damped].map((own) => own.toFixed(1)).join(', ')}`,
        ...(!squared && { bar: 'below k-means', met: ours < plain }),
      };
    }
  }
}
