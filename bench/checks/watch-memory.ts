// What `watch` holds for each camera, and whether that grows. Linux only.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { findFfmpeg } from '../../src/io/media/ffmpeg-path.js';
import { indices } from '../../src/methods/maths/vector.js';
import { ffmpeg, MAIN, settings } from '../command.js';
import { dataPath, scratchPath } from '../data.js';
import { atMost, type Figure } from '../figure.js';
import { residentMegabytes } from '../resident.js';

/** Of 795 frames each. */
const LOOPS = 126;
const LIVE_SECONDS = 30;
const CAMERAS = 5;

/** Resident megabytes through a run, which is stopped after `seconds` if they are given. */
async function samplesOf(words: readonly string[], seconds?: number): Promise<number[]> {
  const all = [
    MAIN,
    'run',
    'watch',
    ...words,
    '--out',
    scratchPath('out'),
    '--threads',
    '1',
    ...settings('files.keepBytes=50000000'),
  ];
  const child = spawn(process.execPath, all, { stdio: 'ignore' });
  const samples: number[] = [];
  const timer = setInterval(() => samples.push(residentMegabytes(String(child.pid))), 200);
  if (seconds) void sleep(1000 * seconds).then(() => child.kill('SIGTERM'));
  const [status] = await once(child, 'exit');
  clearInterval(timer);
  if (status !== 0) throw new Error('the run failed');
  return samples;
}

export async function* watchMemory(): AsyncGenerator<Figure> {
  const video = dataPath('video/vtest.avi');
  const server = createServer((_, response) => {
    const camera = spawn(findFfmpeg().path, ['-v', 'quiet', '-re', '-i', video, '-c', 'copy', '-f', 'nut', '-'], {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    camera.stdout.pipe(response).on('close', () => camera.kill('SIGKILL'));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const urls = indices(CAMERAS).map((i) => `http://127.0.0.1:${(server.address() as AddressInfo).port}/${i}`);
  const [one, all] = [
    Math.max(...(await samplesOf(urls.slice(0, 1), LIVE_SECONDS))),
    Math.max(...(await samplesOf(urls, LIVE_SECONDS))),
  ];
  server.close();
  yield {
    name: `\`watch\`, peak MB resident with 1 and ${CAMERAS} live cameras`,
    value: `${one.toFixed(0)}, ${all.toFixed(0)}`,
  };
  yield atMost('MB for each further camera', (all - one) / (CAMERAS - 1), 150, 0);

  const long = scratchPath('long.avi');
  ffmpeg('-stream_loop', String(LOOPS - 1), '-i', video, '-c', 'copy', long);
  const samples = await samplesOf([long]);
  const [early, late] = [1, 9].map((tenth) =>
    Math.max(...samples.slice((tenth * samples.length) / 10, ((tenth + 1) * samples.length) / 10)),
  );
  const value = `${early.toFixed(0)}, ${late.toFixed(0)}`;
  yield {
    name: 'peak MB in the second and the last tenth of 100,000 frames',
    value,
    bar: 'within 10%',
    met: late <= 1.1 * early,
  };
}
