// Time and memory at ten times the pixels, the frames and the streams.
import { copyFileSync } from 'node:fs';
import { extname } from 'node:path';
import { childrenMilliseconds, ffmpeg, settings } from './command.js';
import { dataPath, scratchPath } from './data.js';
import type { Figure } from './figure.js';
import { TURNS } from './headline.js';
import { mirroredScene } from './radar-speed.js';
import { peakMegabytes } from './resident.js';

const GROWTH = 10;
const SMALL = { width: 320, height: 240 };

/** Gives an input, and any words that go with it, at so many times the pixels and the frames. */
type Job = (pixels: number, frames: number) => Promise<string[]>;

/** The working size grows with the frames, or only the decoder would notice. */
const videoJob =
  (count: number, sizeKey: string): Job =>
  async (pixels, frames) => {
    const [width, height] = [SMALL.width, SMALL.height].map((side) => 2 * Math.round((side * Math.sqrt(pixels)) / 2));
    const path = scratchPath('clip.avi');
    const output = ['-frames:v', String(count * frames), '-vf', `scale=${width}:${height}`, '-q:v', '3', path];
    ffmpeg('-stream_loop', '-1', '-i', dataPath('video/vtest.avi'), ...output);
    return [path, ...settings(`${sizeKey}=${width * height}`)];
  };

const JOBS: Record<string, Job> = {
  index: videoJob(400, 'features.maxPixels'),
  segment: videoJob(60, 'resize.maxPixels'),
  sar: async (pixels, frames) => [await mirroredScene(1400 * pixels, 2400 * frames)],
  watch: videoJob(400, 'background.maxPixels'),
};

async function measure(
  pipeline: string,
  [input, ...words]: string[],
  streams: number,
): Promise<[seconds: number, megabytes: number]> {
  const inputs = Array.from({ length: streams }, () => scratchPath(`copy${extname(input)}`));
  for (const copy of inputs) copyFileSync(input, copy);
  const before = childrenMilliseconds();
  // A thread for each, so that all the streams are open at once.
  const megabytes = await peakMegabytes([
    pipeline,
    ...inputs,
    ...words,
    '--out',
    scratchPath('out'),
    '--threads',
    String(streams),
  ]);
  return [(childrenMilliseconds() - before) / 1000, megabytes];
}

/** Ten streams are ten times the work, so one noisy run on either side would decide. */
async function bestOf(turns: number, ...job: Parameters<typeof measure>): ReturnType<typeof measure> {
  const runs: [number, number][] = [];
  for (let turn = 0; turn < turns; turn++) runs.push(await measure(...job));
  return runs.sort(([a], [b]) => a - b)[0];
}

export async function* scaling(): AsyncGenerator<Figure> {
  for (const [pipeline, job] of Object.entries(JOBS)) {
    const [seconds, megabytes] = await bestOf(TURNS, pipeline, await job(1, 1), 1);
    yield { name: `\`${pipeline}\`, the small job`, value: `${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB` };
    for (const [name, pixels, frames, streams] of [
      ['pixels', GROWTH, 1, 1],
      ['frames', 1, GROWTH, 1],
      ['streams', 1, 1, GROWTH],
    ] as const) {
      const large = await bestOf(streams > 1 ? TURNS : 1, pipeline, await job(pixels, frames), streams);
      const growths = [large[0] / seconds, large[1] / megabytes];
      yield {
        name: `\`${pipeline}\`, growth in CPU time and in memory at ten times the ${name}`,
        value: growths.map((growth) => growth.toFixed(1)).join(', '),
        bar: `at most ${GROWTH}`,
        met: growths.every((growth) => growth <= GROWTH),
      };
    }
  }
}
