// Feeds eight streams to three workers while they are killed, stopped and frozen, and the broker is killed too.
// Their rows are then compared with those of one undisturbed worker on the same topic.
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Broker } from '../scripts/kafka/broker.js';
import { decodeMessage } from '../src/io/arrow/collected-files.js';
import { readTopics } from '../src/io/kafka/consumer.js';
import { type Outgoing, openProducer } from '../src/io/kafka/producer.js';
import { type Random, seededRandom } from '../src/methods/maths/random.js';
import { TABLES } from '../src/pipelines/tables.js';
import { pullLoop } from '../src/runtime/pull-loop.js';
import { speckle } from './speckle.js';
import { finish, startWorker, type Worker, waitFor, workerWords } from './workers.js';

export type Fault = 'kill' | 'leave' | 'freeze' | 'broker';

const STREAMS = 8;
const WORKERS = 3;
const SESSION_MS = 3000;
const FEED_MS = 150;
const SIZE = { width: 96, height: 64 };
const QUICK = [`session.timeout.ms=${SESSION_MS}`, 'heartbeat.interval.ms=300', 'transaction.timeout.ms=5000'].map(
  (own) => `kafka.properties.${own}`,
);

/**
 * A drifting pattern with a cut now and then, a still one that a box crosses, or a strip of sea with a ship.
 * Every other stream has no numbers in its headers.
 */
function messageOf(pipeline: string, stream: number, index: number): Omit<Outgoing, 'topic'> {
  const { width, height } = SIZE;
  const common = { width: String(width), height: String(height) };
  const numbered = stream % 2 === 0;
  if (pipeline === 'sar') {
    const level = (x: number, y: number): number =>
      index % 3 === 0 && Math.abs(x - 30) < 4 && y < 20 ? 60 : x > 70 + 15 * Math.sin(index) ? 6 : 1;
    const { samples } = speckle(width, height, 4, level, 1000 * stream + index);
    return {
      key: `scene-${stream}`,
      value: new Uint8Array(samples.buffer),
      headers: { ...common, type: 'float32', ...(numbered && { row: String(index * height) }) },
    };
  }
  const watched = pipeline === 'watch';
  const random = seededRandom(stream, watched ? 0 : Math.floor(index / (23 + stream)));
  const [across, down, grey] = [random() / 3, random() / 3, 70 + 110 * random()];
  const value = new Uint8Array(width * height).map((_, i) => {
    const [x, y] = [i % width, i / width];
    if (watched && Math.abs(x - ((4 * index) % (140 + stream)) + 20) < 8 && Math.abs(y - 30) < 12)
      return grey > 128 ? 5 : 250;
    return grey + 60 * Math.sin(across * (x + (watched ? 0 : index / 2))) * Math.cos(down * y);
  });
  return {
    key: `camera-${stream}`,
    value,
    headers: { ...common, type: 'gray', ...(numbered && { frame: String(index) }) },
  };
}

/** How often each row is in the topics of a prefix, by its hash. */
async function rowsOf(brokers: string, prefix: string): Promise<Map<string, number>> {
  const rows = new Map<string, number>();
  const topics = [...TABLES.keys()].map((table) => `${prefix}.${table}`);
  const consumer = await readTopics({ brokers, topics, maxBytes: 2 ** 26, startOf: () => undefined });
  await pullLoop(consumer, {
    signal: new AbortController().signal,
    untilIdle: 1,
    onPull: () => undefined,
    async onMessage({ topic, value }): Promise<void> {
      for (const row of decodeMessage(value)) {
        const hash = createHash('sha1').update(topic.slice(prefix.length));
        for (const [, cell] of row) hash.update(cell?.toArray ? cell.toArray() : `${cell},`);
        const key = hash.digest('base64');
        rows.set(key, (rows.get(key) ?? 0) + 1);
      }
    },
  });
  await consumer.close();
  return rows;
}

async function allJoined(workers: readonly Worker[]): Promise<void> {
  await waitFor('every worker to be a member', async () =>
    (await Promise.all(workers.map((worker) => worker.get('/readyz')))).every((answer) => answer?.ok),
  );
}

