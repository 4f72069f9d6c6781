// Against a real Apache Kafka, on a free loopback port.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { cut } from '../../bench/speckle.js';
import { type Broker, freePort, startBroker } from '../../scripts/kafka/broker.js';
import { missingForKafka } from '../../scripts/kafka/jars.js';
import { makeSampleVideo } from '../../scripts/sample-video.js';
import { decodeMessage } from '../../src/io/arrow/collected-files.js';
import { connect, disconnect, loadKafka, request } from '../../src/io/kafka/client.js';
import { readTopics } from '../../src/io/kafka/consumer.js';
import { openProducer } from '../../src/io/kafka/producer.js';
import { framesift, set, start, succeed, until } from '../support/command.js';
import { encodeImage, inOrder, plainRows, readRows, spans, temporaryFolder, write } from '../support/files.js';
import { geoTiffOf, harbour, UTM } from '../support/radar.js';
import { shotsOf } from '../support/synthetic.js';

function whatIsMissing() {
  try {
    loadKafka();
    return missingForKafka();
  } catch {
    return 'node-rdkafka';
  }
}

const missing = whatIsMissing();
if (missing)
  process.stderr.write(
    `\n${'!'.repeat(72)}\n  THE KAFKA TESTS ARE SKIPPED: they need ${missing}.\n${'!'.repeat(72)}\n\n`,
  );

it.runIf(process.env.CI)('Kafka can be tested here', () => {
  expect(missing).toBeUndefined();
});

