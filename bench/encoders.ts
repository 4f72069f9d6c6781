// Trains and scores an encoder's config through the real command.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readLabels } from '../src/io/labelled.js';
import { childMilliseconds, ffmpeg, framesift, MAIN, settings } from './command.js';
import { CACHE, dataPath, ROOT, scratchPath } from './data.js';

/** One frame in so many of ucf101-8 is described. */
const CLIP_STRIDE = 16;

export const configOf = (name: string): string => join(ROOT, 'config', `index-${name}.yaml`);

export interface Trained {
  readonly model: string;
  /** CPU time, and the peak resident memory. */
  readonly seconds: number;
  readonly megabytes: number;
}

export function train(manifest: string, words: readonly string[]): Trained {
  const [model, peak] = [scratchPath('model.fsm'), scratchPath('peak')];
  const hook = `import { writeFileSync } from 'node:fs';
    process.on('exit', () => writeFileSync(${JSON.stringify(peak)}, String(process.resourceUsage().maxRSS)));`;
  const command = [MAIN, 'train', manifest, '--model', model, '--threads', '1', ...words];
  const milliseconds = childMilliseconds(() =>
    execFileSync(process.execPath, ['--import', `data:text/javascript,${encodeURIComponent(hook)}`, ...command], {
      stdio: ['ignore', 'pipe', 'inherit'],
    }),
  );
  return { model, seconds: milliseconds / 1000, megabytes: Number(readFileSync(peak, 'utf8')) / 1024 };
}

const accuracyOf = (...words: string[]): number =>
  JSON.parse(framesift('eval', ...words, '--json', '--threads', '1')).accuracy;

export function onScenes(
  words: readonly string[],
  manifest = dataPath('scene15/train.csv'),
): Trained & { readonly accuracy: number } {
  const trained = train(manifest, words);
  return { ...trained, accuracy: accuracyOf(dataPath('scene15/val.csv'), '--model', trained.model) };
}

/** A manifest of the clips with only the frames that are described, made once. Decoding the rest would take most of the time. */
async function thinnedClips(): Promise<string> {
  const folder = join(CACHE, 'thinned-clips');
  const manifest = join(folder, 'clips.csv');
  if (existsSync(manifest)) return manifest;
  mkdirSync(folder, { recursive: true });
  const rows = await readLabels(dataPath('ucf101-8/train.csv'), console.error);
  const filter = ['-vf', `framestep=${CLIP_STRIDE}`, '-an', '-c:v', 'rawvideo'];
  for (const [i, { path }] of rows.entries()) {
    ffmpeg('-y', '-i', path, ...filter, join(folder, `${i}.avi`));
  }
  writeFileSync(
    manifest,
    ['path,label,group', ...rows.map(({ label, group }, i) => `${i}.avi,${label},${group}`)].join('\n'),
  );
  return manifest;
}

/** The manifest of ucf101-8, and the words that go with it. Features of `motion` need the frames in between. */
export async function clipsFor(motion: boolean): Promise<[manifest: string, ...words: string[]]> {
  const whole = 'shots.detect=false';
  if (motion)
    return [
      dataPath('ucf101-8/train.csv'),
      ...settings(whole, `sample.every=${CLIP_STRIDE}`, `train.every=${4 * CLIP_STRIDE}`),
    ];
  return [await thinnedClips(), ...settings(whole, 'train.every=4')];
}

export async function onClips(words: readonly string[], motion = false): Promise<number> {
  return accuracyOf(...(await clipsFor(motion)), '--folds', '5', ...words);
}
