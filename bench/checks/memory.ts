// The peak of the summed resident memory of framesift and its ffmpeg. Linux only.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Broker } from '../../scripts/kafka/broker.js';
import { findFfmpeg } from '../../src/io/media/ffmpeg-path.js';
import { framesift, MAIN, settings } from '../command.js';
import { BENCH_CONFIG, dataPath, scratchPath } from '../data.js';
import { atMost, type Figure } from '../figure.js';

const LIMIT_MB = 400;
const SAMPLE_MS = 20;
const STALL = { afterMs: 3000, forMs: 30_000 };

export function residentMegabytes(pid: string): number {
  try {
    const own = Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) * 1024e-6;
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
    );
    // Between fork and exec, a child would count its parent's pages again.
    const decoders = children.filter((child) => readFileSync(`/proc/${child}/comm`, 'utf8').startsWith('ffmpeg'));
    return decoders.reduce((sum, child) => sum + residentMegabytes(child), own);
  } catch {
    return 0; // It ended while it was being read.
  }
}

/** `words` follow `framesift run`. */
export async function peakMegabytes(words: string[], meanwhile?: () => Promise<void>): Promise<number> {
  const child = spawn(process.execPath, [MAIN, 'run', ...words], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  let most = 0;
  const timer = setInterval(() => {
    most = Math.max(most, residentMegabytes(String(child.pid)));
  }, SAMPLE_MS);
  const [[status]] = await Promise.all([once(child, 'exit'), meanwhile?.()]);
  clearInterval(timer);
  if (status !== 0 || most === 0) throw new Error(`run ${words.join(' ')} failed, or could not be measured`);
  return most;
}

async function peak(name: string, words: string[], meanwhile?: () => Promise<void>): Promise<Figure> {
  return atMost(`peak MB resident, ${name}`, await peakMegabytes([BENCH_CONFIG, ...words], meanwhile), LIMIT_MB, 0);
}

export async function* memory(broker: Broker, full: boolean): AsyncGenerator<Figure> {
  const video = dataPath('video/vtest.avi');
  yield await peak('vtest.avi', [video, '--out', scratchPath('out')]);
  if (!full) return;

  const long = scratchPath('long.avi');
  execFileSync(findFfmpeg().path, ['-v', 'error', '-stream_loop', '9', '-i', video, '-c', 'copy', long]);
  yield await peak('ten times as long', [long, '--out', scratchPath('out')]);

  const brokers = ['--brokers', broker.address];
  framesift('publish', video, ...brokers, '--topic', 'memory', '--format', 'raw');
  yield await peak('from Kafka, as raw frames', [
    ...brokers,
    '--topic',
    'memory',
    '--out-prefix',
    'm',
    '--until-idle',
    '1',
  ]);

  const everyFrame = [video, ...brokers, '--out-prefix', 'stall', ...settings('shots.maxFrames=1')];
  yield await peak('a shot a frame, to Kafka', everyFrame);
  yield await peak(`the same with the broker frozen for ${STALL.forMs / 1000} s`, everyFrame, async () => {
    await sleep(STALL.afterMs);
    process.kill(broker.pid, 'SIGSTOP');
    await sleep(STALL.forMs);
    process.kill(broker.pid, 'SIGCONT');
  });
}
