// One stream on two cores, by the clock.
import { execFileSync, spawn } from 'node:child_process';
import { text } from 'node:stream/consumers';
import { activeVariant, type Variant } from '../src/kernels/load.js';
import { sum } from '../src/methods/maths/vector.js';
import { MAIN, settings } from './command.js';
import { keepToCores } from './cores.js';
import { BENCH_CONFIG, dataPath, scratchPath } from './data.js';
import type { Figure } from './figure.js';
import type { Contest } from './headline.js';
import { buildPeak } from './peers.js';
import { mirroredScene } from './radar-speed.js';

function secondsOn(cores: number, variant: Variant, words: readonly string[]): number {
  keepToCores(cores);
  const env = { ...process.env, FRAMESIFT_KERNELS: variant };
  const began = performance.now();
  execFileSync(process.execPath, [MAIN, 'run', ...words, '--out', scratchPath('out'), '--threads', String(cores)], {
    env,
    stdio: 'pipe',
  });
  return (performance.now() - began) / 1000;
}

export function coresContest(): Contest {
  const words = [BENCH_CONFIG, dataPath('video/vtest.avi')];
  return {
    job: 'one stream on two cores: `index`, `ntn`, vtest.avi',
    peer: 'the same on one core',
    least: 1.7,
    unit: 's by the clock',
    times: (variant) => ({ ours: secondsOn(2, variant, words), peer: secondsOn(1, variant, words) }),
  };
}

export async function* coresSpeed(): AsyncGenerator<Figure> {
  const [vtest, variant] = [dataPath('video/vtest.avi'), activeVariant()];
  for (const [name, ...words] of [
    ['`index`, `exact`', BENCH_CONFIG, vtest, ...settings('assign.method=exact')],
    ['`segment`', 'segment', dataPath('video/Megamind.avi')],
    ['`sar`', 'sar', await mirroredScene(4096, 4096)],
    ['`watch`', 'watch', vtest],
  ]) {
    yield {
      name: `two cores over one, ${name}`,
      value: (secondsOn(1, variant, words) / secondsOn(2, variant, words)).toFixed(2),
    };
  }
  const program = buildPeak(variant);
  const peakOf = async (copies: number): Promise<number> =>
    sum((await Promise.all(Array.from({ length: copies }, () => text(spawn(program).stdout)))).map(Number));
  yield { name: 'the same for nothing but multiply-adds', value: ((await peakOf(2)) / (await peakOf(1))).toFixed(2) };
}
