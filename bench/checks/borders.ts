// Fits the weights of `learned-merging`, and scores it on images that they were not fitted to.
import { Matrix, solve } from 'ml-matrix';
import { from, lastValueFrom } from 'rxjs';
import { findBoundaries, readFrames, toLab } from '../../src/index.js';
import { affinityOptions } from '../../src/methods/affinity/links.js';
import { indices, sum } from '../../src/methods/maths/vector.js';
import { section } from '../../src/methods/options.js';
import type { LabelMap } from '../../src/methods/regions/overlay.js';
import { evidenceOf, THRESHOLD } from '../../src/methods/segmenter/learned-merging.js';
import { fuse, fusionOptions } from '../../src/methods/segmenter/mwis.js';
import { type Division, levelOf, stillOf } from '../../src/methods/segmenter/still.js';
import { BORDER_WEIGHTS, type Evidence, mergeByOdds, TRAITS } from '../../src/methods/superpixels/border-odds.js';
import type { BoundedScene } from '../../src/operators/scene.js';
import { atMost, type Figure } from '../figure.js';
import { againstBars, imageNames, imagePath, meanRow, scoresAgainst, truthsOf } from './photographs.js';

/** As config/segment-image.yaml has them. */
const SETTINGS = { resize: { maxPixels: 160_000 }, superpixels: { spacing: 7 } };
/** A rough guess. The examples are the pairs that merging by it comes across. */
const GUESS: Partial<Record<string, number>> = {
  bias: -8,
  local: 2,
  spectral: 5,
  lightness: 0.3,
  hue: 0.5,
  texture: 0.5,
  words: 1,
  smaller: 6,
};
/** Nearly all pairs are of specks, and teach little. So many of each kind make one example. */
const THINNING = { small: 8, priced: 4 };
const LEAST_AREA = { joined: 100, priced: 300 };
const RIDGE = 0.05;
const NEWTON_STEPS = 8;
const FOLDS = 5;
const SEEDS = 6;

interface Example {
  readonly traits: Float64Array;
  /** The chance that a person puts a pixel of the one and a pixel of the other in different regions. */
  readonly apart: number;
  readonly weight: number;
}

function examplesOf(evidence: Evidence, truths: readonly LabelMap[]): Example[] {
  const { labels, count } = evidence.superpixels;
  const areas = evidence.superpixels.areas.slice();
  const tables = truths.map(({ ids }) => {
    const width = 1 + ids.reduce((most, id) => Math.max(most, id));
    const rows = indices(count).map(() => new Float32Array(width));
    for (const [pixel, id] of ids.entries()) rows[labels[pixel]][id]++;
    return rows;
  });
  const examples: Example[] = [];
  let seen = 0;
  mergeByOdds(
    evidence,
    TRAITS.map((name) => GUESS[name] ?? 0),
    (a, b, traits, joined) => {
      const area = Math.min(areas[a], areas[b]);
      const kept = joined
        ? area > LEAST_AREA.joined || a % THINNING.small === 0
        : area > LEAST_AREA.priced && seen++ % THINNING.priced === 0;
      if (kept) {
        const together = sum(tables.map((rows) => sum(rows[a].map((own, id) => own * rows[b][id]))));
        examples.push({
          traits: traits.slice(),
          apart: 1 - together / (areas[a] * areas[b] * truths.length),
          weight: Math.sqrt(area / labels.length),
        });
      }
      if (!joined) return;
      areas[a] += areas[b];
      for (const rows of tables) for (const [id, own] of rows[b].entries()) rows[a][id] += own;
    },
  );
  return examples;
}

function logisticFit(examples: readonly Example[]): number[] {
  let weights = TRAITS.map(() => 0);
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const hessian = Matrix.eye(TRAITS.length).mul(RIDGE).to2DArray();
    const gradient = weights.map((weight) => -RIDGE * weight);
    for (const { traits, apart, weight } of examples) {
      const chance = 1 / (1 + Math.exp(-weights.reduce((total, own, k) => total + own * traits[k], 0)));
      for (let i = 0; i < traits.length; i++) {
        gradient[i] += weight * (apart - chance) * traits[i];
        for (let j = 0; j < traits.length; j++) hessian[i][j] += weight * chance * (1 - chance) * traits[i] * traits[j];
      }
    }
    const change = solve(new Matrix(hessian), Matrix.columnVector(gradient)).to1DArray();
    weights = weights.map((weight, k) => weight + change[k]);
  }
  return weights;
}

export async function* borders(): AsyncGenerator<Figure> {
  const images = [];
  for (const name of imageNames()) {
    const scene = await lastValueFrom(from(readFrames(imagePath(name))).pipe(toLab(SETTINGS.resize), findBoundaries()));
    const { image, boundaries } = scene as BoundedScene;
    const still = stillOf(image, boundaries, { ...SETTINGS, affinity: affinityOptions.parse({}), partition: {} });
    images.push({ name, still, examples: examplesOf(evidenceOf(still), await truthsOf(name)) });
  }
  const [alone, fused]: number[][][] = [[], []];
  for (let fold = 0; fold < FOLDS; fold++) {
    const weights = logisticFit(images.flatMap(({ examples }, i) => (i % FOLDS === fold ? [] : examples)));
    for (const { name, still } of images.filter((_, i) => i % FOLDS === fold)) {
      const opinions = indices(SEEDS).map((seed) =>
        levelOf(still.superpixels(), mergeByOdds(evidenceOf(still, seed), weights), { threshold: THRESHOLD }),
      );
      const truths = await truthsOf(name);
      const scored = ({ labels }: Division): number[] =>
        scoresAgainst({ ...truths[0], ids: Float64Array.from(labels) }, truths);
      alone.push(...opinions.map(scored));
      fused.push(scored(fuse(still, opinions, section(fusionOptions).parse({}))));
    }
  }
  yield {
    name: `\`learned-merging\`, ${FOLDS}-fold, mean over the seeds`,
    value: meanRow(alone)
      .map((score) => score.toFixed(3))
      .join(', '),
  };
  yield* againstBars(`their fusion, ${FOLDS}-fold: BSDS`, meanRow(fused));
  const fitted = logisticFit(images.flatMap(({ examples }) => examples));
  yield {
    name: 'weights from all the images',
    value: TRAITS.map((name, k) => `${name}: ${fitted[k].toFixed(2)}`).join(', '),
  };
  const apart = Math.max(...Object.values(BORDER_WEIGHTS).map((weight, k) => Math.abs(weight - fitted[k])));
  yield atMost('their largest gap to those in the source', apart, 0.5, 2);
}
