// The Kafka rows of `npm run bench`. The broker runs on the same machine, so these are not held to one core.
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startBroker } from '../scripts/kafka/broker.js';
import { decodeMessage } from '../src/io/arrow/collected-files.js';
import { readTopics } from '../src/io/kafka/consumer.js';
import type { StoredFrame } from '../src/io/media/stored-frames.js';
import { quantile } from '../src/methods/maths/vector.js';
import { childrenMilliseconds, framesift, settings } from './command.js';
import { scratchPath } from './data.js';
import { atLeast, atMost, equalTo, type Figure } from './figure.js';
import { cameraClip, cameraFrames, feed } from './kafka-load.js';
import { finish, startWorker, type Worker, waitFor, workerWords } from './workers.js';

const STREAMS = 8;
const FRAMES = 300;

const total = async (workers: readonly Worker[], name: string): Promise<number> =>
  (await Promise.all(workers.map((worker) => worker.metric(name)))).reduce((sum, own) => sum + own);

/** From their start until they have done `frames` and left, with the CPU time of them and their children. */
async function timeWorkers(
  count: number,
  words: readonly string[],
  frames: number,
): Promise<{ seconds: number; cpu: number; shares: number[] }> {
  const [began, before] = [performance.now(), childrenMilliseconds()];
  const workers = Array.from({ length: count }, () => startWorker(words));
  const hasAll = async (): Promise<boolean> => {
    const gone = workers.find(({ child }) => (child.exitCode ?? child.signalCode) !== null);
    if (gone) throw new Error(`a worker ended with ${gone.child.exitCode ?? gone.child.signalCode}`);
    return (await total(workers, 'framesift_frames_total')) >= frames;
  };
  await waitFor('the frames', hasAll, 600, 500).catch(async (error) => {
    const logs = workers.flatMap(({ lines }) => lines.map(({ msg }) => msg));
    const done = await total(workers, 'framesift_frames_total');
    throw new Error([`${error.message}, with ${done} of ${frames} done`, ...logs].join('\n'));
  });
  const shares = workers.map(({ partitions }) => partitions.size);
  for (const { child } of workers) child.kill('SIGTERM');
  await Promise.all(workers.map(finish));
  return { seconds: (performance.now() - began) / 1000, cpu: (childrenMilliseconds() - before) / frames, shares };
}

async function* throughput(brokers: string, frames: readonly StoredFrame[]): AsyncGenerator<Figure> {
  const folders = Array.from({ length: STREAMS }, () => scratchPath('frames'));
  for (const folder of folders) {
    mkdirSync(folder);
    for (const { index, bytes } of frames) writeFileSync(join(folder, `${index}.jpg`), bytes);
  }
  const fromFiles = (): number => {
    const began = performance.now();
    framesift('run', 'index', ...folders, '--sequence', '--out', scratchPath('out'), '--threads', '1');
    return (performance.now() - began) / 1000;
  };
  await feed(brokers, 'speed', frames, { streams: STREAMS, count: FRAMES });
  const before = fromFiles();
  const [one, two] = [
    await timeWorkers(1, workerWords('index', brokers, 'speed', 'one'), STREAMS * FRAMES),
    await timeWorkers(2, workerWords('index', brokers, 'speed', 'two'), STREAMS * FRAMES),
  ];
  const files = (before + fromFiles()) / 2;
  const rates = [one.seconds, files].map((seconds) => Math.round((STREAMS * FRAMES) / seconds));
  yield atLeast(
    `frame rate through Kafka over that from files (${rates.join(' and ')} a second)`,
    files / one.seconds,
    0.85,
    2,
  );
  yield atMost(
    `CPU time a frame with two workers over one (${two.cpu.toFixed(1)} and ${one.cpu.toFixed(1)} ms)`,
    two.cpu / one.cpu,
    1.15,
    2,
  );
  yield equalTo('partitions of each worker, with two streams in each', two.shares.join(), '2,2');
}

