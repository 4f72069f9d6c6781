// Segmentation of the BSDS images, through the real command.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readMasks } from '../../src/io/arrow/read-masks.js';
import { readConfigFile } from '../../src/io/config-file.js';
import type { LabelMap } from '../../src/methods/regions/overlay.js';
import type { Choice } from '../../src/methods/slot.js';
import { runInto, settings } from '../command.js';
import { dataPath, ROOT } from '../data.js';
import { atLeast, atMost, type Figure } from '../figure.js';
import { addOverlaps, fitted, mean, readTruth, regionScores } from '../metrics.js';

export const IMAGE_CONFIG = join(ROOT, 'config', 'segment-image.yaml');

export const imageNames = (): string[] => readdirSync(dataPath('bsds500/images')).sort();
export const imagePath = (name: string): string => dataPath(join('bsds500/images', name));

/** Each person's segmentation of an image. */
export function truthsOf(image: string): Promise<LabelMap[]> {
  const names = readdirSync(dataPath('bsds500/truth')).filter((name) => name.startsWith(`${image.split('.')[0]}_`));
  return Promise.all(names.map((name) => readTruth(dataPath(join('bsds500/truth', name)))));
}

export const meanRow = (rows: readonly number[][]): number[] =>
  rows[0].map((_, column) => mean(rows.map((row) => row[column])));

/** Covering, PRI and VI, as means over the people. */
export const scoresAgainst = (ours: LabelMap, truths: readonly LabelMap[]): number[] =>
  meanRow(truths.map((truth) => regionScores(addOverlaps(new Map(), fitted(ours, truth), truth))));

export async function bsdsScores(config: string, ...words: string[]): Promise<number[]> {
  const out = runInto(config, dataPath('bsds500/images'), ...words);
  const scores: number[][] = [];
  for (const name of imageNames())
    scores.push(scoresAgainst((await readMasks(out, imagePath(name))).mapOf(0) as LabelMap, await truthsOf(name)));
  return meanRow(scores);
}

export function* againstBars(title: string, [covering, pri, vi]: readonly number[]): Generator<Figure> {
  yield atLeast(`${title} covering`, covering, 0.58, 3);
  yield atLeast(`${title} PRI`, pri, 0.81, 3);
  yield atMost(`${title} VI`, vi, 1.8, 3);
}

export async function* stills(): AsyncGenerator<Figure> {
  yield* againstBars('BSDS', await bsdsScores(IMAGE_CONFIG));
}

export async function* fusion(): AsyncGenerator<Figure> {
  const text = (scores: readonly number[]): string => scores.map((score) => score.toFixed(3)).join(', ');
  const fused = await bsdsScores(IMAGE_CONFIG);
  yield { name: 'BSDS covering, PRI and VI of `mwis`', value: text(fused) };
  const { inputs } = (await readConfigFile(IMAGE_CONFIG)).segmenter as { inputs: Choice[] };
  for (const input of inputs) {
    const pairs = Object.entries(input).map(([key, value]) => `segmenter.${key}=${value}`);
    const own = await bsdsScores(IMAGE_CONFIG, ...settings(...pairs));
    const met = fused[0] > own[0] && fused[1] > own[1] && fused[2] < own[2];
    yield { name: `its input \`${pairs.join(' ')}\``, value: text(own), bar: 'worse in all three', met };
  }
}
