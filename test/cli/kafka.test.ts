// Against a real Apache Kafka, on a free loopback port.

import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { runFaults } from '../../bench/faults.js';
import { cut, speckle } from '../../bench/speckle.js';
import { finish, startWorker, waitFor } from '../../bench/workers.js';
import { type Broker, freePort, LOGIN, startBroker } from '../../scripts/kafka/broker.js';
import { makeSampleVideo } from '../../scripts/sample-video.js';
import { decodeMessage } from '../../src/io/arrow/collected-files.js';
import { inChunks } from '../../src/io/kafka/chunks.js';
import { connect, disconnect, loadKafka, request } from '../../src/io/kafka/client.js';
import { readTopics } from '../../src/io/kafka/consumer.js';
import { openProducer } from '../../src/io/kafka/producer.js';
import { writeVideo } from '../../src/io/media/write-video.js';
import { framesift, set, start, succeed, until } from '../support/command.js';
import { crashOnce } from '../support/crash.js';
import { encodeImage, ffmpeg, inOrder, plainRows, readRows, spans, temporaryFolder, write } from '../support/files.js';
import { missing } from '../support/kafka.js';
import { geoTiffOf, harbour, npyOf, UTM } from '../support/radar.js';
import { shotsOf } from '../support/synthetic.js';
import { SIZE, walker, yard } from '../support/yard.js';

it.runIf(process.env.CI)('Kafka can be tested here', () => {
  expect(missing).toBeUndefined();
});