async function inflict(
  fault: Fault,
  workers: Worker[],
  start: () => Worker,
  broker: Broker,
  random: Random,
): Promise<void> {
  // Only a worker that has partitions, and has had a moment with them, has anything to lose.
  await waitFor('a worker with partitions', () => workers.some(({ partitions }) => partitions.size > 0));
  await sleep(300 + 1500 * random());
  if (fault === 'broker') {
    // A worker that finds no broker as it starts takes the address for wrong, and ends.
    await allJoined(workers);
    return broker.restart();
  }
  const owners = workers.filter(({ partitions }) => partitions.size > 0);
  const victim = owners[Math.floor(random() * owners.length)] ?? workers[0];
  victim.child.kill(({ kill: 'SIGKILL', leave: 'SIGTERM', freeze: 'SIGSTOP' } as const)[fault]);
  if (fault === 'freeze') {
    const [taken] = victim.partitions;
    await waitFor(
      "the frozen worker's partitions to move",
      () => taken === undefined || workers.some((other) => other !== victim && other.partitions.has(taken)),
    );
    await sleep(1500);
    victim.child.kill('SIGCONT');
    return;
  }
  await (fault === 'leave' ? finish(victim) : victim.done);
  workers[workers.indexOf(victim)] = start();
}

export interface Comparison {
  readonly rows: number;
  readonly lost: number;
  readonly extra: number;
  readonly log: readonly string[];
}

export async function runFaults(
  broker: Broker,
  pipeline: string,
  faults: readonly Fault[],
  seed: number,
): Promise<Comparison> {
  const topic = `faults-${pipeline}-${seed}`;
  const all: Worker[] = [];
  const start = (prefix = `${topic}-shaken`, ...more: string[]): Worker => {
    const sets = [
      ...QUICK,
      'kafka.commitSeconds=0.2',
      'kafka.snapshotSeconds=2',
      'kafka.idleSeconds=1000',
      ...(pipeline === 'index' ? ['output.codes=false'] : []),
    ];
    const words = [...workerWords(pipeline, broker.address, topic, prefix), ...more];
    const worker = startWorker([...words, ...sets.flatMap((own) => ['--set', own])]);
    all.push(worker);
    return worker;
  };
  const producer = await openProducer(broker.address, [topic], 2 ** 26);
  let feeding = true;
  const fed = (async (): Promise<void> => {
    for (let index = 0; feeding; index++) {
      for (let stream = 0; stream < STREAMS; stream++)
        await producer.send({ topic, partition: stream % 4, ...messageOf(pipeline, stream, index) });
      await sleep(pipeline === 'index' ? FEED_MS : 2 * FEED_MS);
    }
  })().finally(producer.close);

  try {
    const random = seededRandom(seed);
    const workers = Array.from({ length: WORKERS }, () => start());
    for (const fault of faults) await inflict(fault, workers, start, broker, random);
    await allJoined(workers);
    feeding = false;
    await fed;
    for (const { child } of workers) child.kill('SIGTERM');
    await Promise.all(workers.map(finish));
    await Promise.all(['shaken', 'calm'].map((name) => finish(start(`${topic}-${name}`, '--until-idle', '1'))));
  } catch (error) {
    const logs = all
      .filter(({ child }) => !child.signalCode)
      .map(({ child, lines }) => [`worker ${child.pid}:`, ...lines.map(({ msg }) => msg)].join('\n  '));
    throw new Error([(error as Error).message, ...logs].join('\n'));
  } finally {
    feeding = false;
    for (const { child } of all) child.kill('SIGKILL');
  }
  const [shaken, calm] = [
    await rowsOf(broker.address, `${topic}-shaken`),
    await rowsOf(broker.address, `${topic}-calm`),
  ];
  const beyond = (some: Map<string, number>, others: Map<string, number>): number =>
    [...some].reduce((sum, [key, count]) => sum + Math.max(0, count - (others.get(key) ?? 0)), 0);
  return {
    rows: beyond(calm, new Map()),
    lost: beyond(calm, shaken),
    extra: beyond(shaken, calm),
    log: all.flatMap(({ lines }) => lines.map(({ msg }) => msg)),
  };
}
