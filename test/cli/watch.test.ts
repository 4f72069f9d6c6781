import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import sharp from 'sharp';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { speckle } from '../../bench/speckle.js';
import { readFrames, readStrips } from '../../src/index.js';
import { writeVideo } from '../../src/io/media/write-video.js';
import { framesift, ROOT, set, start, succeed, until } from '../support/command.js';
import { ffmpeg, readRows, temporaryFolder, write } from '../support/files.js';
import { through } from '../support/synthetic.js';
import { ramps, SIZE, walker, yard } from '../support/yard.js';

const at = temporaryFolder();
const video = at('yard.mp4');
const RIGHT = '[[80, 0], [160, 0], [160, 120], [80, 120]]';
const rowsIn = (out, table) => (existsSync(join(out, table)) ? readRows(out, table) : []);

beforeAll(async () => {
  const things = [walker(40, 76, (t) => [10 + 4 * t, 60]), walker(140, 165, (t) => [150 - 6 * t, 70])];
  await writeVideo(
    video,
    { ...SIZE, fps: 10, format: 'gray' },
    yard(200, { things }).map(({ pixels }) => pixels),
  );
});

async function serve(handle) {
  const server = createServer(handle);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `127.0.0.1:${server.address().port}`;
}

it('posts its events, saves their clips, indexes their spans alone, and draws them', async () => {
  const posts = [];
  const host = await serve(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()));
    response.writeHead(posts.push({ ...body, headers: request.headers }) <= 2 ? 503 : 204).end();
  });
  const config = write(
    at('yard.yaml'),
    `pipeline: watch\nzones: { right: ${RIGHT} }\nclips: { folder: clips }\noutput: { index: true }\nwebhook: { url: "http://${host}/hidden", headers: { X-Key: "\${KEY}" } }`,
  );
  const out = at('out');
  const { status, stdout, stderr } = await start(['run', config, video, '--out', out], { env: { KEY: 'sesame' } }).done;
  expect([status, stdout]).toEqual([0, expect.stringContaining('Events: right (2).')]);
  expect(stderr).toContain('status 503');
  expect(stderr).not.toContain('hidden');

  const events = readRows(out, 'events');
  const keys = events.map((event) => `${event.event_id}-${event.phase}`);
  expect(posts.map(({ headers }) => headers['idempotency-key'])).toEqual([keys[0], keys[0], ...keys]);
  expect(posts[0]).toMatchObject({ stream: video, rule: 'right', start_frame: 58, headers: { 'x-key': 'sesame' } });
  expect(readdirSync(at('clips')).sort()).toEqual([...new Set(events.map(({ clip }) => clip))].sort());
  let frames = 0;
  for await (const _ of readFrames(at(`clips/${events[0].clip}`))) frames++;
  expect(frames).toBeGreaterThan(30 + 18 + 20);

  const shots = readRows(out, 'shots');
  expect(shots.map((shot) => shot.start_frame)).toEqual([58, 142]);
  expect(shots[0].end_frame).toBeLessThan(90);
  expect(JSON.parse((await succeed('search', out, '--like', video, '--json')).stdout)).toHaveLength(2);

  await succeed('render', out, video, '--to', at('drawn.png'), '--frame', '50');
  const drawn = await sharp(at('drawn.png')).raw().toBuffer();
  const colour = (x, y) => [...drawn.subarray(3 * (160 * y + x), 3 * (160 * y + x + 1))];
  expect(colour(80, 20)).toEqual([255, 220, 0]);
  expect([colour(50, 55), colour(20, 100)].map((own) => Math.max(...own) - Math.min(...own) > 50)).toEqual([
    true,
    false,
  ]);
});

it.each([8, 20])(
  'sees nothing on a bare wall under compressed noise of %i and a switched light, but for a passer-by',
  async (noise) => {
    const paths = [1000, 57].map((arrival) => {
      const scene = `color=0x707880:s=320x240:r=10[a];color=0x403020:s=16x44:r=10[b];[a][b]overlay=x='(n-${arrival})*5-16':y=140`;
      const light = `eq=brightness='0.25*between(n,62,100)-0.001*n':eval=frame,noise=alls=${noise}:allf=t`;
      ffmpeg(
        '-filter_complex',
        `${scene},${light}`,
        '-frames:v',
        '130',
        '-crf',
        '28',
        '-preset',
        'veryfast',
        '-threads',
        '1',
        at(`wall-${noise}-${arrival}.mp4`),
      );
      return at(`wall-${noise}-${arrival}.mp4`);
    });
    await succeed('run', 'watch', ...paths, '--out', at(`wall-${noise}`));
    expect(readRows(at(`wall-${noise}`), 'events').map(({ stream, phase }) => [stream, phase])).toEqual([
      [paths[1], 'open'],
      [paths[1], 'close'],
    ]);
  },
);

