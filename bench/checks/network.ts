// A real pretrained network as the features. Its weights are downloaded once.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readManifest } from '../../src/io/manifest.js';
import { settings } from '../command.js';
import { CACHE, dataPath, scratchPath } from '../data.js';
import { onScenes } from '../encoders.js';
import { atLeast, type Figure } from '../figure.js';
import { PEERS, preparePython } from '../peers.js';

/** Of the training images, one in so many is used, since the network takes most of the time. */
const STRIDE = 5;
/** What dense SIFT must reach with all of them. */
const BAR = 0.87;

function resnet(): string {
  const path = join(CACHE, 'resnet18.onnx');
  if (existsSync(path)) return path;
  const python = preparePython();
  execFileSync(python, ['-m', 'pip', 'install', '-q', '-r', join(PEERS, 'requirements-network.txt')], {
    stdio: 'inherit',
  });
  execFileSync(python, [join(PEERS, 'resnet.py'), path], { stdio: 'inherit' });
  return path;
}

export async function* pretrainedNetwork(): AsyncGenerator<Figure> {
  const rows = (await readManifest(dataPath('scene15/train.csv'))).filter((_, i) => i % STRIDE === 0);
  const manifest = scratchPath('fewer.csv');
  writeFileSync(manifest, ['path,label', ...rows.map(({ path, label }) => `${path},${label}`)].join('\n'));
  const accuracy = (...pairs: string[]): number =>
    onScenes(settings('features.method=onnx', `features.network=${resnet()}`, ...pairs), manifest).accuracy;
  yield atLeast(`Scene-15 accuracy of ResNet-18's embedding, from ${rows.length} images`, accuracy(), BAR, 3);
  yield {
    name: 'the same by `covariance` on its 14x14 map',
    value: accuracy('features.layer=layer3.1', 'encode.method=covariance', 'score.cost=1').toFixed(3),
  };
}