describe.skipIf(missing)('on Kafka', () => {
  const at = temporaryFolder();
  const IDLE = ['--until-idle', '0.5'];
  const STILL = shotsOf(1);
  const QUICK = set('kafka.properties.session.timeout.ms=3000', 'kafka.properties.heartbeat.interval.ms=300');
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

  async function messagesIn(topic) {
    const consumer = await readTopics({
      brokers: broker.address,
      topics: [topic],
      maxBytes: 1e7,
      startOf: () => undefined,
    });
    const messages = [];
    while (!consumer.caughtUp()) messages.push(...(await consumer.pull()));
    await consumer.close();
    return messages;
  }

  const rowsIn = async (topic) =>
    inOrder((await messagesIn(topic)).flatMap(({ value }) => plainRows(decodeMessage(value))));

  function worker(words, env) {
    const own = startWorker(words, env);
    onTestFinished(() => void own.child.kill('SIGKILL'));
    return own;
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

  it("sound gives the file's codes, with frames and in segments", async () => {
    const video = at('sound.mp4');
    ffmpeg(
      '-f',
      'lavfi',
      '-i',
      'testsrc=s=96x64:d=3',
      '-f',
      'lavfi',
      '-i',
      'aevalsrc=0.3*sin(3000*t*t)+0.05*random(1):d=3',
      '-g',
      '25',
      '-pix_fmt',
      'yuv420p',
      video,
    );
    await succeed(
      'run',
      'index',
      video,
      '--out',
      at('sound-file'),
      ...set('features.method=mfcc', 'codebook.size=2', 'encode.method=histogram'),
    );
    const model = at(
      'sound-file',
      readdirSync(at('sound-file')).find((name) => name.endsWith('.fsm')),
    );
    for (const format of ['jpeg', 'copy'])
      await succeed('publish', video, ...on, '--topic', 'sound', '--format', format);
    await succeed(...runWords('sound', ...IDLE, '--model', model));
    const [{ values }] = readRows(at('sound-file'), 'codes');
    expect((await rowsIn('sound.codes')).map((row) => row.values)).toEqual([
      values,
      values.map((value) => expect.closeTo(value, 1)),
    ]);
    expect(Math.min(...values)).toBeGreaterThan(0.1);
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
    const dead = await messagesIn('bare.dead');
    expect(dead.map(({ key, value, headers }) => [key, value.length, headers['framesift.cause']])).toEqual([
      ['camera', 4, expect.stringContaining('not a JPEG')],
      ['camera', messages[0].value.length, expect.stringContaining('header "frame"')],
    ]);
  });

  it('a killed run goes on in the middle of a shot, and one with a new config does that shot again', async () => {
    const frames = rawFrames(shotsOf(8, 12, 9)).map(({ headers: { frame: _, ...headers }, ...message }) => ({
      ...message,
      headers,
    }));
    const offset = await committed('killed');
    for (const [begin, end, signal] of [
      [0, 15, 'SIGKILL'],
      [15, 25, 'SIGTERM'],
    ]) {
      await send('killed', frames.slice(begin, end));
      const { child, done } = start(runWords('killed', ...QUICK));
      await until(async () => (await offset()) === end);
      child.kill(signal);
      await done;
    }
    await send('killed', frames.slice(25));
    const { stderr } = await succeed(...runWords('killed', ...IDLE, ...set('assign.method=exact')));
    expect(stderr).toContain('the config or model has changed');
    expect(spans(await rowsIn('killed.shots'))).toEqual([
      [0, 8],
      [8, 20],
      [20, 29],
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
    expect(await (await committed('refused'))()).toBeLessThan(16);
    expect(await rowsIn('refused.shots')).toEqual([]);
  });

  it('H.264 and open-GOP H.265 sent without re-encoding, and frames in chunks, give the rows of their files', async () => {
    makeSampleVideo(at('source.avi'), 30, '160x120');
    ffmpeg('-i', at('source.avi'), '-c:v', 'libx264', '-g', '25', at('h264.mp4'));
    ffmpeg(
      '-i',
      at('source.avi'),
      '-c:v',
      'libx265',
      '-x265-params',
      'keyint=27:scenecut=0:open-gop=1:b-adapt=0:log-level=none',
      at('h265.mp4'),
    );
    makeSampleVideo(at('large.avi'), 1, '1280x720');
    const inputs = [at('h264.mp4'), at('h265.mp4'), at('large.avi')];
    await succeed('run', 'index', ...inputs, '--out', at('video-files'));
    expect(
      (await succeed('publish', inputs[0], inputs[1], ...on, '--topic', 'video', '--format', 'copy')).stdout,
    ).toMatch(/Sent [6-9] segments/);
    await succeed('publish', inputs[2], ...on, '--topic', 'video', '--format', 'raw');
    await succeed(...runWords('video', ...IDLE));
    const rounded = (rows) =>
      timeless(rows).map((row) => ({
        ...row,
        start_time: row.start_time.toFixed(4),
        end_time: row.end_time.toFixed(4),
      }));
    expect(rounded(await rowsIn('video.shots'))).toEqual(rounded(readRows(at('video-files'), 'shots')));
  });

  it('takes bare segments as gateways cut them, and sets aside what is too large', async () => {
    makeSampleVideo(at('gate.avi'), 20, '160x120');
    const messages = [];
    for (const kind of ['mpegts', 'fmp4']) {
      write(at(kind, 'list.m3u8'), '');
      ffmpeg(
        '-i',
        at('gate.avi'),
        '-c:v',
        'libx264',
        '-g',
        '25',
        '-sc_threshold',
        '0',
        '-hls_time',
        '1',
        '-hls_segment_type',
        kind,
        at(kind, 'list.m3u8'),
      );
      const names = readdirSync(at(kind)).filter((name) => !name.endsWith('m3u8'));
      messages.push(...names.sort().map((name) => ({ key: kind, value: readFileSync(at(kind, name)) })), {
        key: kind,
        value: null,
      });
    }
    messages.splice(1, 0, ...inChunks({ key: 'huge', value: new Uint8Array(2_500_000) }));
    await send('gateway', messages);
    const { errors } = await framesift(...runWords('gateway', ...IDLE, ...set('kafka.maxMessageBytes=2000000')));
    expect(errors).toEqual([expect.stringContaining('2500000 bytes, more than kafka.maxMessageBytes')]);
    const shots = (await rowsIn('gateway.shots')).map(
      (row) => `${row.stream} ${row.start_frame} ${row.start_time.toFixed(2)}`,
    );
    expect(shots).toEqual(
      ['fmp4', 'mpegts'].flatMap((kind) => ['0 0.00', '20 0.80', '40 1.60'].map((shot) => `${kind} ${shot}`)),
    );
  });

  it('a crashed worker thread costs no result, and a message that always crashes it is set aside', async () => {
    const frames = rawFrames(shotsOf(8, 12, 6));
    frames[12].headers.poison = '1';
    await send('crash', frames);
    const { status, stderr } = await start(runWords('crash', ...IDLE), { env: crashOnce(at('crash-mark'), 5) }).done;
    expect([status, stderr]).toEqual([1, expect.stringContaining('a worker thread failed')]);
    expect(spans(await rowsIn('crash.shots'))).toEqual([
      [0, 8],
      [8, 20],
      [20, 26],
    ]);
    expect((await messagesIn('crash.dead')).map(({ headers }) => headers.frame)).toEqual(['12']);
  });

  it('serves metrics and health, lets a quiet stream past a backlog, and drains on SIGTERM', async () => {
    const backlog = Array.from({ length: 3000 }, (_, i) => ({
      ...rawFrames(STILL, 'busy')[0],
      headers: { ...rawFrames(STILL)[0].headers, frame: `${i}` },
      partition: 0,
    }));
    await send('fair', backlog);
    const own = worker(runWords('fair', '--threads', '1', ...set('buffer.bytes=1000000', 'kafka.commitSeconds=0.1')));
    await waitFor('some work', async () => (await own.metric('framesift_frames_total')) > 0);
    await send(
      'fair',
      [...rawFrames(shotsOf(3), 'quiet'), { key: 'quiet', value: null }].map((message) => ({
        ...message,
        partition: 1,
      })),
    );
    await waitFor(
      'the quiet stream',
      async () =>
        (await own.metric('framesift_lag_messages{partition="1"}')) === 0 &&
        (await rowsIn('fair.shots')).some(({ stream }) => stream === 'quiet'),
    );
    expect(await own.metric('framesift_lag_messages{partition="0"}')).toBeGreaterThan(0);
    expect(await own.metric('framesift_queued_bytes')).toBeLessThan(1_300_000);
    expect(await own.metric('framesift_operator_seconds_total{operator="describe"}')).toBeGreaterThan(0);
    expect(await own.metric('framesift_delay_seconds_count')).toBeGreaterThan(0);
    expect(await Promise.all(['/healthz', '/readyz', '/'].map(async (path) => (await own.get(path)).status))).toEqual([
      200, 200, 404,
    ]);
    own.child.kill('SIGTERM');
    expect((await finish(own)).lines.filter(({ level }) => level !== 'info')).toEqual([]);
  });

  it('under `latest` passes over a backlog, and counts what it drops', async () => {
    const [frame] = rawFrames(STILL);
    const { frame: _, ...headers } = frame.headers;
    await send(
      'latest',
      Array.from({ length: 2000 }, (__, i) => ({ ...frame, headers, timestamp: Date.now() - 50_000 + 20 * i })),
    );
    const { stdout } = await succeed(
      ...runWords(
        'latest',
        ...IDLE,
        ...set('kafka.overload=latest', 'kafka.maxDelaySeconds=0.2', 'shots.maxFrames=100000'),
      ),
    );
    const [read, dropped] = [/Read (\S+)/, /Dropped (\S+)/].map((pattern) =>
      Number(pattern.exec(stdout)[1].replace(',', '')),
    );
    expect([read + dropped, dropped > read]).toEqual([2000, true]);
    expect((await rowsIn('latest.shots')).at(-1).end_frame).toBe(2000);
  });

  it('stays in its group through a message that takes longer than the poll interval', async () => {
    const { width, height, samples } = speckle(2048, 2600, 4);
    await send('slow', inChunks({ key: 'scene', value: npyOf('<f4', [height, width], samples) }));
    const brief = set(
      ...['session.timeout.ms=2500', 'max.poll.interval.ms=2500', 'heartbeat.interval.ms=300'].map(
        (own) => `kafka.properties.${own}`,
      ),
      'regions.cell=1',
    );
    const { lines } = await finish(
      worker(['run', 'sar', ...on, '--topic', 'slow', '--out-prefix', 'slow', ...IDLE, ...brief]),
    );
    expect(lines.filter(({ level, msg }) => level !== 'info' || msg === 'partitions assigned')).toHaveLength(1);
    expect((await rowsIn('slow.masks')).reduce((rows, mask) => rows + mask.height, 0)).toBe(height);
  }, 300_000);

  it('collect, killed and started again, stores each row once and leaves nothing aside', async () => {
    await send('kept', rawFrames(shotsOf(150)));
    await succeed(...runWords('kept', ...IDLE, ...set('shots.maxFrames=1', 'kafka.commitSeconds=0.01')));
    const words = ['collect', ...on, '--prefix', 'kept', '--out', at('kept'), ...set('files.maxBytes=1')];
    const { child, done } = start(words);
    await until(() => readRows(at('kept'), 'shots').length > 0);
    child.kill('SIGKILL');
    await done;
    await succeed(...words, ...IDLE, ...set('files.maxBytes=100000000', 'files.joinFiles=2'));
    expect(readRows(at('kept'), 'shots').map((row) => row.start_frame)).toEqual([...new Array(150).keys()]);
    expect(readdirSync(at('kept'), { recursive: true }).filter((name) => name.endsWith('.tmp'))).toEqual([]);
    await succeed(...words, ...IDLE, ...set('files.keepBytes=1'));
    expect(readRows(at('kept'), 'shots')).toEqual([]);
    expect((await succeed(...words, ...IDLE)).stdout).toContain('no new rows');
  });

  it('logs in by SASL, and names a wrong password without showing it', async () => {
    const login = set(
      'kafka.properties.security.protocol=sasl_plaintext',
      'kafka.properties.sasl.mechanism=PLAIN',
      `kafka.properties.sasl.username=${LOGIN.username}`,
    );
    const as = (password, ...words) =>
      start([...words, '--brokers', broker.saslAddress, ...login], {
        env: { FRAMESIFT_KAFKA_SASL_PASSWORD: password, FRAMESIFT_DEBUG: '1' },
      }).done;
    const running = ['run', 'index', '--topic', 'login', '--out-prefix', 'login', ...IDLE];
    const refused = as('hunter2-wrong', ...running);
    await send('login', [{ ...rawFrames(STILL)[0], key: 'rtsp://admin:hunter2@camera/1?token=hunter2' }]);
    expect((await as(LOGIN.password, ...running)).status).toBe(0);
    expect((await as(LOGIN.password, 'collect', '--prefix', 'login', '--out', at('login'), ...IDLE)).status).toBe(0);
    expect(readRows(at('login'), 'shots')).toMatchObject([{ stream: 'rtsp://camera/1?token=***' }]);
    expect(await refused).toMatchObject({
      status: 1,
      errors: [expect.stringMatching(/refused the login.*[Ii]nvalid username or password/)],
      stderr: expect.not.stringContaining('hunter2'),
    });
    for (const [property, message] of [
      ['no.such=1', 'No such configuration property'],
      ['isolation.level=read_uncommitted', "framesift's own"],
    ]) {
      expect(await framesift(...runWords('login', ...set(`kafka.properties.${property}`)))).toMatchObject({
        status: 2,
        errors: [expect.stringContaining(message)],
      });
    }
  });

  it.each([
    ['index', ['kill', 'leave', 'freeze', 'kill', 'broker']],
    ['segment', ['kill', 'leave']],
    ['sar', ['leave', 'kill']],
    ['watch', ['kill', 'leave']],
  ])('%s on three workers loses and doubles no row through %j', { timeout: 400_000 }, async (pipeline, faults) => {
    const { rows, lost, extra } = await runFaults(broker, pipeline, faults, 1);
    expect([rows > 50, lost, extra]).toEqual([true, 0, 0]);
  });

  it.each(['jpeg', 'copy'])(
    'publishes live cameras as %s until it is stopped, for watch to judge by their own rules',
    async (format) => {
      const things = [walker(10, 36, (t) => [10 + 5 * t, 60])];
      await writeVideo(
        at(`${format}.ts`),
        { ...SIZE, fps: 10, format: 'gray' },
        yard(50, { things }).map(({ pixels }) => pixels),
      );
      const film = ffmpeg('-i', at(`${format}.ts`), '-g', '10', '-f', 'mpegts', '-');
      const server = createServer((_, response) => void response.write(film));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      onTestFinished(() => void server.close().closeAllConnections());
      const url = `http://127.0.0.1:${server.address().port}/`;
      const config = write(
        at('cameras.yaml'),
        `pipeline: watch\ncameras:\n  a: ${url}\n  b: { url: "${url}", rules: { small: { minArea: 100 } } }`,
      );
      const topic = `live-${format}`;
      const publisher = start([
        'publish',
        ...on,
        '--topic',
        topic,
        '--format',
        format,
        '--config',
        config,
        ...set('live.stallSeconds=60'),
      ]);
      const watcher = start(['run', config, ...on, '--topic', topic, '--out', at(topic)]);
      const rules = () => new Set(readRows(at(topic), 'events').map(({ stream, rule }) => `${stream} ${rule}`));
      await until(() => rules().size >= 2);
      for (const { child } of [publisher, watcher]) child.kill('SIGTERM');
      expect([(await publisher.done).status, (await watcher.done).status]).toEqual([0, 0]);
      expect([...rules()]).toEqual(['a motion', 'b small']);
    },
  );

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