/** With a shot a frame and no looking ahead for cuts, each frame has a result of its own. */
async function* delay(brokers: string, frames: readonly StoredFrame[]): AsyncGenerator<Figure> {
  for (const seconds of [1, 0.2]) {
    const topic = `live-${seconds}`;
    const sets = settings(
      'shots.maxFrames=1',
      'shots.detect=false',
      'output.codes=false',
      `kafka.commitSeconds=${seconds}`,
    );
    const worker = startWorker([...workerWords('index', brokers, topic, topic), ...sets]);
    await waitFor('the worker', () => worker.partitions.size > 0);
    const consumer = await readTopics({
      brokers,
      topics: [`${topic}.shots`],
      maxBytes: 2 ** 24,
      startOf: () => undefined,
    });
    const feeding = feed(brokers, topic, frames, { streams: 3, count: 200, fps: 10 });
    const delays: number[] = [];
    while (delays.length < 600) {
      for (const { value } of await consumer.pull())
        for (const { timestamp } of decodeMessage(value)) delays.push((Date.now() - timestamp) / 1000);
    }
    worker.child.kill('SIGTERM');
    await Promise.all([feeding, consumer.close(), finish(worker)]);
    yield {
      name: `seconds from frame to result, median and 99th percentile, committing every ${seconds} s`,
      value: [0.5, 0.99].map((share) => quantile(delays, share).toFixed(2)).join(', '),
    };
  }
}

/** The bytes in some topics, and how many snapshots they hold. */
async function sizeOf(brokers: string, topics: readonly string[]): Promise<{ bytes: number; snapshots: number }> {
  const consumer = await readTopics({ brokers, topics, maxBytes: 2 ** 26, startOf: () => undefined });
  const size = { bytes: 0, snapshots: 0 };
  while (!consumer.caughtUp()) {
    for (const { key = '', value } of await consumer.pull()) {
      size.bytes += value?.length ?? 0;
      size.snapshots += Number(value !== null && /"snapshot",.*,0\]$/.test(key));
    }
  }
  await consumer.close();
  return size;
}

async function* costs(brokers: string): AsyncGenerator<Figure> {
  const clip = cameraClip(600);
  for (const [pipeline, format, ...tables] of [
    ['index', 'jpeg', 'shots', 'codes', 'concepts'],
    ['index', 'copy', 'shots', 'codes', 'concepts'],
    ['segment', 'copy', 'masks', 'regions'],
  ]) {
    const topic = `cost-${pipeline}-${format}`;
    const clips = (pipeline === 'index' ? [0, 1] : [0]).map(() => scratchPath('camera.mp4'));
    for (const copy of clips) copyFileSync(clip, copy);
    framesift('publish', ...clips, '--brokers', brokers, '--topic', topic, '--format', format);
    const frames = 600 * clips.length;
    const { cpu } = await timeWorkers(
      1,
      [...workerWords(pipeline, brokers, topic, topic), ...settings('kafka.snapshotSeconds=4')],
      frames,
    );
    const sizes: string[] = [];
    for (const topics of [[topic], tables.map((table) => `${topic}.${table}`)])
      sizes.push(((await sizeOf(brokers, topics)).bytes / frames / 1000).toFixed(1));
    const state = await sizeOf(brokers, [`${topic}.state`]);
    yield {
      name: `\`${pipeline}\` on ${format}: CPU ms, kB in and kB out a frame; MB a snapshot`,
      value: `${[cpu.toFixed(1), ...sizes].join(', ')}; ${(state.bytes / state.snapshots / 1e6).toFixed(1)}`,
    };
  }
}

export async function* kafkaSpeed(): AsyncGenerator<Figure> {
  const frames = await cameraFrames(FRAMES, 'jpeg');
  const broker = await startBroker();
  try {
    yield* throughput(broker.address, frames);
    yield* delay(broker.address, frames);
    yield* costs(broker.address);
  } finally {
    await broker.stop();
  }
}

/** A camera sends a JPEG every 100 ms. The worker's start-up and its Kafka client count, and the broker does not. */
export async function* camerasOnACore(): AsyncGenerator<Figure> {
  const frames = await cameraFrames(FRAMES, 'jpeg');
  const broker = await startBroker();
  try {
    for (const [pipeline, streams] of [
      ['index', 8],
      ['segment', 2],
      ['sar', 1],
      ['watch', 8],
    ] as const) {
      await feed(broker.address, pipeline, frames, { streams, count: FRAMES });
      const { cpu } = await timeWorkers(
        1,
        workerWords(pipeline, broker.address, pipeline, `${pipeline}-out`),
        streams * FRAMES,
      );
      yield {
        name: `cameras that one core carries through Kafka, \`${pipeline}\``,
        value: `${(100 / cpu).toFixed(1)} (${cpu.toFixed(1)} ms a frame)`,
      };
    }
  } finally {
    await broker.stop();
  }
}
