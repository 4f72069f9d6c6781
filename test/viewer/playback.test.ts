// Whatever the container, the picture at a time must be the frame that the pipeline had at that time.
import { mkdirSync } from 'node:fs';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { keepPlaces } from '../../src/io/arrow/input-places.js';
import { replaceRows } from '../../src/io/arrow/write-table.js';
import { listInputs } from '../../src/io/media/inputs.js';
import { decodeFrame, readStored } from '../../src/io/media/stored-frames.js';
import { shotsTable } from '../../src/pipelines/tables.js';
import { ffmpeg, temporaryFolder, write } from '../support/files.js';
import { serving } from './support.js';

const at = temporaryFolder();
const SECONDS = 19;
/** Each frame is one grey, far from its neighbours'. */
const COUNTER = [
  '-f',
  'lavfi',
  '-i',
  `color=s=64x48:r=10:d=${SECONDS},format=yuv420p,geq=lum=30+mod(N*37\\,190):cb=128:cr=128`,
];
const TONE = ['-f', 'lavfi', '-i', `sine=d=${SECONDS}:r=16000`];

async function greysOf(source) {
  const greys = [];
  for await (const stored of readStored(source, { codec: 'raw' })) {
    const { time, pixels, format, width, height } = await decodeFrame(stored);
    greys.push({ time, width, height, grey: format === 'yuv420p' ? ((pixels[0] - 16) * 255) / 219 : pixels[0] });
  }
  return greys;
}

it.each([
  ['b-frames.mp4', [...COUNTER, ...TONE, '-c:v', 'libx264', '-bf', '3', '-g', '40']],
  ['b-frames.avi', [...COUNTER, ...TONE, '-c:v', 'mpeg4', '-bf', '2', '-q:v', '2', '-c:a', 'pcm_s16le']],
  [
    'late-picture.ts',
    ['-itsoffset', '0.7', ...COUNTER, ...TONE, '-c:v', 'libx264', '-g', '40', '-vsync', 'passthrough'],
  ],
  [
    'uneven 50%.mkv',
    [...COUNTER, '-vf', 'select=lt(mod(n\\,7)\\,3),scale=63:47', '-vsync', 'vfr', '-c:v', 'ffv1'],
    'webm',
  ],
  ['frames/%d.png', [...COUNTER, '-frames:v', '40']],
])('%s', async (name, words, type = 'mp4') => {
  const sequence = name.includes('/');
  mkdirSync(at('frames'), { recursive: true });
  ffmpeg(...words, sequence ? at(name) : `file:${at(name)}`);
  const inputs = await listInputs([at(name.split('/')[0])], { sequence, fps: 2 });
  const [{ stream, source }] = inputs;
  const frames = await greysOf(source);
  const folder = at(`out-${name.replace(/\W/g, '')}`);
  const span = { start_frame: 0, end_frame: frames.length, start_time: 0, end_time: SECONDS };
  await replaceRows(
    folder,
    shotsTable,
    'a',
    [{ stream, epoch: 0, ...span, vector: Float32Array.of(1), ended_by: 'end' }],
    {},
  );
  await keepPlaces(folder, inputs);
  const { bytes } = await serving(folder);
  const shownAt = (time) => frames.findLast((frame) => frame.time < time + 1 / 60).grey;

  // The second is far enough in for a seek in any container.
  for (const time of [frames[0].time, 17.45]) {
    const [grey] = await sharp(await bytes('/api/frame', { stream, time }))
      .raw()
      .toBuffer();
    expect(Math.abs(grey - shownAt(time))).toBeLessThan(8);
  }
  const clip = write(at(`clip.${type}`), await bytes('/api/clip', { stream, from: 16.5, to: 18, type }));
  const played = await greysOf({ kind: 'media', path: clip });
  expect(played).toHaveLength(45);
  expect(played.filter(({ grey }, i) => Math.abs(grey - shownAt(16.5 + i / 30)) > 8)).toEqual([]);
  expect([played[0].width, played[0].height]).toEqual([frames[0].width & ~1, frames[0].height & ~1]);
  if (words.includes(TONE[3]))
    expect(ffmpeg('-i', clip, '-ar', '8000', '-ac', '1', '-f', 'u8', '-').length / 8000).toBeCloseTo(1.5, 1);
});
