// Whether `index` and a Kafka worker keep within their memory. Linux only.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Broker } from '../../scripts/kafka/broker.js';
import { ffmpeg, framesift, settings } from '../command.js';
import { BENCH_CONFIG, dataPath, scratchPath } from '../data.js';
import { atMost, type Figure } from '../figure.js';
import { cameraFrames, feed } from '../kafka-load.js';
import { peakMegabytes } from '../resident.js';
import { finish, startWorker, waitFor } from '../workers.js';

const LIMIT_MB = 400;
const STALL = { afterMs: 3000, forMs: 30_000 };

async function peak(name: string, words: string[], meanwhile?: () => Promise<void>): Promise<Figure> {
  return atMost(`peak MB resident, ${name}`, await peakMegabytes([BENCH_CONFIG, ...words], meanwhile), LIMIT_MB, 0);
}

export async function* memory(broker: Broker, full: boolean): AsyncGenerator<Figure> {
  const video = dataPath('video/vtest.avi');
  yield await peak('vtest.avi', [video, '--out', scratchPath('out')]);
  if (!full) return;

  const long = scratchPath('long.avi');
  ffmpeg('-stream_loop', '9', '-i', video, '-c', 'copy', long);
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

/** A worker's stated budget, as docs/production.md gives it. */
const BUDGET_MB = { worker: 450, thread: 150, indexStream: 10, segmentStream: 40 };

export async function* memoryUnderLoad(brokers: string): AsyncGenerator<Figure> {
  const [raw, jpegs] = [await cameraFrames(100, 'raw'), await cameraFrames(40, 'jpeg')];
  const loads = [
    {
      name: 'a backlog of 5 GB in 4 streams',
      pipeline: 'index',
      frames: raw,
      streams: 4,
      count: 2720,
      each: BUDGET_MB.indexStream,
    },
    { name: '200 streams', pipeline: 'index', frames: jpegs, streams: 200, count: 30, each: BUDGET_MB.indexStream },
    {
      name: '200 streams, taken over',
      pipeline: 'index',
      frames: jpegs,
      streams: 200,
      count: 30,
      each: BUDGET_MB.indexStream,
      begun: 2000,
    },
    {
      name: '20 streams of `segment`',
      pipeline: 'segment',
      frames: jpegs,
      streams: 20,
      count: 40,
      each: BUDGET_MB.segmentStream,
    },
  ];
  for (const [i, { name, pipeline, frames, each, begun, ...load }] of loads.entries()) {
    await feed(brokers, `load-${i}`, frames, load);
    const words = [
      pipeline,
      '--brokers',
      brokers,
      '--topic',
      `load-${i}`,
      '--out-prefix',
      `load-${i}`,
      '--until-idle',
      '1',
      '--threads',
      '2',
    ];
    if (begun) {
      const first = startWorker(['run', ...words]);
      await waitFor('the first worker', async () => (await first.metric('framesift_frames_total')) > begun, 300, 500);
      first.child.kill('SIGTERM');
      await finish(first);
    }
    yield atMost(
      `peak MB resident, ${name}`,
      await peakMegabytes(words),
      BUDGET_MB.worker + 2 * BUDGET_MB.thread + load.streams * each,
      0,
    );
  }
}