describe.skipIf(missing)('on Kafka', () => {
  const at = temporaryFolder();
  const IDLE = ['--until-idle', '0.5'];
  let broker: Broker;
  let on: string[];

  beforeAll(async () => {
    broker = await startBroker();
    on = ['--brokers', broker.address];
  });
  afterAll(() => broker?.stop());

  const runWords = (topic, ...words) => ['run', 'index', ...on, '--topic', topic, '--out-prefix', topic, ...words];
  const collect = (topic) => framesift('collect', ...on, '--prefix', topic, '--out', at(topic), ...IDLE);
  const timeless = (rows) => rows.map(({ timestamp: _, ...row }) => row);

  async function send(topic, messages) {
    const producer = await openProducer(broker.address, [topic], 1e6);
    for (const message of messages) await producer.send({ topic, key: 'camera', ...message });
    await producer.close();
  }

  const rawFrames = (frames, key = 'camera') =>
    frames.map(({ index, width, height, pixels }) => ({
      key,
      value: pixels,
      headers: { frame: String(index), type: 'gray', width: String(width), height: String(height) },
    }));

  /** A function that gives the rows that a topic has so far. */
  async function watch(topic) {
    const consumer = await readTopics({
      brokers: broker.address,
      topics: [topic],
      maxBytes: 1e6,
      startOf: () => undefined,
    });
    onTestFinished(() => consumer.close());
    const rows = [];
    return async () => {
      for (let batch = await consumer.pull(); batch.length > 0; batch = await consumer.pull()) {
        rows.push(...batch.flatMap(({ value }) => plainRows(decodeMessage(value))));
      }
      return inOrder(rows);
    };
  }

  /** A function that gives the sum of a group's committed offsets. */
  async function committed(topic) {
    const client = new (loadKafka().KafkaConsumer)(
      { 'bootstrap.servers': broker.address, 'group.id': `framesift.${topic}.${topic}` },
      {},
    );
    await connect(client, broker.address);
    onTestFinished(() => disconnect(client));
    const partitions = [0, 1, 2, 3].map((partition) => ({ topic, partition }));
    return async () => {
      const offsets = await request('offsets', (done) => client.committed(partitions, 30_000, done));
      return offsets.reduce((sum, { offset }) => sum + Math.max(offset ?? 0, 0), 0);
    };
  }

  it('published, indexed and collected frames give the rows that files give', async () => {
    makeSampleVideo(at('a.avi'), 10, '160x120');
    for (const frame of shotsOf(6, 7)) write(at('frames', `${frame.index}.jpg`), await encodeImage(frame, 'jpeg'));
    const inputs = [at('a.avi'), at('frames'), '--sequence'];
    await succeed('run', 'index', ...inputs, '--out', at('direct'));
    await succeed('publish', ...inputs, ...on, '--topic', 'same', '--format', 'raw');
    await succeed(...runWords('same', ...IDLE));
    expect((await collect('same')).stdout).toMatch(/shots +5 rows/);
    for (const table of ['shots', 'codes', 'concepts']) {
      expect(timeless(readRows(at('same'), table))).toEqual(timeless(readRows(at('direct'), table)));
    }
    expect(Math.abs(readRows(at('same'), 'shots')[0].timestamp - Date.now())).toBeLessThan(3_600_000);

    // Run again, neither command does anything twice.
    expect((await succeed(...runWords('same', ...IDLE))).stdout).toContain('Read 0 frames');
    expect((await collect('same')).stdout).toContain('no new rows');
    expect(readRows(at('same'), 'shots')).toHaveLength(5);
  });

  it('segment gives the rows that files give', async () => {
    makeSampleVideo(at('c.avi'), 7, '160x120');
    await succeed('run', 'segment', at('c.avi'), '--out', at('from-file'));
    await succeed('publish', at('c.avi'), ...on, '--topic', 'parts', '--format', 'raw');
    await succeed('run', 'segment', ...on, '--topic', 'parts', '--out-prefix', 'parts', ...IDLE);
    expect((await collect('parts')).stdout).toMatch(/masks +21 rows/);
    for (const table of ['masks', 'regions']) {
      expect(timeless(readRows(at('parts'), table))).toEqual(timeless(readRows(at('from-file'), table)));
    }
    expect(await (await committed('parts'))()).toBe(21);
  });

  it('a published radar scene gives the rows that its file gives, and a bad strip costs only itself', async () => {
    const scene = write(at('scene.tif'), geoTiffOf(harbour(), UTM));
    await succeed('run', 'sar', scene, '--out', at('scene-file'));
    await succeed('publish', scene, '--sar', ...on, '--topic', 'radar');
    const strips = cut(harbour(), 64).map(({ top, width, height, samples }) => ({
      key: 'faulty',
      value: new Uint8Array(samples.slice().buffer),
      headers: {
        type: 'float32',
        row: `${top}`,
        width: `${width}`,
        height: `${height}`,
        end: `${Number(top === 384)}`,
      },
    }));
    const narrow = { ...strips[4], headers: { ...strips[4].headers, width: '100', height: '128' } };
    await send('radar', [
      strips[0],
      strips[1],
      strips[1],
      strips[3],
      narrow,
      strips[4],
      strips[1],
      strips[5],
      strips[6],
      strips[6],
    ]);
    await framesift('run', 'sar', ...on, '--topic', 'radar', '--out-prefix', 'radar', ...IDLE);
    await collect('radar');
    const rowsOf = (table, stream) => readRows(at('radar'), table).filter((row) => row.stream === stream);
    for (const table of ['scenes', 'masks', 'regions', 'merges', 'detections']) {
      expect(timeless(rowsOf(table, scene))).toEqual(timeless(readRows(at('scene-file'), table)));
    }
    const reasons = rowsOf('errors', 'faulty').map(({ reason }) => /repeats|missing|100 pixels wide/.exec(reason)?.[0]);
    expect(reasons.sort()).toEqual(['100 pixels wide', 'missing', 'repeats', 'repeats', 'repeats']);
    expect(rowsOf('masks', 'faulty').reduce((rows, { height }) => rows + height, 0)).toBe(448);
    expect(rowsOf('detections', 'faulty').filter(({ area }) => area > 100)).toHaveLength(3);
  });

  it('a video published twice as JPEGs is two epochs, and can go straight to files', async () => {
    makeSampleVideo(at('b.avi'), 8, '160x120');
    for (let i = 0; i < 2; i++) await succeed('publish', at('b.avi'), ...on, '--topic', 'twice');
    await succeed('run', 'index', ...on, '--topic', 'twice', '--out', at('twice'), ...IDLE);
    const shots = readRows(at('twice'), 'shots').map((row) => `${row.epoch}: ${row.start_frame} at ${row.start_time}`);
    expect(shots).toEqual(
      [0, 1].flatMap((epoch) => ['0 at 0', '8 at 0.32', '16 at 0.64'].map((shot) => `${epoch}: ${shot}`)),
    );
  });

  it('bare JPEGs work, and a bad message costs only itself', async () => {
    const messages = await Promise.all(
      shotsOf(7, 7).map(async (frame) => ({ value: await encodeImage(frame, 'jpeg') })),
    );
    messages[2] = { value: Buffer.from('junk') };
    messages.splice(9, 0, { value: messages[0].value, headers: { frame: 'x' } });
    await send('bare', messages);
    expect((await framesift(...runWords('bare', ...IDLE))).status).toBe(1);
    await send('bare.shots', [{ value: Buffer.from('not Arrow') }]);
    expect((await collect('bare')).errors).toEqual([expect.stringContaining('not an Arrow stream')]);
    expect(spans(readRows(at('bare'), 'shots'))).toEqual([
      [0, 7],
      [7, 14],
    ]);
    expect(
      readRows(at('bare'), 'errors')
        .map(({ source }) => source.replace(/\/\d/, ''))
        .sort(),
    ).toEqual(['bare@2', 'bare@9']);
    expect(await (await committed('bare'))()).toBe(15);
  });

  it('commits only up to the open shot, so a killed run loses nothing', async () => {
    const frames = rawFrames(shotsOf(8, 12, 6));
    await send('killed', frames.slice(0, 15));
    const offset = await committed('killed');
    const first = start(runWords('killed'));
    await until(async () => (await offset()) > 0);
    await sleep(1500);
    first.child.kill('SIGKILL');
    expect(await offset()).toBe(8);

    await send('killed', frames.slice(15));
    await succeed(...runWords('killed', ...IDLE));
    await collect('killed');
    expect(spans(readRows(at('killed'), 'shots'))).toEqual([
      [0, 8],
      [8, 20],
      [20, 26],
    ]);
  });

  it('commits nothing for results that the sink has refused', async () => {
    await send('refused', rawFrames(shotsOf(8, 8)));
    const admin = loadKafka().AdminClient.create({ 'bootstrap.servers': broker.address });
    const topic = {
      topic: 'refused.codes',
      num_partitions: 1,
      replication_factor: 1,
      config: { 'max.message.bytes': '1000' },
    };
    await request('creating a topic', (done) => admin.createTopic(topic, done)).finally(() => admin.disconnect());
    const { status, errors } = await framesift(...runWords('refused', ...IDLE));
    expect([status, errors]).toEqual([1, [expect.stringContaining('refused.codes')]]);
    expect(await (await committed('refused'))()).toBe(0);
  });

  it('hands partitions over, and drains on SIGTERM, with every frame in exactly one shot', async () => {
    const cameras = ['a', 'b', 'c', 'd', 'e', 'f'];
    const frames = shotsOf(24);
    const sendPart = (begin, end) =>
      send(
        'shared',
        cameras.flatMap((camera) => rawFrames(frames.slice(begin, end), camera)),
      );
    await sendPart(0, 10);
    const words = runWords('shared', ...set('shots.maxFrames=7'));
    const first = start(words);
    const shots = await watch('shared.shots');
    await until(async () => (await shots()).length === 6);
    // The second member's arrival ends the first's open shots.
    const second = start(words);
    await until(async () => (await shots()).length === 12);
    await sendPart(10, 24);
    await until(async () => (await shots()).length === 18);
    await sleep(500);
    for (const { child } of [first, second]) child.kill('SIGTERM');
    for (const { done } of [first, second])
      expect(await done).toMatchObject({ status: 0, stdout: expect.not.stringContaining('Read 0') });
    await succeed(...words, ...IDLE);
    await until(async () => (await shots()).filter((shot) => shot.end_frame === 24).length === 6);
    for (const camera of cameras) {
      const own = spans((await shots()).filter(({ stream }) => stream === camera));
      expect(own.flatMap(([begin, end]) => frames.slice(begin, end).map(({ index }) => index))).toEqual([
        ...frames.keys(),
      ]);
    }
  });

  it('names a broker that does not answer, and a topic that cannot be', async () => {
    const nobody = `127.0.0.1:${await freePort()}`;
    const results = await Promise.all([
      framesift('run', 'index', '--brokers', nobody, '--topic', 't', '--out', at('none')),
      framesift('publish', 'a.mp4', '--brokers', nobody, '--topic', 't'),
      framesift('collect', '--brokers', nobody, '--prefix', 'p', '--out', at('none')),
    ]);
    for (const { status, errors } of results)
      expect([status, errors]).toEqual([1, [expect.stringContaining(`no Kafka broker answers at ${nobody}`)]]);
    expect((await framesift('publish', 'a.mp4', ...on, '--topic', 'a b')).status).toBe(2);
    expect((await succeed('doctor', ...on)).stdout).toMatch(/ok +brokers +1 broker/);
  });
});