it('refuses a zone that is outside a file, by name, before it writes anything', async () => {
  const words = ['run', 'watch', video, '--out', at('refused'), ...set('zones.gate=[[0, 0], [300, 0], [0, 50]]')];
  expect(await framesift(...words)).toMatchObject({
    status: 2,
    errors: [expect.stringContaining('zone "gate" has the point [300, 0]')],
  });
  expect(existsSync(at('refused'))).toBe(false);
});

it("scores tracks by a user's model, and gives each camera its own rules", async () => {
  const config = write(
    at('two.yaml'),
    `pipeline: watch\ncameras:\n  plain: ${video}\n  fussy: { url: ${video}, rules: { huge: { minArea: 5000 } } }`,
  );
  await succeed('run', config, '--out', at('two'), '--model', join(ROOT, 'test/samples/fused-v1.fsm'));
  const events = readRows(at('two'), 'events');
  expect(new Set(events.map(({ stream }) => stream))).toEqual(new Set(['plain']));
  const scored = readRows(at('two'), 'concepts').filter(({ stream }) => stream === 'plain');
  expect(new Set(scored.map(({ track }) => track))).toEqual(new Set(events.map(({ track }) => track)));
});

it('learns signals from a table and from its own events, and labels events by them', async () => {
  const table = (name, seed) =>
    write(
      at(name),
      ramps(12, seed)
        .map(({ label, signal }) => `${label}\t${signal.join('\t')}\tNaN\r\n`)
        .join(''),
    );
  await succeed('train', table('train.tsv', 1), '--model', at('ramps.fsm'));
  expect(
    JSON.parse((await succeed('eval', table('test.tsv', 2), '--model', at('ramps.fsm'), '--json')).stdout).accuracy,
  ).toBe(1);
  const broken = write(at('broken.csv'), 'a,1,2,3\nb,1,x,3');
  expect((await framesift('train', broken, '--model', at('none.fsm'))).errors).toEqual([
    expect.stringContaining('line 2: value 2 is "x"'),
  ]);

  const closed = (out) => readRows(at(out), 'events').filter(({ phase }) => phase === 'close');
  await succeed('run', 'watch', video, '--out', at('first'));
  const labels = write(
    at('labels.csv'),
    `event_id,label\n${closed('first')
      .map((own, i) => `${own.event_id},${['slow', 'quick'][i]}`)
      .join('\n')}`,
  );
  await succeed('train', labels, '--index', at('first'), '--model', at('pace.fsm'), ...set('classify.sizes=[1]'));
  await succeed('run', 'watch', video, '--out', at('second'), ...set(`classify.model=${at('pace.fsm')}`));
  expect(closed('second').map(({ label }) => label)).toEqual(['slow', 'quick']);
});

it('proposes zones as a config that runs', async () => {
  const { stdout } = await succeed('zones', video, '--delta', '1');
  expect(stdout).toContain('zone1: [[');
  expect((await succeed('run', write(at('zones.yaml'), stdout), video, '--out', at('zoned'))).stdout).toContain(
    'zone1 (',
  );
});

