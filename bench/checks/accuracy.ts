import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { readManifest } from '../../src/io/manifest.js';
import { framesift, settings } from '../command.js';
import { dataPath, ROOT, scratchPath } from '../data.js';
import { atLeast, type Figure } from '../figure.js';

const BAR = 0.87;

function accuracy(...words: string[]): number {
  return JSON.parse(framesift('eval', dataPath('scene15/val.csv'), '--json', ...words)).accuracy;
}

function trained(...pairs: string[]): number {
  const model = scratchPath('model.fsm');
  framesift('train', dataPath('scene15/train.csv'), '--model', model, ...settings(...pairs));
  return accuracy('--model', model);
}

/** The validation images, blurred as a soft lens or a video codec would leave them. */
async function blurredManifest(): Promise<string> {
  const lines = ['path,label'];
  for (const { path, label } of await readManifest(dataPath('scene15/val.csv'))) {
    const copy = scratchPath('blurred.png');
    await sharp(path).blur(1).toFile(copy);
    lines.push(`${copy},${label}`);
  }
  const manifest = scratchPath('blurred.csv');
  writeFileSync(manifest, lines.join('\n'));
  return manifest;
}

export async function* sceneAccuracy(full: boolean): AsyncGenerator<Figure> {
  yield atLeast('Scene-15 accuracy, the default model', accuracy(), BAR, 3);
  if (!full) return;
  const blurred = JSON.parse(framesift('eval', await blurredManifest(), '--json')).accuracy;
  yield { name: 'the same on images blurred by a sigma of 1 pixel', value: blurred.toFixed(3) };
  yield atLeast('Scene-15 accuracy, trained afresh', trained(), BAR, 3);
  yield {
    name: 'the same with `train.seed` 2, 3 and 4',
    value: [2, 3, 4].map((seed) => trained(`train.seed=${seed}`).toFixed(3)).join(', '),
  };
}

export function crossValidated(...words: string[]): { accuracy: number; map: number } {
  return JSON.parse(framesift('eval', dataPath('ucf101-8/train.csv'), '--folds', '5', '--json', ...words));
}

export function* accurateConfig(): Generator<Figure> {
  const config = ['--config', join(ROOT, 'config', 'index-accurate.yaml')];
  const model = scratchPath('model.fsm');
  framesift('train', dataPath('scene15/train.csv'), '--model', model, ...config);
  yield atLeast('Scene-15 accuracy, config/index-accurate.yaml', accuracy('--model', model, ...config), 0.9, 3);
  const [plain, best] = [crossValidated(), crossValidated(...config)];
  const value = `${best.accuracy.toFixed(3)} against ${plain.accuracy.toFixed(3)}; mean AP ${best.map.toFixed(3)} against ${plain.map.toFixed(3)}`;
  yield {
    name: 'ucf101-8 accuracy, the same against dense SIFT alone',
    value,
    bar: '5 points more',
    met: best.accuracy >= plain.accuracy + 0.05,
  };
}
