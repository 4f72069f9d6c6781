// Which of the label-free scores tells people's segmentations from random ones (Duong 2013, Sec. 8.4.7).
import { from, lastValueFrom } from 'rxjs';
import { readFrames, toLab } from '../../src/index.js';
import { type Quality, qualityOf } from '../../src/methods/duho/quality.js';
import { compact, type Grouping } from '../../src/methods/graph/grouping.js';
import { nearestCentres } from '../../src/methods/maths/k-means.js';
import { pickRows } from '../../src/methods/maths/matrix.js';
import { drawIndices, type Random, seededRandom } from '../../src/methods/maths/random.js';
import type { Scene } from '../../src/operators/scene.js';
import type { Figure } from '../figure.js';
import { fisherDistance, mean } from '../metrics.js';
import { imageNames, imagePath, truthsOf } from './photographs.js';

/** The cells of some random points. */
function randomCells(width: number, height: number, count: number, random: Random): Grouping {
  const values = new Float32Array(2 * width * height).map((_, i) =>
    i & 1 ? Math.floor(i / 2 / width) : (i / 2) % width,
  );
  const places = { values, rows: width * height, columns: 2 };
  return compact(nearestCentres(places, pickRows(places, drawIndices(places.rows, count, random))), count);
}

export async function* qualityScores(): AsyncGenerator<Figure> {
  const random = seededRandom(1);
  const pairs: Quality[][] = [];
  for (const name of imageNames()) {
    const { image } = (await lastValueFrom(
      from(readFrames(imagePath(name))).pipe(toLab({ maxPixels: 160_000 })),
    )) as Scene;
    const [{ ids }] = await truthsOf(name);
    const truth = compact(Int32Array.from(ids), 2 ** 16);
    pairs.push(
      [truth, randomCells(image.width, image.height, truth.count, random)].map((regions) => qualityOf(image, regions)),
    );
  }
  for (const key of Object.keys(pairs[0][0]) as (keyof Quality)[]) {
    const [people, chance] = [0, 1].map((side) => {
      const scores = pairs.map((pair) => pair[side][key]);
      return { mean: mean(scores), deviation: Math.sqrt(mean(scores.map((score) => (score - mean(scores)) ** 2))) };
    });
    const wins = pairs.filter(([own, other]) => own[key] < other[key]).length;
    const value = `Fisher distance ${fisherDistance(people, chance).toFixed(2)}; lower on ${wins} of ${pairs.length}`;
    yield { name: `\`quality_${key}\` of a person, against as many random cells`, value };
  }
}
