// Whether `segment` is as quick and as small late in a stream as early. Linux only.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { ffmpeg, MAIN, settings } from '../command.js';
import { dataPath, scratchPath } from '../data.js';
import { atMost, type Figure } from '../figure.js';
import { residentMegabytes } from '../resident.js';

/** One loop of the video. Both stretches that are compared are the same frames of it. */
const LOOP = 795;
const EARLY = 1000 - LOOP / 2;
const LATE = EARLY + 11 * LOOP;
const SAMPLE_MS = 250;

export async function* endurance(): AsyncGenerator<Figure> {
  const [small, long, out] = ['small.avi', 'long.avi', 'out'].map(scratchPath);
  ffmpeg('-i', dataPath('video/vtest.avi'), '-s', '427x240', '-q:v', '2', small);
  ffmpeg('-stream_loop', '12', '-i', small, '-c', 'copy', long);
  // With no cuts, the graph is never reset.
  const words = [
    'run',
    'segment',
    long,
    '--out',
    out,
    '--threads',
    '1',
    ...settings('shots.detect=false', 'files.maxSeconds=1'),
  ];
  const child = spawn(process.execPath, [MAIN, ...words], { stdio: ['ignore', 'ignore', 'inherit'] });

  const samples: { frame: number; ticks: number; megabytes: number }[] = [];
  const timer = setInterval(() => {
    const names = existsSync(join(out, 'masks'))
      ? readdirSync(join(out, 'masks')).filter((name) => name.endsWith('.arrow'))
      : [];
    if (names.length === 0 || child.exitCode !== null) return;
    const frames = tableFromIPC(readFileSync(join(out, 'masks', names.sort()[names.length - 1]))).getChild('frame');
    const [user, system] = readFileSync(`/proc/${child.pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
    samples.push({
      frame: Number(frames?.at(-1)),
      ticks: Number(user) + Number(system),
      megabytes: residentMegabytes(String(child.pid)),
    });
  }, SAMPLE_MS);
  const [status] = await once(child, 'exit');
  clearInterval(timer);
  if (status !== 0) throw new Error('the run failed');

  const [early, late] = [EARLY, LATE].map((first) => {
    const own = samples.filter(({ frame }) => frame >= first && frame < first + LOOP);
    // The first sample to show a frame is the nearest in time to when it was written.
    const last = own.find(({ frame }) => frame === own[own.length - 1].frame) ?? own[0];
    return {
      ms: (10 * (last.ticks - own[0].ticks)) / (last.frame - own[0].frame),
      megabytes: Math.max(...own.map(({ megabytes }) => megabytes)),
    };
  });
  yield {
    name: '`segment`, CPU ms a frame about frames 1,000 and 10,000',
    value: `${early.ms.toFixed(1)}, ${late.ms.toFixed(1)}`,
  };
  yield atMost('peak MB resident about frame 1,000', early.megabytes, 400, 0);
  yield atMost('peak MB resident about frame 10,000', late.megabytes, 400, 0);
}