it('divides radar passes by their history', async () => {
  const paths = [0, 1, 2, 3].map((pass) => {
    const { samples } = speckle(96, 64, 4, (x) => (x >= 48 && pass === 2 ? 0.1 : 1), pass + 1);
    const header = "{'descr': '<f4', 'fortran_order': False, 'shape': (64, 96), }".padEnd(117);
    return write(
      at(`pass${pass}.npy`),
      Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00v\x00${header}\n`, 'latin1'), new Uint8Array(samples.buffer)]),
    );
  });
  const regions = JSON.parse(
    (await succeed('passes', ...paths, '--to', at('passes.tif'), '--json', ...set('sar.scale=intensity'))).stdout,
  );
  expect(regions.map(({ area, curve }) => [area, curve.map((level) => Math.round(Math.abs(level)))]).sort()).toEqual([
    [3072, [0, 0, 0, 0]],
    [3072, [0, 0, 10, 0]],
  ]);
  const [{ samples }] = await through(readStrips(at('passes.tif')));
  expect([samples[47], samples[48]].sort()).toEqual([1, 2]);
});

describe('live', () => {
  const QUICK = set('files.maxSeconds=0.2', 'live.stallSeconds=2');
  const decodersOf = ({ pid }) =>
    readdirSync(`/proc/${pid}/task`).flatMap(
      (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
    );

  it('reads several HTTP cameras at once on one thread, again when they end, and a recording only once', async () => {
    const pictures = ffmpeg('-i', video, '-frames:v', '10', '-f', 'mpjpeg', '-');
    const host = await serve(({ url }, response) =>
      response.end(url === '/old.avi' ? readFileSync(at('old.avi')) : pictures),
    );
    ffmpeg('-i', video, '-frames:v', '7', at('old.avi'));
    const config = write(
      at('live.yaml'),
      `pipeline: watch\ncameras:\n${['a', 'b', 'old.avi'].map((name) => `  ${name}: http://me:secret@${host}/${name}\n`).join('')}`,
    );
    const run = start(['run', config, '--out', at('live'), '--threads', '1', ...QUICK]);
    const framesOf = (name) => rowsIn(at('live'), 'masks').filter(({ stream }) => stream === name);
    await until(() => ['a', 'b'].every((name) => framesOf(name).length >= 25));
    run.child.kill('SIGTERM');
    expect((await run.done).stderr).not.toContain('secret');
    const rows = framesOf('a');
    expect(
      rows.every(
        ({ frame, time, timestamp }, i) =>
          i === 0 || (frame > rows[i - 1].frame && time > rows[i - 1].time && timestamp > 1e12),
      ),
    ).toBe(true);
    expect(framesOf('old.avi')).toHaveLength(7);
  });

  const PYTHON = '/usr/bin/python3';
  const hasServer = spawnSync(PYTHON, ['-c', 'import gi; gi.require_version("GstRtspServer", "1.0")']).status === 0;
  if (!hasServer)
    process.stderr.write("THE RTSP TEST IS SKIPPED: it needs GStreamer's RTSP server, which .ci/run installs.\n");

  async function rtspServer(port) {
    const child = spawn(PYTHON, [join(ROOT, 'test/support/rtsp_server.py'), port], {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    return { child, port: String(await once(child.stdout, 'data')).trim() };
  }

  it.runIf(hasServer || process.env.CI)(
    'goes on when an RTSP server is frozen, stopped and restarted, and leaves no ffmpeg behind',
    async () => {
      const out = at('rtsp');
      const first = await rtspServer('0');
      const run = start(['run', 'watch', `rtsp://127.0.0.1:${first.port}/camera`, '--out', out, ...QUICK]);
      const decoders = new Set();
      async function moreFrames() {
        const since = Date.now();
        await until(() => rowsIn(out, 'masks').filter(({ timestamp }) => timestamp > since).length >= 5);
        expect(decodersOf(run.child)).toHaveLength(1);
        decoders.add(...decodersOf(run.child));
      }
      const outages = (count) =>
        until(() => rowsIn(out, 'errors').filter(({ reason }) => reason.startsWith('no frames')).length >= count);

      await moreFrames();
      first.child.kill('SIGSTOP');
      await outages(1);
      first.child.kill('SIGCONT');
      await moreFrames();
      first.child.kill('SIGKILL');
      await outages(2);
      await new Promise((resolve) => setTimeout(resolve, 2000));
      const second = await rtspServer(first.port);
      await moreFrames();
      second.child.kill('SIGSTOP');
      run.child.kill('SIGTERM');
      await run.done;

      expect(decoders.size).toBe(3);
      expect([...decoders].filter((pid) => existsSync(`/proc/${pid}`))).toEqual([]);
      expect(
        readRows(out, 'errors').filter(({ reason }) => /after a gap of [\d.]+ s/.test(reason)).length,
      ).toBeGreaterThanOrEqual(2);
      expect(
        readRows(out, 'events').filter(({ kind, phase }) => kind === 'gap' && phase === 'close').length,
      ).toBeGreaterThanOrEqual(2);
    },
    180_000,
  );
});
